"""The stochastic Galerkin method: solve K(x) r = f(x) once, for all coefficients together.

Put r = Σ c_β Ψ_β and make the residual orthogonal to every term:
Σ_β E[Ψ_α K Ψ_β] c_β = E[Ψ_α f].
"""

from collections import defaultdict
from typing import Any

import numpy as np
from scipy import linalg

from pcelab.base.checks import instance
from pcelab.base.errors import InputError, ModelError
from pcelab.base.values import Array
from pcelab.chaos.basis import Basis
from pcelab.chaos.designs import Design, design_for
from pcelab.chaos.expansion import Expansion
from pcelab.chaos.polynomials import HERMITE
from pcelab.chaos.surface import Quality, Surface
from pcelab.chaos.symbolic import Monomial, Polynomial
from pcelab.models.linear_system import Entries, LinearSystem
from pcelab.models.problem import Problem

MAX_UNKNOWNS = 7000


def galerkin(
    problem: Problem, order: int = 3, design: str | None = "smolyak", *, basis: str = "hermite"
) -> Surface:
    """The surface of a problem whose model is a `LinearSystem`.

    Semi-intrusive: the expectations are sums over the quadrature `design`. Fully intrusive, with
    `design=None`: they are exact, which needs K and f to be polynomials of the basis's variables.

    >>> from pcelab import LinearSystem, Normal, Problem
    >>> spring = Problem(LinearSystem([["k"]], ["F"]), {"k": 4, "F": Normal(8, 2)})
    >>> surface = galerkin(spring, 1, design=None)
    >>> surface.mean, surface.std
    (2.0, 0.5)
    """
    system = instance(problem, Problem, "problem")._model
    if not isinstance(system, LinearSystem) or problem._folded is not None:
        raise InputError(
            "Galerkin's method needs the equations themselves: give Problem a LinearSystem as its "
            "model, without as_margin(). For any other model, use fit."
        )
    chaos = Basis.of(problem.inputs._subset(problem._arguments), basis, order)
    terms = len(chaos.terms)
    if terms * system.size > MAX_UNKNOWNS:
        raise InputError(
            f"{system.size} equations × {terms} terms make {terms * system.size:,} unknowns; the "
            f"limit is {MAX_UNKNOWNS:,}. Lower the order, or use fit."
        )
    rule = None if design is None else design_for(chaos, design, None, None)
    matrix, load = _exactly(system, chaos) if rule is None else _by_quadrature(system, chaos, rule)
    coefficients = (system.readout @ _solved(matrix, load).reshape(system.size, terms)).T
    kind = "fully intrusive Galerkin" if rule is None else f"semi-intrusive Galerkin on {design}"
    undefined = np.full(coefficients.shape[1], np.nan)
    return Surface(
        problem.inputs,
        f"order {chaos.order}, {basis} basis, {terms} terms, {kind}",
        rule,
        0 if rule is None else len(rule),
        Expansion(chaos, coefficients, system.outputs),
        problem._limit,
        Quality(undefined, undefined, "Galerkin's method has no runs to compare with"),
    )


def _solved(matrix: Array, load: Array) -> Array:
    """`matrix[i, α, j, β]` and `load[i, α]`, with rows scaled so that units do not matter."""
    matrix = matrix.reshape(load.size, load.size)
    scale = np.maximum(matrix.max(axis=1), -matrix.min(axis=1)) + 1e-300
    matrix /= scale[:, None]
    factors, pivots, _ = linalg.lapack.dgetrf(matrix.T, overwrite_a=True)
    if not linalg.lapack.dgecon(factors, 1.0)[0] > 1e-14:
        raise ModelError("The Galerkin system is singular. Check the supports, or lower the order.")
    return np.asarray(linalg.lu_solve((factors, pivots), load.ravel() / scale, trans=1))


def _by_quadrature(system: LinearSystem, basis: Basis, rule: Design) -> tuple[Array, Array]:
    if rule.weights is None:
        raise InputError(
            f"Galerkin's method needs a quadrature such as 'smolyak', not {rule.method!r}."
        )
    psi, columns = basis.terms.matrix(rule._coordinates(basis)), rule._columns()
    weighted = psi.T * rule.weights
    matrix = np.zeros((system.size, len(basis.terms)) * 2)
    for factor, pattern in system.stiffness.split(columns):
        _add_block(matrix, pattern, (weighted * factor) @ psi)
    load = np.zeros(matrix.shape[:2])
    for factor, pattern in system.load.split(columns):
        load += np.outer(pattern, weighted @ factor)
    return matrix, load


def _exactly(system: LinearSystem, basis: Basis) -> tuple[Array, Array]:
    symbols = _symbols(basis)
    matrix = np.zeros((system.size, len(basis.terms)) * 2)
    for monomial, pattern in _monomials(system.stiffness, symbols).items():
        _add_block(matrix, pattern, _triple_products(basis, monomial, len(basis.terms)))
    load = np.zeros(matrix.shape[:2])
    for monomial, pattern in _monomials(system.load, symbols).items():
        load += np.outer(pattern, _triple_products(basis, monomial, 1))
    return matrix, load


def _add_block(matrix: Array, pattern: Array, block: Array) -> None:
    for i, j in np.argwhere(pattern):
        matrix[i, :, j, :] += pattern[i, j] * block


def _triple_products(basis: Basis, monomial: Monomial, columns: int) -> Array:
    """E[Ψ_α · monomial · Ψ_β] for the first `columns` β. In one variable it is (Jᵏ)[α, β]."""
    result = np.ones((len(basis.terms), columns))
    for j, (family, degrees) in enumerate(zip(basis.terms.families, basis.terms.indices.T)):
        power = monomial.count(j)
        factor = np.linalg.matrix_power(family.jacobi(basis.order + 1 + power // 2), power)
        result *= factor[degrees][:, degrees[:columns]]
    return result


def _symbols(basis: Basis) -> dict[str, Any]:
    """Each input as a polynomial of the basis's coordinates."""
    inputs = basis.inputs
    if basis.kind == "hermite" and any(
        type(v) is not type(HERMITE.variable) for v in inputs._random.values()
    ):
        raise InputError(
            "Only normal inputs are polynomials of u, so this expectation is not exact. "
            "Use basis='matched', or design='smolyak'."
        )
    if not basis.orthonormal:
        raise InputError(
            "Exact expectations on a matched basis need independent inputs. Use design='smolyak'."
        )
    symbols: dict[str, Any] = dict(inputs)
    for (name, variable), row in zip(inputs._random.items(), inputs._cholesky):
        symbols[name] = (
            Polynomial({(j,): variable.std * c for j, c in enumerate(row)}) + variable.mean
        )
    return symbols


def _monomials(entries: Entries, symbols: dict[str, Any]) -> dict[Monomial, Array]:
    patterns: dict[Monomial, Any] = defaultdict(float)
    try:
        for factor, pattern in entries.symbolic(symbols):
            for monomial, value in Polynomial.of(factor).terms.items():
                patterns[monomial] = patterns[monomial] + value * pattern
    except (TypeError, AttributeError) as error:
        raise InputError(
            f"The {entries.name} is not a polynomial of the inputs ({error}). Multiply the "
            "equations through by their denominators, or use design='smolyak'."
        ) from None
    return patterns
