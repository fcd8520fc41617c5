"""A model given by its equations, K(x) r = f(x)."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from pcelab.base.checks import floats, is_number
from pcelab.base.errors import InputError, ModelError
from pcelab.base.values import Array
from pcelab.models.formula import Formula
from pcelab.models.model import Model, parameters_of

_CHUNK_VALUES = 200_000


class Entries:
    """A matrix or vector that depends on the inputs, held as Σ factor(x) × constant pattern."""

    def __init__(self, given: Any, name: str, shape: tuple[int, ...] | None) -> None:
        self.name, self.function = name, given if callable(given) else None
        self.formulas: list[Formula] = []
        if self.function is not None:
            if shape is None:
                raise InputError("With two functions, give size=, the number of equations.")
            self.names = [p.name for p in parameters_of(given) if p.default is p.empty]
            self.shape = shape
            return
        parts = given if isinstance(given, Mapping) else _by_formula(given, name)
        self.formulas = [Formula(str(text)) for text in parts]
        self.patterns = floats(list(parts.values()), f"The {name}")
        self.names = [name for formula in self.formulas for name in formula.names if name != "pi"]
        self.shape = self.patterns.shape[1:]

    def at(self, columns: Mapping[str, Array], count: int) -> Array:
        """The entries at each of `count` points."""
        if self.function is None:
            factors = np.array([np.full(count, formula(columns)) for formula in self.formulas])
            return np.tensordot(factors, self.patterns, (0, 0))
        calls = ({name: float(columns[name][i]) for name in self.names} for i in range(count))
        return np.array([self._call(values, float) for values in calls])

    def split(self, columns: Mapping[str, Array]) -> Iterator[tuple[Array, Array]]:
        """Each factor's values at the points, with its pattern."""
        count = len(next(iter(columns.values())))
        if self.function is None:
            parts = zip((np.full(count, f(columns)) for f in self.formulas), self.patterns)
        else:
            parts = zip(self.at(columns, count).reshape(count, -1).T, self._units())
        for factor, pattern in parts:
            if not np.isfinite(factor).all():
                point = ", ".join(
                    f"{k}={v[np.isfinite(factor).argmin()]:.6g}" for k, v in columns.items()
                )
                raise ModelError(f"The {self.name} is not finite at {point}.")
            if factor.any():
                yield factor, pattern

    def symbolic(self, symbols: Mapping[str, Any]) -> Iterator[tuple[Any, Array]]:
        """Like `split`, with objects that do arithmetic in place of columns."""
        if self.function is None:
            return zip((formula.apply(symbols) for formula in self.formulas), self.patterns)
        return zip(self._call({k: symbols[k] for k in self.names}, object).ravel(), self._units())

    def _units(self) -> Iterator[Array]:
        size = int(np.prod(self.shape))
        return (np.eye(1, size, i).reshape(self.shape) for i in range(size))

    def _call(self, values: dict[str, Any], dtype: type) -> Array:
        assert self.function is not None
        result: Array = np.array(self.function(**values), dtype=dtype)
        if result.shape != self.shape:
            raise ModelError(f"The {self.name} must have shape {self.shape}, not {result.shape}.")
        return result


def _by_formula(nested: Any, name: str) -> dict[str, Array]:
    cells = np.array(nested, dtype=object)
    parts: dict[str, Array] = {}
    for place, cell in np.ndenumerate(cells):
        if not (isinstance(cell, str) or is_number(cell)):
            raise InputError(
                f"The {name} must hold formulas or numbers in even rows, not {cell!r}."
            )
        text, value = (cell, 1) if isinstance(cell, str) else ("1", cell)
        parts.setdefault(text, np.zeros(cells.shape))[place] = value
    return parts


class LinearSystem(Model):
    """The equations K(x) r = f(x), as a model for `Problem`. `galerkin` can work on these.

    `stiffness` and `load` are each nested lists of formulas and numbers; a dict from formulas to
    the constant arrays that they multiply; or a function of inputs that returns the array.
    `outputs` names each unknown, or maps names to weights on the unknowns. By default a single
    unknown is `y`, and several are `r1`, `r2`, ...

    >>> from pcelab import Normal, Problem
    >>> springs = LinearSystem([["a + b", "-b"], ["-b", "b"]], [0, "F"], outputs={"y": [0, 1]})
    >>> Problem(springs, {"a": 2, "b": 4, "F": Normal(8, 1)}).margin({"F": 8})
    array([6.])
    """

    outputs: tuple[str, ...]

    def __init__(
        self,
        stiffness: Any,
        load: Any,
        *,
        outputs: Sequence[str] | Mapping[str, Any] | None = None,
        size: int | None = None,
    ) -> None:
        if size is None and outputs is not None:
            size = (
                np.size(next(iter(outputs.values()), ()))
                if isinstance(outputs, Mapping)
                else len(outputs)
            )
        if size is None and not callable(load):
            size = len(
                next(iter(load.values())) if isinstance(load, Mapping) else np.atleast_1d(load)
            )
        self.stiffness = Entries(stiffness, "stiffness", None if size is None else (size, size))
        self.size = size or next(iter(self.stiffness.shape), 0)
        self.load = Entries(load, "load", (self.size,))
        if outputs is None:
            outputs = ["y"] if self.size == 1 else [f"r{i + 1}" for i in range(self.size)]
        self.outputs = tuple(outputs)
        weights = list(outputs.values()) if isinstance(outputs, Mapping) else np.eye(len(outputs))
        self.readout = floats(weights, "The outputs' weights")
        shapes = self.stiffness.shape, self.load.shape, self.readout.shape[1:]
        if shapes != ((self.size, self.size), (self.size,), (self.size,)):
            raise InputError(
                (
                    "The sizes do not fit: the stiffness is {}, "
                    "the load {} and the outputs weigh {}."
                ).format(*shapes)
            )
        self.arguments = tuple(dict.fromkeys(self.stiffness.names + self.load.names))
        self.vectorized, self.label = True, f"{self.size} × {self.size} linear system"

    def solve(self, values: Mapping[str, Array]) -> Array:
        """The unknowns, one row for each point; NaN where the system is singular."""
        count = max((len(values[name]) for name in self.arguments), default=1)
        result, step = np.full((count, self.size), np.nan), max(_CHUNK_VALUES // self.size**2, 1)
        for start in range(0, count, step):
            part, rows = (
                {k: values[k][start : start + step] for k in self.arguments},
                result[start : start + step],
            )
            matrices, loads = self.stiffness.at(part, len(rows)), self.load.at(part, len(rows))
            try:
                rows[:] = np.linalg.solve(matrices, loads[:, :, None])[:, :, 0]
            except np.linalg.LinAlgError:
                for row, matrix, load in zip(rows, matrices, loads):
                    with suppress(np.linalg.LinAlgError):
                        row[:] = np.linalg.solve(matrix, load)
        return result

    def evaluate(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        return dict(zip(self.outputs, self.readout @ self.solve(values).T))

    def __repr__(self) -> str:
        return f"LinearSystem({self.size} equations, outputs {', '.join(self.outputs)})"
