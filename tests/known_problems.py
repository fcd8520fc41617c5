"""Problems whose pf is known from a closed form or a one-dimensional integral.

Each hides its structure in one opaque function. Nothing here uses pcelab's own estimators.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import integrate, optimize, stats

import pcelab as pce

Phi = stats.norm.cdf


@dataclass(frozen=True)
class Known:
    name: str
    problem: pce.Problem
    pf: float


def expect(f, low=-9, high=9):
    """E[f(z)] for a standard normal z."""
    z = np.linspace(low, high, 400_001)
    return float(integrate.trapezoid(f(z) * stats.norm.pdf(z), z))


def case(name, margin, pf, inputs, **options):
    """`margin` takes an array with one row per input; `inputs` may be a number of normals."""
    variables = [pce.Normal(0, 1)] * inputs if isinstance(inputs, int) else inputs
    named = pce.Inputs({f"x{i}": v for i, v in enumerate(variables)}, **options)
    problem = pce.Problem(lambda **x: margin(np.array(list(x.values()))), named, vectorized=True)
    return Known(name, problem, float(pf))


def mean_score(u):
    return u.sum(axis=0) / math.sqrt(len(u))


def turned(u):
    return (u[0] + u[1]) / math.sqrt(2), (u[0] - u[1]) / math.sqrt(2)


def log_moments(mean, cov):
    variance = math.log1p(cov**2)
    return math.log(mean) - variance / 2, math.sqrt(variance)


def smooth():
    yield case("linear, 1", lambda u: 2.5 - u[0], Phi(-2.5), 1)
    yield case(
        "exponential of a sum, 5",
        lambda u: 20 - np.exp(0.8 * mean_score(u)),
        Phi(-math.log(20) / 0.8),
        5,
    )
    yield case("saturating, 8", lambda u: np.tanh((4.2 - mean_score(u)) / 3), Phi(-4.2), 8)
    yield case("linear, 100", lambda u: 5 - mean_score(u), Phi(-5), 100)
    yield case(
        "ridge with a bend, 40",
        lambda u: 3.2 - mean_score(u[1:]) - 0.3 * np.sin(u[0]) - 0.05 * u[0] ** 2,
        expect(lambda z: Phi(-3.2 + 0.3 * np.sin(z) + 0.05 * z**2)),
        40,
    )
    yield case(
        "few of many matter, 60",
        lambda u: 30 - np.exp(0.7 * u[3] + 0.5 * u[17]) + 0 * u[0],
        Phi(-math.log(30) / math.hypot(0.7, 0.5)),
        60,
    )
    yield case("origin fails, 3", lambda u: np.sinh(mean_score(u) - 1), Phi(1), 3)


def curved():
    yield case(
        "convex, 2",
        lambda u: 2.5 - turned(u)[0] + np.cosh(1.5 * turned(u)[1]) - 1,
        expect(lambda z: Phi(-1.5 - np.cosh(1.5 * z))),
        2,
    )
    yield case(
        "outside a sphere, 6",
        lambda u: 5.2 - np.sqrt((u**2).sum(axis=0)),
        stats.chi2.sf(5.2**2, 6),
        6,
    )
    yield case(
        "island, 2", lambda u: np.hypot(u[0] - 2.5, u[1] - 2) - 1, stats.ncx2.cdf(1, 2, 10.25), 2
    )
    yield case(
        "island, 4",
        lambda u: np.log1p(((u - 1.5) ** 2).sum(axis=0)) - np.log(3),
        stats.ncx2.cdf(2, 4, 9),
        4,
    )
    yield case(
        "paraboloid, 30",
        lambda u: 6 - u[0] - 0.08 * (u[1:] ** 2).sum(axis=0),
        stats.chi2(29).expect(lambda s: Phi(0.08 * s - 6)),
        30,
    )
    yield case(
        "quartic valley, 3",
        lambda u: 3 - u[2] + 2 * u[0] ** 4 + 0 * u[1],
        expect(lambda z: Phi(-3 - 2 * z**4)),
        3,
    )


def oscillating():
    yield case(
        "wave, 2",
        lambda u: 3 + np.sin(3 * u[0]) - u[1],
        expect(lambda z: Phi(-3 - np.sin(3 * z))),
        2,
    )
    yield case(
        "ripples, 2",
        lambda u: 3.5 + 0.4 * np.cos(7 * turned(u)[1]) - turned(u)[0],
        expect(lambda z: Phi(-3.5 - 0.4 * np.cos(7 * z))),
        2,
    )
    yield case(
        "wave, 6",
        lambda u: 3 + 0.7 * np.sin(2 * u[0]) - mean_score(u[1:]),
        expect(lambda z: Phi(-3 - 0.7 * np.sin(2 * z))),
        6,
    )
    yield case(
        "bands, 1",
        lambda u: 1.3 + np.sin(4 * u[0]) - 0.3 * np.abs(u[0]),
        expect(lambda z: 1.3 + np.sin(4 * z) <= 0.3 * np.abs(z)),
        1,
    )


def systems():
    yield case(
        "a plane and an island, 2",
        lambda u: np.minimum(4 - u[0], 3 * (np.hypot(u[0] + 2, u[1] - 1) - 0.5)),
        Phi(-4) + stats.ncx2.cdf(0.25, 2, 5),
        2,
    )
    yield case(
        "series of four, 2",
        lambda u: np.minimum(3.2 - np.abs(turned(u)[0]), 2 * (3.5 - np.abs(turned(u)[1]))),
        1 - (1 - 2 * Phi(-3.2)) * (1 - 2 * Phi(-3.5)),
        2,
    )
    yield case(
        "series, one steep, 2",
        lambda u: np.minimum(4 - u[0], 15 * (3.7 - u[1])),
        1 - Phi(4) * Phi(3.7),
        2,
    )
    yield case(
        "series of three, 3",
        lambda u: (np.array([[3.3], [3.5], [3.4]]) - u).min(axis=0),
        1 - Phi(3.3) * Phi(3.5) * Phi(3.4),
        3,
    )
    yield case(
        "series of two, 10",
        lambda u: np.minimum(3.5 - mean_score(u[:5]), 3.6 - mean_score(u[5:])),
        1 - Phi(3.5) * Phi(3.6),
        10,
    )
    yield case(
        "series, one steep, 6",
        lambda u: np.minimum(3.6 - mean_score(u[:3]), 4 * (3.4 - mean_score(u[3:]))),
        1 - Phi(3.6) * Phi(3.4),
        6,
    )
    yield case(
        "parallel, 2", lambda u: np.maximum(2.5 - u[0], 2.2 - u[1]), Phi(-2.5) * Phi(-2.2), 2
    )
    yield case("parallel, 4", lambda u: (1.6 - u).max(axis=0), Phi(-1.6) ** 4, 4)
    yield case(
        "two design points, 2",
        lambda u: 8 - u[0] * u[1],
        2 * expect(lambda z: Phi(-8 / z), 1e-9),
        2,
    )
    yield case(
        "four design points, 2",
        lambda u: 12.5 - np.abs(u[0] * u[1]),
        4 * expect(lambda z: Phi(-12.5 / z), 1e-9),
        2,
    )
    yield case("both sides, 12", lambda u: 3.8 - np.abs(mean_score(u)), 2 * Phi(-3.8), 12)


def rough():
    yield case(
        "kink, 2",
        lambda u: 3 - u[1] + 1.5 * np.abs(u[0] - 0.3),
        expect(lambda z: Phi(-3 - 1.5 * np.abs(z - 0.3))),
        2,
    )
    yield case(
        "kink, 7",
        lambda u: 4 - mean_score(u[1:]) - 0.6 * np.abs(u[0]),
        expect(lambda z: Phi(0.6 * np.abs(z) - 4)),
        7,
    )
    yield case(
        "jump, 2",
        lambda u: np.where(u[0] > 1, 2.4, 3.6) - u[1],
        Phi(-1) * Phi(-2.4) + Phi(1) * Phi(-3.6),
        2,
    )
    yield case(
        "jump, 5",
        lambda u: np.where(u[0] > 0.5, 2.6, 3.4) - mean_score(u[1:]),
        Phi(-0.5) * Phi(-2.6) + Phi(0.5) * Phi(-3.4),
        5,
    )
    yield case(
        "cliff, 2",
        lambda u: np.where(u[0] > 3, -1, 5 - 0.3 * u[0] - u[1]),
        expect(lambda z: np.where(z > 3, 1, Phi(0.3 * z - 5))),
        2,
    )
    yield case("pass or fail, 2", lambda u: np.where(turned(u)[0] > 2, -1.0, 1.0), Phi(-2), 2)
    yield case("staircase, 3", lambda u: 2.9 - np.floor(4 * mean_score(u)) / 4, Phi(-3), 3)


def non_normal():
    (mu_r, s_r), (mu_a, s_a) = log_moments(10, 0.15), log_moments(1, 0.25)
    yield case(
        "correlated lognormals, 4",
        lambda x: x[0] - x[1] * x[2] ** 1.5 / np.sqrt(x[3]),
        Phi(
            -(mu_r - 2 * mu_a)
            / math.sqrt(
                (c := np.array([s_r, -s_a, -1.5 * s_a, 0.5 * s_a])) @ (0.3 + 0.7 * np.eye(4)) @ c
            )
        ),
        [pce.Lognormal(10, cov=0.15)] + [pce.Lognormal(1, cov=0.25)] * 3,
        normal_correlation=0.3,
    )
    yield case(
        "exponentials, 20",
        lambda x: np.sqrt(x.sum(axis=0)) - 3,
        stats.gamma.cdf(9, 20),
        [pce.Exponential(1)] * 20,
    )
    yield case(
        "corner of a cube, 4",
        lambda x: np.log(x.sum(axis=0) / 0.45),
        0.45**4 / 24,
        [pce.Uniform(lower=0, upper=1)] * 4,
    )
    scale = 30 * math.sqrt(6) / math.pi
    load, (mu, sigma) = stats.gumbel_r(150 - np.euler_gamma * scale, scale), log_moments(480, 0.1)
    yield case(
        "resistance over load, 2",
        lambda x: x[0] / x[1] - 1,
        expect(lambda z: load.sf(np.exp(mu + sigma * z))),
        [pce.Lognormal(480, 48), pce.Gumbel(150, 30)],
    )
    shape = optimize.brentq(
        lambda k: stats.weibull_min(k).std() / stats.weibull_min(k).mean() - 0.2, 1, 30
    )
    link = stats.weibull_min(shape, scale=1 / stats.weibull_min(shape).mean())
    yield case(
        "weakest of three links, 3",
        lambda x: x.min(axis=0) - 0.3,
        1 - link.sf(0.3) ** 3,
        [pce.Weibull(1, 0.2)] * 3,
    )
    yield case(
        "product of uniforms, 3",
        lambda x: np.cbrt(x.prod(axis=0)) - 0.15,
        stats.gamma.sf(-3 * math.log(0.15), 3),
        [pce.Uniform(lower=0, upper=1)] * 3,
    )
    yield case(
        "gamma sum, 5",
        lambda x: 1 - (x.sum(axis=0) / 22) ** 1.3,
        stats.gamma.sf(22, 10),
        [pce.Gamma(2, math.sqrt(2))] * 5,
    )


GROUPS = (smooth, curved, oscillating, systems, rough, non_normal)


def all_known():
    return [known for group in GROUPS for known in group()]
