import math
from functools import cache

import numpy as np
import pandas as pd
import pytest
from common import normals
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

import pcelab as pce

GUMBEL_SCALE = 2 * math.sqrt(6) / math.pi
TWINS = [
    (pce.Normal(-1, cov=0.1), stats.norm(-1, 0.1)),
    (
        pce.Lognormal(math.exp(0.125), math.sqrt(math.expm1(0.25) * math.exp(0.25))),
        stats.lognorm(0.5),
    ),
    (pce.Gumbel(5, 2), stats.gumbel_r(5 - np.euler_gamma * GUMBEL_SCALE, GUMBEL_SCALE)),
    (pce.Weibull(stats.weibull_min.mean(2.5), stats.weibull_min.std(2.5)), stats.weibull_min(2.5)),
    (pce.Gamma(6, math.sqrt(12)), stats.gamma(3, scale=2)),
    (pce.Gamma(0.3, math.sqrt(0.3)), stats.gamma(0.3)),
    (pce.Exponential(2), stats.expon(scale=2)),
    (pce.Exponential(5, 2), stats.expon(3, 2)),
    (pce.Uniform(lower=0, upper=3), stats.uniform(0, 3)),
    (pce.Uniform(mean=1, std=1), stats.uniform(1 - math.sqrt(3), 2 * math.sqrt(3))),
    (pce.Beta(4 * 2 / 7, 4 * stats.beta.std(2, 5), lower=0, upper=4), stats.beta(2, 5, scale=4)),
    (pce.TruncatedNormal(mu=1, sigma=2, lower=0, upper=6), stats.truncnorm(-0.5, 2.5, 1, 2)),
    (pce.TruncatedNormal(mu=0, sigma=1, lower=9), stats.truncnorm(9, np.inf)),
    (
        pce.Histogram([0, 1, 2, 4], [1, 0, 3]),
        stats.rv_histogram(([1, 0, 3], [0, 1, 2, 4]), density=False),
    ),
]


@pytest.mark.parametrize(("ours", "theirs"), TWINS, ids=lambda v: type(v).__name__)
def test_agrees_with_scipy(ours, theirs):
    u = np.array([-5, -2.2, -0.3, 0.1, 1.7, 5])
    x = pce.Inputs({"x": ours}).to_physical(u).ravel()
    assert x == approx(theirs.ppf(stats.norm.cdf(u)), rel=1e-8)
    assert (ours.mean, ours.std) == approx((theirs.mean(), theirs.std()), rel=1e-9)
    assert ours.pdf(x) == approx(theirs.pdf(x), rel=1e-7)
    assert ours.cdf(x) == approx(stats.norm.cdf(u), rel=1e-7)


@cache
def alone(variable):
    return pce.Inputs({"x": variable})


@pytest.mark.parametrize(
    "variable", [*(v for v, _ in TWINS), stats.rice(2), stats.t(5)], ids=lambda v: type(v).__name__
)
@given(u=st.floats(-5, 5), far=st.floats(8, 37))
def test_round_trip_and_finite_tails(variable, u, far):
    inputs = alone(variable)
    assert inputs.to_standard(inputs.to_physical([u]))[0, 0] == approx(u, abs=1e-6)
    x = inputs.to_physical([-far, u, far]).ravel()
    assert np.isfinite([x, inputs.to_standard(x).ravel()]).all()
    assert x[0] <= x[1] <= x[2]


@pytest.mark.parametrize(
    ("variable", "scores"),
    [
        *(
            (family(0.16, 0.064), (-30, -9, 9, 30))
            for family in (pce.Normal, pce.Lognormal, pce.Gumbel, pce.Weibull, pce.Gamma)
        ),
        (pce.Exponential(1), (-30, -9, 9, 30)),
        (pce.TruncatedNormal(mu=1, sigma=1, lower=0), (-20, -9, -4.5, 9, 20)),
        (pce.Uniform(lower=-1, upper=0), (9, 20)),
        (pce.Beta(0.3, 0.1), (-20, -9, 9)),
        (pce.Histogram([-2, -1, 0], [1, 2]), (9, 20)),
    ],
    ids=repr,
)
def test_far_tails_keep_their_digits(variable, scores):
    inputs = pce.Inputs({"x": variable})
    assert inputs.to_standard(inputs.to_physical(scores)).ravel() == approx(scores, abs=1e-8)


def test_known_values():
    assert pce.Inputs({"x": pce.Gumbel(0.16, 0.064)}).to_physical([9])[0, 0] == approx(
        2.30827, abs=5e-6
    )
    logs = np.log(pce.Inputs({"x": pce.Lognormal(500, 270)}).to_physical([0, 1]).ravel())
    assert (logs[0], logs[1] - logs[0]) == approx((6.08667, 0.50585), abs=5e-6)


@pytest.mark.parametrize("cov", [1e-6, 1e-3, 0.2, 3])
def test_weibull_has_the_moments_asked_for(cov):
    z = np.linspace(-12, 12, 20001)
    x = pce.Inputs({"x": pce.Weibull(2, cov=cov)}).to_physical(z).ravel()
    assert integrate.trapezoid((x - 2) ** 2 * stats.norm.pdf(z), z) == approx(
        (2 * cov) ** 2, rel=1e-7
    )


def test_histogram_from_samples_never_draws_from_a_gap():
    values = np.r_[np.linspace(0, 1, 500), np.linspace(9, 10, 500)]
    x = pce.Inputs({"x": pce.Histogram.from_samples(values)}).sample(5000)
    assert not ((x > 1.6) & (x < 8.4)).any()
    assert x.mean() == approx(5, abs=0.25)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: pce.Lognormal(-1, cov=0.1), "cannot be -1"),
        (lambda: pce.Normal(1, -2), "-2"),
        (lambda: pce.Normal(1, 0), "plain number"),
        (lambda: pce.Normal(1), "std or cov"),
        (lambda: pce.Normal(1, 1, cov=1), "only one"),
        (lambda: pce.Normal(0, cov=0.1), "mean 0"),
        (lambda: pce.Normal(math.nan, 1), "finite"),
        (lambda: pce.Normal("1", 1), "'1'"),
        (lambda: pce.Uniform(0, 1), "lower="),
        (lambda: pce.Uniform(lower=2, upper=1), "lower < upper"),
        (lambda: pce.Beta(0.5, 0.6), "below 0.5"),
        (lambda: pce.Beta(2, 0.1), "mean 2"),
        (lambda: pce.TruncatedNormal(mu=0, sigma=1, lower=50), "no probability"),
        (lambda: pce.Histogram([0, 1], [1, 2]), "one more edge"),
        (lambda: pce.Histogram([0, 2, 1], [1, 2]), "increase"),
        (lambda: pce.Histogram([0, 1], [0]), "not all 0"),
        (lambda: pce.Histogram.from_samples([1, 1]), "different"),
        (lambda: pce.Inputs({}), "number of inputs"),
        (lambda: pce.Inputs({"a": "normal"}), "input a"),
        (lambda: pce.Inputs({"a": stats.poisson(3)}), "continuous"),
        (lambda: pce.Inputs({"a": stats.cauchy()}), "variance"),
        (lambda: pce.Inputs({"a": stats.norm(0, -1)}), "parameters of a"),
        (lambda: pce.Inputs(normals(2), {("u1", "U2"): 0.1}), "Did you mean 'u2'"),
        (lambda: pce.Inputs(normals(2), 1), "one variable"),
        (lambda: pce.Inputs(normals(2), [[1, 0.2], [0.3, 1]]), "both 0.2 and 0.3"),
        (lambda: pce.Inputs(normals(2), {("u1", "u2"): 0.1, ("u2", "u1"): 0.2}), "both"),
        (lambda: pce.Inputs(normals(2), [[4, 0], [0, 4]]), "covariance"),
        (lambda: pce.Inputs(normals(2), np.eye(3)), "shape"),
        (lambda: pce.Inputs(normals(1) | {"c": 1}, {("u1", "c"): 0.2}), "c is a constant"),
        (lambda: pce.Inputs(normals(2), 0.1, normal_correlation=0.1), "not both"),
        (
            lambda: pce.Inputs({"a": pce.Lognormal(1, 0.1), "b": pce.Lognormal(1, 2)}, 0.8),
            r"a and b.*-0\.594 and 0\.675",
        ),
        (lambda: pce.Inputs(dict.fromkeys("ab", pce.Exponential(1)), -0.7), r"-0\.645"),
        (
            lambda: pce.Inputs(
                normals(4), {("u1", "u2"): 0.9, ("u1", "u3"): 0.9, ("u2", "u3"): -0.9}
            ),
            "among u1, u2, u3 are inconsistent",
        ),
        (
            lambda: pce.Inputs(dict.fromkeys("abc", pce.Exponential(1)), -0.45),
            "with these distributions",
        ),
        (lambda: pce.Inputs(normals(2)).to_physical(np.zeros((2, 3))), "2 columns"),
        (lambda: pce.Inputs(normals(2)).to_physical([[0, 0], [0, np.nan]]), "row 1"),
        (lambda: pce.Inputs({"a": pce.Exponential(1)}).to_standard([1, -1]), "Column a, row 1"),
        (lambda: pce.Inputs(normals(2)).sample(10**12), "limit"),
        (lambda: pce.Inputs(normals(2)).sample(5, seed=-1), "seed"),
    ],
)
def test_refusals_name_the_cause(make, words):
    with pytest.raises(pce.InputError, match=words):
        make()


@pytest.mark.parametrize(
    ("first", "second", "pearson", "normal"),
    [
        (pce.Uniform(lower=0, upper=1), pce.Normal(0, 1), 0.4, 0.40933),
        (pce.Exponential(1), pce.Exponential(3), -0.5, -0.72377),
        (pce.Exponential(1), pce.Exponential(3), 0.5, 0.54660),
        (pce.Histogram([0, 1, 2], [1, 1]), stats.uniform(), 0.99, 2 * math.sin(0.99 * math.pi / 6)),
    ],
)
def test_nataf_values(first, second, pearson, normal):
    variables = {"a": first, "b": second}
    assert pce.Inputs(variables, pearson).normal_correlation[0, 1] == approx(normal, abs=5e-6)
    assert pce.Inputs(variables, normal_correlation=normal).correlation[0, 1] == approx(
        pearson, abs=1e-5
    )


@given(a=st.floats(0.01, 2), b=st.floats(0.01, 2), r=st.floats(-0.98, 0.98))
def test_nataf_matches_the_lognormal_closed_form(a, b, r):
    pearson = math.expm1(r * math.sqrt(math.log1p(a * a) * math.log1p(b * b))) / (a * b)
    inputs = pce.Inputs({"a": pce.Lognormal(1, a), "b": pce.Lognormal(1, b)}, pearson)
    assert inputs.normal_correlation[0, 1] == approx(r, abs=1e-9)


def test_samples_have_the_correlation_asked_for_even_with_gaps():
    gappy = pce.Histogram([0, 1, 5, 6], [3, 0, 1])
    x = pce.Inputs({"a": gappy, "b": gappy, "c": pce.Gumbel(1, 1)}, 0.6).sample(400_000)
    assert np.corrcoef(x.T)[np.triu_indices(3, 1)] == approx(0.6, abs=0.006)


def test_every_form_of_correlation_agrees():
    variables = {"a": pce.Gumbel(1, 1), "k": 1.5, "b": pce.Lognormal(2, 1)}
    table = pd.DataFrame([[0.3, 1], [1, 0.3]], index=["a", "b"], columns=["b", "a"])
    forms = [
        0.3,
        {("b", "a"): 0.3},
        [[1, 0.3], [0.3, 1]],
        [[1, 0, 0.3], [0, 1, 0], [0.3, 0, 1]],
        table,
    ]
    for form in forms:
        assert pce.Inputs(variables, form).correlation.tolist() == forms[3]


def test_constants_and_tables():
    inputs = pce.Inputs({"a": pce.Normal(10, 2), "k": 1.5, "b": pce.Normal(0, 3)})
    assert inputs.to_physical([[1, 0, 1]]).tolist() == [[12, 1.5, 3]]
    assert inputs.to_standard(pd.DataFrame({"b": [6], "a": [8]})).tolist() == [[-1, 0, 2]]


def test_seeds_repeat_differ_and_leave_the_global_state_alone():
    inputs, state = pce.Inputs(normals(2)), np.random.get_state()[1].copy()  # noqa: NPY002
    assert (inputs.sample(5) == inputs.sample(5)).all()
    assert (inputs.sample(5, seed=1) != inputs.sample(5, seed=2)).all()
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002


def test_inputs_cannot_change():
    inputs = pce.Inputs(normals(2), 0.5)
    with pytest.raises(AttributeError):
        inputs["u1"].mean = 3
    with pytest.raises(ValueError, match="read-only"):
        inputs.correlation[0, 1] = 0
