"""The parts of `analyze`: a surrogate that knows its doubt, where to run next, and the checks."""
