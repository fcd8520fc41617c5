"""A quadratic in the physical variables, as the classical response surface method fits it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pcelab.base.display import Card, Rows, rounded
from pcelab.base.values import Array, read_only
from pcelab.inputs.joint import Inputs
from pcelab.reliability.expectation import moments


def quadratic_terms(s: Array, cross_terms: bool) -> Array:
    """Columns 1, each s_i, and each s_i² or each s_i·s_j."""
    i, j = _pairs(s.shape[1], cross_terms)
    return np.column_stack([np.ones(len(s)), s, s[:, i] * s[:, j]])


def _pairs(n: int, cross_terms: bool) -> tuple[Array, ...]:
    return np.triu_indices(n) if cross_terms else np.diag_indices(n)


@dataclass(frozen=True, repr=False, eq=False)
class Quadratic(Card):
    """One iteration's surface: g = value + slope·s + sᵀ·bend·s, with s = (x - centre) / std.

    `points` are the runs that it passes through, in physical space; the first is the centre. It is
    good near there only, which is why its moments are poor.
    """

    inputs: Inputs
    points: Array
    _value: float
    _slope: Array
    _bend: Array

    @classmethod
    def through(cls, inputs: Inputs, x: Array, margins: Array, cross_terms: bool) -> "Quadratic":
        """The quadratic with these margins at the points `x`."""
        n = len(inputs._random)
        flat = cls(inputs, read_only(x), 0.0, np.zeros(n), np.zeros((n, n)))
        terms = quadratic_terms(flat._offsets(x[:, inputs._places]), cross_terms)
        size = np.linalg.norm(terms, axis=0) + 1e-300
        coefficients = np.linalg.lstsq(terms / size, margins)[0] / size
        bend = np.zeros((n, n))
        bend[_pairs(n, cross_terms)] = coefficients[n + 1 :]
        return cls(
            inputs, flat.points, coefficients[0], coefficients[1 : n + 1], (bend + bend.T) / 2
        )

    def __call__(self, x: Any) -> Array:
        """The quadratic itself at the physical points `x`."""
        return self._at(self._offsets(self.inputs._points(x, "x", list(self.inputs._random))))

    def margin(self, x: Any) -> Array:
        """The quadratic without its false branch.

        Along the slope a parabola turns and crosses zero a second time, where the model was never
        run. So past the vertex, the vertex's value is kept.
        """
        s = self._offsets(self.inputs._points(x, "x", list(self.inputs._random)))
        along = self._slope / (np.linalg.norm(self._slope) + 1e-300)
        rise, turn = self._slope @ along + 2 * s @ (self._bend @ along), along @ self._bend @ along
        return np.asarray(self._at(s) - (np.minimum(rise, 0) ** 2 / (4 * turn) if turn else 0))

    def _offsets(self, x: Array) -> Array:
        std = [variable.std for variable in self.inputs._random.values()]
        return np.asarray((x - self.points[0, self.inputs._places]) / std)

    def _at(self, s: Array) -> Array:
        return np.asarray(self._value + ((self._slope + s @ self._bend) * s).sum(axis=1))

    @cached_property
    def _moments(self) -> Array:
        return moments(lambda u: self(self.inputs._physical(u))[None], len(self._slope))[:, 0]

    @property
    def mean(self) -> float:
        """The quadratic's mean."""
        return float(self._moments[0])

    @property
    def std(self) -> float:
        """The quadratic's standard deviation."""
        return float(self._moments[1])

    @property
    def skewness(self) -> float:
        """The quadratic's skewness."""
        return float(self._moments[2])

    @property
    def kurtosis(self) -> float:
        """The quadratic's kurtosis, 3 for a normal."""
        return float(self._moments[3])

    def _card(self) -> tuple[str, Rows, Sequence[str]]:
        centre = ", ".join(f"{k}={rounded(v)}" for k, v in zip(self.inputs.names, self.points[0]))
        return (
            "Quadratic response surface",
            [("centre", centre), ("points", str(len(self.points)))],
            (),
        )
