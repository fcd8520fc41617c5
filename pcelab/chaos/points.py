"""What a design method returns, and the sizes that any design may have."""

from dataclasses import dataclass

from pcelab.base.errors import InputError
from pcelab.base.values import Array

MAX_RUNS = 200_000
MAX_DENSE_TERMS = 5_000
MAX_MATRIX_VALUES = 50_000_000


@dataclass(frozen=True)
class Points:
    """Points `u`, with one column for each random input."""

    u: Array
    weights: Array | None = None  # of a quadrature rule
    t: Array | None = None  # if the rule is exact for the basis: its nodes in those coordinates
    sampled: bool = False  # drawn from the inputs' distribution
    rank_history: Array | None = None
    nodes: tuple[Array, ...] | None = None  # of the grid of candidates


def check_size(runs: int, terms: int, what: str) -> None:
    """Refuse, before anything is allocated, a design that would not fit in memory."""
    if runs > MAX_RUNS or runs * terms > MAX_MATRIX_VALUES:
        size = f"{runs:,}" if runs < 10**18 else "over 1e18"
        raise InputError(
            f"{what} needs {size} runs for {terms:,} terms; the limits are {MAX_RUNS:,} runs and "
            f"{MAX_MATRIX_VALUES:,} runs × terms. Lower the order, or use design='lhs' with "
            "solver='lars' and runs=300."
        )
