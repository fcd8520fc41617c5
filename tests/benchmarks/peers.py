"""pcelab against chaospy, OpenTURNS and Pystra: CPU time on the same work and results."""

import resource
import subprocess
import sys

from timing import cpu_time, print_row  # isort: skip

import chaospy
import numpy as np
import openturns as ot
import pandas as pd
import pystra
from scipy import stats

import pcelab as pce

ot.TBB.Disable()
ot.Log.Show(ot.Log.NONE)
rng = np.random.default_rng(0)


def report(work, ours, peers, target, agreement):
    listed = "; ".join(f"{name} {seconds:.3g}" for name, seconds in peers.items())
    print_row(work, f"{ours:.3g}", listed, f"{min(peers.values()) / ours:.1f}", target, agreement)


def normals(n):
    return pce.Inputs({f"x{k}": pce.Normal(0, 1) for k in range(n)})


def model(x):
    weights = 1 / np.arange(1, x.shape[1] + 1)
    return np.exp(0.3 * x @ weights) + np.sin(x[:, 0] * x[:, 1])


def our_fit(x, y, order, **options):
    inputs = normals(x.shape[1])
    return pce.fit_data(
        inputs, pd.DataFrame(x, columns=inputs.names).assign(y=y), order=order, **options
    )


def their_basis(n, order):
    basis = ot.OrthogonalProductPolynomialFactory([ot.HermiteFactory()] * n)
    return basis, basis.getEnumerateFunction().getBasisSizeFromTotalDegree(order)


def their_least_squares(x, y, order, method):
    n = x.shape[1]
    algorithm = ot.LeastSquaresExpansion(
        ot.Sample(x), ot.Sample(y[:, None]), ot.Normal(n), *their_basis(n, order), method
    )
    algorithm.run()
    return algorithm.getResult().getMetaModel()


def sample_for(n, order):
    x = pce.design(normals(n), order, "lhs").x.copy()
    return x, model(x)


def difference(a, b):
    return np.abs(np.ravel(a) - np.ravel(b)).max() / np.std(a)


def evaluation(n, order, target):
    x, y = sample_for(n, order)
    surface, theirs = our_fit(x, y, order), their_least_squares(x, y, order, "Cholesky")
    expansion = chaospy.generate_expansion(order, chaospy.Iid(chaospy.Normal(0, 1), n), normed=True)
    polynomial = chaospy.fit_regression(expansion, x.T, y)
    points = rng.standard_normal((100_000, n))
    columns, sample = np.ascontiguousarray(points.T), ot.Sample(points)
    ours, values = cpu_time(lambda: surface(points), 10)
    peers = {
        "chaospy": cpu_time(lambda: polynomial(*columns), 5),
        "OpenTURNS": cpu_time(lambda: theirs(sample)),
    }
    worst = max(difference(values, result) for _, result in peers.values())
    assert worst < 1e-6
    report(
        f"Evaluate 10⁵ points, ({n}, {order})",
        ours,
        {k: v[0] for k, v in peers.items()},
        target,
        f"to {worst:.0e}",
    )


def least_squares(n, order):
    x, y = sample_for(n, order)
    ours, surface = cpu_time(lambda: our_fit(x, y, order), 5)
    methods = ("Cholesky", "QR", "SVD") if len(y) < 2000 else ("Cholesky", "QR")
    seconds, theirs = min(
        (cpu_time(lambda m=m: their_least_squares(x, y, order, m)) for m in methods),
        key=lambda r: r[0],
    )
    worst = difference(surface(x[:200]), theirs(ot.Sample(x[:200])))
    assert worst < 1e-6
    report(
        f"Least squares on 2P runs, ({n}, {order})",
        ours,
        {"OpenTURNS": seconds},
        3,
        f"to {worst:.0e}",
    )


def least_angle(problem, order, runs):
    n = len(problem.inputs)
    u, test = (
        pce.design(problem.inputs, 1, "lhs", runs=runs).u.copy(),
        rng.standard_normal((5000, n)),
    )
    y, expected = (problem.margin(problem.inputs.to_physical(points)) for points in (u, test))

    def theirs():
        selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
        strategy = ot.FixedStrategy(*their_basis(n, order))
        algorithm = ot.FunctionalChaosAlgorithm(
            ot.Sample(u),
            ot.Sample(y[:, None]),
            ot.Normal(n),
            strategy,
            ot.LeastSquaresStrategy(selection),
        )
        algorithm.run()
        return algorithm.getResult().getMetaModel()

    ours, surface = cpu_time(lambda: our_fit(u, y, order, solver="lars"), 4)
    seconds, other = cpu_time(theirs)
    errors = [
        np.mean((np.ravel(values) - expected) ** 2)
        for values in (surface(test), other(ot.Sample(test)))
    ]
    report(
        f"LAR, ({n}, {order}) on {runs} runs",
        ours,
        {"OpenTURNS": seconds},
        5,
        f"test error × {errors[0] / errors[1]:.2f}",
    )


def nataf():
    given = pce.examples.five_storey_frame().inputs
    correlation = np.array(given.correlation)

    def ours():
        pce.inputs.nataf._hermite_coefficients.cache_clear()
        pce.inputs.nataf._weighted_hermite.cache_clear()
        return pce.Inputs(
            {k: type(v)(v.mean, v.std) for k, v in given.items()}, correlation
        ).normal_correlation

    def theirs():
        stochastic = pystra.StochasticModel()
        for name, v in given.items():
            stochastic.addVariable(getattr(pystra, type(v).__name__)(name, v.mean, v.std))
        stochastic.setCorrelation(pystra.CorrelationMatrix(correlation))
        return pystra.computeModifiedCorrelationMatrix(stochastic)

    (own, matrix), (seconds, other) = cpu_time(ours, 5), cpu_time(theirs)
    assert np.abs(matrix - other).max() < 1e-3
    # Our error by independent quadrature: the correlation that the matrix really gives.
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    weights, worst, variables = weights / weights.sum(), 0, list(given.values())

    def standardised(v, score):
        if isinstance(v, pce.Gumbel):
            return (
                (stats.gumbel_r.isf(stats.norm.sf(np.clip(score, -8, 30))) - np.euler_gamma)
                * np.sqrt(6)
                / np.pi
            )
        sigma = np.sqrt(np.log1p((v.std / v.mean) ** 2))
        return np.expm1(sigma * score - sigma**2 / 2) * v.mean / v.std

    for i, j in np.argwhere(np.triu(correlation, 1)):
        second = matrix[i, j] * z[:, None] + np.sqrt(1 - matrix[i, j] ** 2) * z
        reached = (
            (weights * standardised(variables[i], z)) @ standardised(variables[j], second) @ weights
        )
        worst = max(worst, abs(reached - correlation[i, j]))
    report("Nataf set-up, 21 inputs", own, {"Pystra": seconds}, 10, f"error {worst:.0e}")


def importing():
    def seconds(module):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([sys.executable, "-c", f"import {module}"], check=True)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    ours, theirs = (min(seconds(module) for _ in range(5)) for module in ("pcelab", "chaospy"))
    report("`import`", ours, {"chaospy": theirs}, 1, "")


if __name__ == "__main__":
    print_row("Work", "pcelab, s", "Peers, s", "Times faster", "Aim", "Agreement", header=True)
    for n, order, target in ((2, 5, 5), (10, 3, 10), (6, 5, 15), (21, 3, 20)):
        evaluation(n, order, target)
    least_squares(6, 5)
    least_squares(21, 3)
    least_angle(pce.examples.truss(), 4, 250)
    least_angle(pce.examples.five_storey_frame("lognormal"), 3, 450)
    nataf()
    importing()
