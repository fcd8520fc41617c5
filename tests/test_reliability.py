import math

import numpy as np
import pytest
from common import (
    CORRELATED_ROD,
    POLYNOMIALS,
    counting,
    mean_score,
    normals,
    pf,
    polynomial_of,
    rod_inputs,
)
from known_problems import expect
from pytest import approx
from scipy import stats

import pcelab as pce

Phi = stats.norm.cdf
IMPOSSIBLE = pce.Problem(
    "a - b", {"a": pce.Uniform(lower=2, upper=3), "b": pce.Uniform(lower=0, upper=1)}
)
SAMPLERS = [
    pce.monte_carlo,
    pce.importance_sampling,
    pce.subset_simulation,
    pce.failure_probability,
]


@pytest.mark.parametrize("case", POLYNOMIALS, ids=str)
def test_the_thirty_polynomial_cases(case):
    problem = polynomial_of(case)
    assert pf(problem) == approx(case.pf, rel=2e-4)
    for order in {case.degree, 5}:
        for design in ("point", "root", "without-origin"):
            assert pf(pce.fit(problem, order, design, basis="matched")) == approx(case.pf, rel=2e-4)
    if case.distribution == "normal":
        assert pce.compare(problem, {case.degree, 5})["error"].abs().max() < 1e-7


@pytest.mark.parametrize(
    ("margin", "count", "expected"),
    [
        ("abs(u1 - 2.03) - 0.01 + 0*u2", 2, Phi(2.04) - Phi(2.02)),
        ("(1 if u1 < 3.03 else -1000) + 0*u2", 2, Phi(-3.03)),
        ("max(0, 3 - u1) + 0*u2", 2, Phi(-3)),
        ("u1 + 0*u2", 2, 0.5),
        ("12 - u1 + 0*u2", 2, Phi(-12)),
        ("hypot(u1 - 2, u2 - 1) - 0.3", 2, stats.ncx2.cdf(0.09, 2, 5)),
        ("max(2 - u1, 3 - u2)", 2, Phi(-2) * Phi(-3)),
        ("(u1 + 1)*(u1 - 2)", 1, Phi(2) - Phi(-1)),
        ("3 - u7", 9, Phi(-3)),
    ],
)
def test_integration(margin, count, expected):
    estimate = pce.failure_probability(pce.Problem(margin, normals(count)))
    assert (estimate.method, estimate.pf) == ("Integration", approx(expected, rel=5e-5, abs=0))


@pytest.mark.parametrize(
    ("margin", "count", "expected"),
    [
        (f"6 - {mean_score(10)}", 10, Phi(-6)),
        (f"5 - abs({mean_score(50)})", 50, 2 * Phi(-5)),
        ("min(6 - u1, 1000*(6 - u2), exp(6) - exp(u3))", 3, 3 * Phi(-6)),
        (f"5 - max({', '.join(normals(20))})", 20, 20 * Phi(-5)),
        ("3 - min(u1, u2, u3)", 3, Phi(-3) ** 3),
        (f"50 - ({' + '.join(f'{u}^2' for u in normals(10))})", 10, stats.chi2.sf(50, 10)),
        (f"1 if {mean_score(8)} < 5 else -1", 8, Phi(-5)),
        (f"-2 - {mean_score(5)}", 5, Phi(2)),
    ],
    ids=lambda value: str(value)[:16],
)
def test_rare_events_and_several_regions(margin, count, expected):
    assert pf(pce.Problem(margin, normals(count))) == approx(expected, rel=0.02, abs=0)


@pytest.mark.parametrize("method", SAMPLERS)
def test_intervals_hold_the_truth_about_95_times_in_100(method):
    problem = pce.Problem(f"2.6 - {mean_score(3)}", normals(3))
    options = (
        {}
        if method is pce.failure_probability
        else {"samples": 20_000 if method is pce.monte_carlo else 2000}
    )
    intervals = np.array([method(problem, seed=seed, **options).interval for seed in range(80)])
    assert np.mean((intervals[:, 0] < Phi(-2.6)) & (Phi(-2.6) < intervals[:, 1])) > 0.85
    assert np.median(intervals[:, 1] / intervals[:, 0]) < 2


@pytest.mark.parametrize("method", SAMPLERS)
def test_seeds(method):
    problem = pce.Problem(f"2 - {mean_score(3)}", normals(3))
    assert method(problem).pf == method(problem).pf != method(problem, seed=1).pf


@pytest.mark.parametrize(
    "method", [*SAMPLERS, pce.form, pce.sorm, pce.response_surface, pce.analyze]
)
def test_the_origin_fails_and_a_constant_is_no_variable(method):
    estimate = method(pce.Problem("-c - u1", normals(1) | {"c": 1.0}))
    assert (estimate.pf, estimate.beta) == (approx(0.8413, abs=0.01), approx(-1, abs=0.04))


@pytest.mark.parametrize(
    "method",
    [
        pce.form,
        pce.sorm,
        pce.response_surface,
        lambda p: pce.monte_carlo(p, samples=3000),
        lambda p: pce.importance_sampling(p, samples=500),
    ],
)
def test_runs_are_counted(method):
    problem, calls = counting(pce.Problem("2 - u1 - 0.1*u2^2 - u2/3", normals(2)))
    assert method(problem).runs == len(calls)


def test_on_a_surface_the_runs_are_the_surfaces():
    surface = pce.fit(pce.examples.polynomial(3))
    assert pce.monte_carlo(surface).runs == pce.form(surface).runs == 10


def test_no_failure_sampled_gives_a_bound_and_a_warning():
    with pytest.warns(pce.AccuracyWarning, match="None of 1,000"):
        estimate = pce.monte_carlo(pce.Problem("4.75 - u1", normals(1)), samples=1000)
    assert estimate.interval == approx((0, 1 - 0.025**0.001))
    assert "< 3.7e-3" in repr(estimate)


@pytest.mark.parametrize("method", [pce.failure_probability, pce.subset_simulation, pce.analyze])
@pytest.mark.parametrize("problem", [IMPOSSIBLE, pce.Problem("1 + u1^2 + u2^2 + u3^2", normals(3))])
def test_impossible_failure_gives_a_bound(method, problem):
    with pytest.warns(pce.AccuracyWarning, match="No"):
        estimate = method(problem)
    assert estimate.pf == 0 < estimate.interval[1] < 0.2


@pytest.mark.parametrize("method", [pce.form, pce.sorm, pce.importance_sampling])
def test_impossible_failure_has_no_design_point(method):
    with pytest.raises(pce.ConvergenceError, match="no design point"):
        method(IMPOSSIBLE)


@pytest.mark.parametrize("method", [pce.form, pce.sorm, pce.response_surface])
def test_an_unconverged_search_is_never_used(method):
    with pytest.raises(pce.ConvergenceError, match="1 iteration"):
        method(pce.examples.polynomial(3), max_iterations=1)


@pytest.mark.parametrize("count", [1, 3])
def test_an_undefined_margin_is_an_error_only_where_it_is_likely(count):
    others = f" + 0*{mean_score(count)}"
    assert pf(pce.Problem(f"sqrt(7 + u1) - 2{others}", normals(count))) == approx(Phi(-3), rel=0.01)
    with pytest.raises(pce.ModelError, match="undefined with probability"):
        pf(pce.Problem(f"sqrt(3 + u1) - 0.5{others}", normals(count)))


CUBIC_POINTS = [("normal", (1.6855, 1.9679), 2.2983), ("exponential", (1.7449, 1.9032), 1.3647)]


@pytest.mark.parametrize(("distribution", "point", "beta"), CUBIC_POINTS)
def test_design_point_of_the_cubic(distribution, point, beta):
    estimate = pce.form(pce.examples.polynomial(3, distribution))
    assert estimate.beta == approx(beta, abs=5e-5)
    assert estimate.design_point.tolist() == approx(point, abs=3e-4)


@pytest.mark.parametrize(
    ("margin", "beta"),
    [
        ("3 - u1*u2", math.sqrt(6)),
        ("5 - u2 - 0.5*u1^2", 3),
        ("3 - u2 + 4*u1^2", 3),
        ("1e-12*(3 - u1 - u2)", 3 / math.sqrt(2)),
        ("u1 - u2", 0),
    ],
)
def test_form_on_flat_starts_saddles_and_sharp_bends(margin, beta):
    assert pce.form(pce.Problem(margin, normals(2))).beta == approx(beta, abs=1e-5)


def test_importance_does_not_depend_on_the_order_of_correlated_inputs():
    for names in ("ab", "ba"):
        inputs = pce.Inputs(
            {name: pce.Normal(0, 1) for name in names} | {"idle": pce.Normal(5, 1)},
            {("a", "b"): 0.6, ("a", "idle"): 0.5},
        )
        estimate = pce.form(pce.Problem("10 - 3*a - 4*b", inputs))
        assert estimate.importance.to_dict() == approx({"a": 0.36, "b": 0.64, "idle": 0})
        assert estimate.design_point["idle"] == approx(5 + 10 * 1.5 / (25 + 24 * 0.6), rel=1e-5)


@pytest.mark.parametrize("sign", [1, -1])
def test_sorm_on_a_paraboloid(sign):
    problem = pce.Problem(f"{sign}*(3.5 - u3 + 0.1*(u1 + u2)^2/2)", normals(3))
    tail = pce.sorm(problem).pf if sign > 0 else 1 - pce.sorm(problem).pf
    assert tail == approx(expect(lambda z: Phi(-3.5 - 0.1 * z**2)), rel=0.01)


def test_any_object_with_inputs_and_a_margin_is_a_target():
    class Rod:
        inputs = rod_inputs()

        def margin(self, x):
            return x[:, 0] - x[:, 1]

    assert pf(Rod()) == approx(CORRELATED_ROD, rel=2e-4)
    with pytest.raises(pce.InputError, match="Problem or a Surface"):
        pce.form("R - S")


@pytest.mark.filterwarnings("ignore:This pf depends")
@pytest.mark.parametrize("cross_terms", [False, True])
@pytest.mark.parametrize(("distribution", "point", "beta"), CUBIC_POINTS)
def test_classical_surface_finds_the_point_and_misses_the_moments(
    distribution, point, beta, cross_terms
):
    estimate = pce.response_surface(pce.examples.polynomial(3, distribution), cross_terms)
    assert estimate.design_point.tolist() == approx(point, rel=0.02)
    assert estimate.history["beta"].iloc[-1] == approx(beta, abs=0.005)
    assert estimate.runs == len(estimate.history) * (6 if cross_terms else 5)
    true_mean = (
        4682.299 if distribution == "normal" else 6 * 10**3 + 2 * 10**2 * 9.9 + 6 * 9.9**3 - 18
    )
    assert estimate.surface.mean < 0.6 * true_mean


def test_classical_surface_is_exact_on_a_quadratic_and_ignores_its_false_branch():
    assert pce.response_surface(pce.examples.polynomial(2), True).pf == approx(4.7502e-3, rel=2e-4)
    estimate = pce.response_surface(pce.Problem("(u1 - 2)*(u1 - 3)", normals(1)))
    assert estimate.pf == approx(Phi(-2), rel=1e-4)


def test_classical_surface_warns_when_pf_rests_on_extrapolation():
    with pytest.warns(pce.AccuracyWarning, match="far from the runs"):
        pce.response_surface(pce.examples.polynomial(3))


def test_a_structure_that_nearly_always_fails():
    assert pce.failure_probability(pce.Problem(f"-5 - {mean_score(3)}", normals(3))).beta == approx(
        -5, abs=0.005
    )


def test_an_island_between_the_rays_is_not_called_impossible():
    with pytest.warns(pce.AccuracyWarning, match="rough"):
        estimate = pce.failure_probability(
            pce.Problem("(u1 - 2)^2 + (u2 - 0.018)^2 - 0.01^2", normals(2))
        )
    assert estimate.pf == approx(stats.ncx2.cdf(1e-4, 2, 4), rel=0.5)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_margins_scale_does_not_matter(scale):
    problem = pce.Problem(f"{scale}*(3 - u1 + 0.1*u2^2)", normals(2))
    assert (pce.form(problem).beta, pce.sorm(problem).pf) == approx((3, pf(problem)), rel=0.02)
