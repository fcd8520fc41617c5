"""Maps to and from the normal score that keep their digits in both tails."""

from collections.abc import Callable

import numpy as np
from scipy import special

from pcelab.base.values import Array

Map = Callable[[Array], Array]


def log_hazard(z: Array) -> Array:
    """log(-log(1 - Φ(z))): the logarithm of a unit exponential variable."""
    result = np.log(-special.log_ndtr(-np.maximum(z, -30)))
    far = z < -30
    return np.where(far, special.log_ndtr(z), result) if far.any() else np.asarray(result)


def score_of_log_hazard(h: Array) -> Array:
    """The inverse of `log_hazard`."""
    near: Array = -special.ndtri_exp(-np.exp(np.clip(h, -400, 700)))
    far = h < -400
    return np.where(far, special.ndtri_exp(np.minimum(h, -400)), near) if far.any() else near


def from_nearer_tail(z: Array, ppf: Map, isf: Map) -> Array:
    """The quantile at score `z`, from whichever tail probability is the small one."""
    tail = np.maximum(special.ndtr(-np.abs(z)), 1e-300)
    x = np.empty(np.shape(z))
    left = z <= 0
    x[left], x[~left] = ppf(tail[left]), isf(tail[~left])
    return x


def score_of_tails(below: Array, above: Array) -> Array:
    """The score of a point with these probabilities on its two sides."""
    score: Array = special.ndtri(np.maximum(np.minimum(below, above), 1e-300))
    return np.where(below <= above, score, -score)


class Tabulated:
    """A slow, smooth function of the score, as a spline on [-9, 9] good to about 1e-11.

    Inverting the incomplete gamma or beta function takes microseconds a point, too slow to redraw.
    """

    REACH, STEPS = 9, 128

    def __init__(self, exact: Map) -> None:
        from scipy.interpolate import CubicSpline

        self.exact = exact
        knots = np.linspace(-self.REACH, self.REACH, 2 * self.REACH * self.STEPS + 1)
        values = exact(knots)
        # Extreme shapes underflow in a tail; they keep the exact function.
        usable = np.abs(values).max() < 600
        self.cubics = CubicSpline(np.arange(len(knots)), values).c if usable else None

    def __call__(self, z: Array) -> Array:
        if self.cubics is None:
            return self.exact(z)
        place = (np.clip(z, -self.REACH, self.REACH) + self.REACH) * self.STEPS
        knot = np.minimum(place.astype(np.intp), self.cubics.shape[1] - 1)
        step = place - knot
        a, b, c, d = (row[knot] for row in self.cubics)
        result: Array = ((a * step + b) * step + c) * step + d
        far = np.abs(z) > self.REACH
        if far.any():
            result[far] = self.exact(z[far])
        return result
