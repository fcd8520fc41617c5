"""Expectations over standard normal space, without random noise."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from pcelab.base.values import Array
from pcelab.inputs.distribution import normal_density

_BLOCK = 2**13


def sobol_blocks(dimension: int, count: int) -> Iterator[Array]:
    """`count` quasi-random standard normal points, the same at every call, a block at a time."""
    from scipy.stats import qmc

    sequence = qmc.Sobol(dimension, rng=np.random.default_rng(0))
    for _ in range(count // _BLOCK):
        yield special.ndtri(sequence.random(_BLOCK) + 2.0**-31)


def _rule(dimension: int) -> Iterator[tuple[Array, Array]]:
    """Blocks of points and weights: a grid up to six variables, and a Sobol sample above."""
    if dimension > 6:
        yield from ((u, np.full(_BLOCK, 2.0**-20)) for u in sobol_blocks(dimension, 2**20))
        return
    count = {1: 2**15, 2: 800, 3: 100, 4: 30, 5: 16, 6: 11}[dimension]
    if dimension <= 3:  # equal steps cope with kinks, and converge fast without them
        nodes = np.linspace(-12, 12, count)
        weights = normal_density(nodes)
    else:
        nodes, weights = special.roots_hermitenorm(count)
    weights = weights / weights.sum()
    for start in range(0, count**dimension, _BLOCK):
        flat = np.arange(start, min(start + _BLOCK, count**dimension))
        place = np.array(np.unravel_index(flat, (count,) * dimension))
        yield nodes[place].T, weights[place].prod(axis=0)


def moments(function: Callable[[Array], Array], dimension: int) -> Array:
    """Rows of mean, deviation, skewness and kurtosis of a function that returns rows of values."""
    shift = function(np.zeros((1, dimension)))  # keeps the powers small
    sums = np.zeros((4, len(shift)))
    for u, weights in _rule(dimension):
        y = function(u) - shift
        square = y * y
        sums += np.array([y, square, square * y, square * square]) @ weights
    m1, m2, m3, m4 = sums
    variance = np.maximum(m2 - m1**2, 0)
    divisor = np.where(variance > 0, variance, np.nan)
    skewness = (m3 - 3 * m1 * m2 + 2 * m1**3) / divisor**1.5
    kurtosis = (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / divisor**2
    return np.array([shift[:, 0] + m1, np.sqrt(variance), skewness, kurtosis])
