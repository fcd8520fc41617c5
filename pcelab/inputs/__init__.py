"""Distributions, correlation, and the map between physical and standard normal space."""
