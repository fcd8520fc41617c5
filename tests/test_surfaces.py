import math

import numpy as np
import pandas as pd
import pytest
from common import counting, mean_score, normals, pf, rod_inputs
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import pcelab as pce
from pcelab.chaos.designs import DESIGNS

CUBIC = pce.examples.polynomial(3)
MIXED = {
    "a": pce.Lognormal(2, 0.5),
    "b": pce.Uniform(lower=-1, upper=2),
    "c": pce.Histogram([0, 1, 2, 3], [3, 0, 1]),
}


def test_coefficients_of_the_cubic():
    common = {"1": 4682.299, "u1": 2865, "He2(u1)": 997.5, "He2(u2)": 742.5}
    second, third = (pce.fit(CUBIC, p, "independent").coefficients for p in (2, 3))
    assert second["unnormalised"].to_dict() == approx(
        common | {"u2": 2345.15, "u1·u2": 283.494}, abs=5e-4
    )
    higher = {"He3(u1)": 125, "He3(u2)": 125, "He2(u1)·u2": 125, "u1·He2(u2)": 0}
    assert third["unnormalised"].to_dict() == approx(
        common | higher | {"u2": 2470.15, "u1·u2": 500}, abs=1e-8
    )
    assert third.loc["He3(u1)", "orthonormal"] == approx(125 * math.sqrt(6))


def test_moments_of_the_cubic_and_its_printed_form():
    surface = pce.fit(CUBIC)
    assert (surface.mean, surface.std) == approx((4682.299, 4227.439), abs=5e-4)
    assert (surface.skewness, surface.kurtosis) == approx((1.88028, 8.63598), abs=5e-6)
    assert "y = 4682.299 + 2865 u1 + 2470.15 u2 + 997.5 He2(u1)" in repr(surface)
    assert "997.5 He<sub>2</sub>(<i>u</i><sub>1</sub>)" in surface._repr_html_()


@given(
    design=st.sampled_from([name for name in DESIGNS if name != "double"]),
    basis=st.sampled_from(["hermite", "matched"]),
    correlation=st.sampled_from([0, 0.3]),
    order=st.integers(1, 4),
    seed=st.integers(0, 99),
)
def test_exact_on_polynomials(design, basis, correlation, order, seed):
    rng = np.random.default_rng(seed)
    variables = (
        MIXED
        if basis == "matched"
        else dict(zip("abc", (pce.Normal(2, 3), pce.Normal(-1, 1), pce.Normal(0, 2))))
    )
    powers = [p for p in np.ndindex(5, 5, 5) if sum(p) <= order]
    formula = " + ".join(f"{rng.normal()}*a^{i}*b^{j}*c^{k}" for i, j, k in powers)
    problem = pce.Problem(formula, pce.Inputs(variables, correlation))
    x = problem.inputs.sample(50, seed=seed)
    assert pce.fit(problem, order, design, basis=basis)(x) == approx(
        problem.margin(x), rel=1e-6, abs=1e-5
    )


@pytest.mark.parametrize("basis", ["hermite", "matched"])
def test_a_badly_scaled_variable(basis):
    assert pce.fit(pce.Problem("x", {"x": pce.Normal(10, 0.1)}), 6, basis=basis).std == approx(
        0.1, rel=1e-11
    )


def test_higher_moments_in_many_variables_and_on_a_matched_basis():
    surface = pce.fit(
        pce.Problem(" + ".join(f"{u}^2" for u in normals(12)), normals(12)), 2, "independent"
    )
    assert (surface.skewness, surface.kurtosis) == approx((math.sqrt(8 / 12), 4))
    product = pce.fit(
        pce.Problem("a*b", dict.fromkeys("ab", pce.Exponential(1))), 2, basis="matched"
    )
    assert (product.mean, product.std, product.skewness, product.kurtosis) == approx(
        (1, math.sqrt(3), 26 / 3**1.5, 453 / 9)
    )


@pytest.mark.parametrize(("count", "tolerance"), [(2, 1e-9), (5, 1e-8), (8, 1e-4)])
def test_moments_on_a_matched_basis_under_correlation(count, tolerance):
    inputs = pce.Inputs(dict.fromkeys(normals(count), pce.Lognormal(1, 0.3)), 0.4)
    total = pce.fit(pce.Problem(" + ".join(inputs), inputs), 2, "lhs", basis="matched")
    assert total.std == approx(0.3 * math.sqrt(count + 0.4 * count * (count - 1)), rel=tolerance)
    assert pce.fit(pce.Problem("u1*u2", inputs), 2, basis="matched").mean == approx(1 + 0.4 * 0.09)


def test_q2_against_leaving_each_run_out():
    problem = pce.Problem("exp(u1/2) + u2*u1", normals(2))
    surface = pce.fit(problem, 2, "lhs", runs=15)
    table = pd.DataFrame(surface.design.x, columns=["u1", "u2"])
    y = table["y"] = problem.margin(table)
    guesses = [
        pce.fit_data(problem.inputs, table.drop(i), order=2)(table.loc[[i]])[0] for i in table.index
    ]
    assert surface.q2 == approx(1 - np.mean((y - guesses) ** 2) / y.var())
    assert surface.r2 == approx(1 - np.mean((y - surface(table)) ** 2) / y.var())


def test_interpolation_has_no_q2_and_says_so():
    surface = pce.fit(CUBIC, 2, "independent")
    assert surface.r2 == approx(1)
    assert math.isnan(surface.q2)
    assert "undefined (as many runs as terms)" in repr(surface)


@pytest.mark.parametrize("model", ["3", "3 + 0*u1", lambda u1: 3, lambda: 3])
@pytest.mark.parametrize(
    "options", [{}, {"design": "smolyak"}, {"design": "lhs", "solver": "lars"}]
)
def test_a_constant_output(model, options):
    surface = pce.fit(pce.Problem(model, normals(2)), **options)
    assert (surface.mean, surface.std) == (3, 0)
    assert np.isnan([surface.q2, surface.kurtosis]).all()
    assert "undefined (the output is constant)" in repr(surface)
    with pytest.warns(pce.AccuracyWarning, match="Sobol indices are undefined"):
        assert surface.sobol().loc["u1"].isna().all()


def test_a_constant_input_costs_no_runs():
    problem, calls = counting(pce.Problem("c*u1 - u2 + 3", {"c": 1.5} | normals(2)))
    surface = pce.fit(problem)
    assert surface.runs == len(calls) == 10
    assert surface([[1.5, 2, 1]]) == approx(5) == surface({"u1": 2, "u2": 1})
    assert pf(surface) == approx(stats.norm.sf(3 / math.sqrt(3.25)), rel=1e-5)


def test_a_surface_refuses_another_value_of_a_constant():
    surface = pce.fit(pce.Problem("c*u1", {"c": 1.5} | normals(1)))
    with pytest.raises(pce.InputError, match=r"c is the constant 1\.5"):
        surface([[2, 1]])


def test_several_outputs():
    surface = pce.fit(
        pce.Problem(lambda u1, u2: {"a": 1 + u1, "b": 100 + 2 * u2}, normals(2)), 1, "lhs"
    )
    assert (surface.mean.to_dict(), surface.std.to_dict()) == (
        approx({"a": 1, "b": 100}),
        approx({"a": 1, "b": 2}),
    )
    assert surface([[1, 1]]).iloc[0].to_dict() == approx({"a": 2, "b": 102})
    assert surface.sobol()["b"]["first"].tolist() == approx([0, 1])
    assert surface.coefficients["b"].loc["u2", "orthonormal"] == approx(2)
    assert surface.cdf(102, output="b") == approx(stats.norm.cdf(1), rel=1e-5)
    assert pf(surface.with_limit_state("min(a + 2, b - 94)")) == approx(
        1 - stats.norm.cdf(3) ** 2, rel=1e-5
    )


def test_too_few_runs_are_refused_before_any_is_made():
    problem, calls = counting(CUBIC)
    with pytest.raises(pce.InputError, match=r"8 runs cannot fix 10 terms.*rank"):
        pce.fit(problem, 3, "lhs", runs=8)
    assert not calls


def test_a_deficient_rank_warns_now_and_in_every_estimate():
    with pytest.warns(pce.AccuracyWarning, match="Rank 73 of 84"):
        surface = pce.fit(pce.examples.cantilever(), 3, "double")
    with pytest.warns(pce.AccuracyWarning, match="Rank 73 of 84"):
        assert "Rank 73" in repr(pce.monte_carlo(surface))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"solver": "projection"}, "needs a quadrature"),
        ({"solver": "lar"}, "Did you mean 'lars'"),
        ({"basis": "legendre"}, "Unknown basis"),
        ({"order": "auto"}, "fixed points"),
        ({"q": 2}, "q must"),
        ({"target_q2": 0.9}, "needs design="),
        ({"design": pce.design(normals(2), 3)}, "other inputs"),
        (
            {"design": pce.design(CUBIC.inputs, 2, "tensor"), "order": 3},
            "order 2 cannot|cannot fix",
        ),
        ({"design": pce.design(CUBIC.inputs, 3, "smolyak"), "order": 4}, "order 3 cannot"),
    ],
)
def test_impossible_fits(options, words):
    with pytest.raises(pce.InputError, match=words):
        pce.fit(CUBIC, **options)


@pytest.mark.parametrize("method", ["point", "tensor", "smolyak"])
@pytest.mark.parametrize("basis", ["hermite", "matched"])
def test_a_design_on_more_inputs_than_the_model_takes(method, basis):
    inputs = pce.Inputs({"a": pce.Normal(0, 1), "b": pce.Normal(1, 2)}, 0.5)
    surface = pce.fit(pce.Problem("b^2", inputs), design=pce.design(inputs, 2, method, basis=basis))
    assert (surface.mean, surface.std**2) == approx((5, 48))


def test_projection_by_simulation_converges_and_warns_while_noisy():
    assert pce.fit(CUBIC, 3, "sobol", solver="projection", runs=2**16).std == approx(
        4227.439, rel=0.01
    )
    with pytest.warns(pce.AccuracyWarning, match="noisy"):
        pce.fit(pce.examples.truss(), 2, "random", solver="projection")


@pytest.mark.parametrize("solver", ["stepwise", "lars"])
def test_sparse_solvers_recover_a_sparse_polynomial(solver):
    problem = pce.Problem(f"5 + 3*u1 + u2*u9 + 0.1*(u4^3 - 3*u4) + 0*{mean_score(10)}", normals(10))
    table = pce.fit(problem, 3, "lhs", runs=70, solver=solver).coefficients
    assert table["unnormalised"].to_dict() == approx({"1": 5, "u1": 3, "u2·u9": 1, "He3(u4)": 0.1})


@pytest.mark.parametrize("solver", ["least-squares", "stepwise", "lars"])
def test_the_order_is_found(solver):
    surface = pce.fit(pce.examples.polynomial(5), "auto", "lhs", runs=60, solver=solver)
    assert pf(surface) == approx(3.6568e-3, rel=2e-4)


@pytest.mark.parametrize("design", ["sobol", "lhs", "random"])
def test_enrichment_reaches_its_target_and_repeats_no_run(design):
    problem, calls = counting(pce.examples.portal_frame())
    surface = pce.fit(problem, 6, design, solver="stepwise", target_q2=0.99999)
    assert surface.q2 >= 0.99999
    assert 22 < surface.runs == len(calls) == len({tuple(x.values()) for x in calls})


def test_enrichment_says_when_it_falls_short():
    with pytest.warns(pce.AccuracyWarning, match="after 30 runs"):
        assert pce.fit(CUBIC, 1, "sobol", target_q2=0.999, max_runs=30).runs == 30


@pytest.mark.parametrize(
    "options", [{"design": "tensor"}, {"design": "sobol", "solver": "lars", "runs": 250}]
)
def test_ishigami_indices(options):
    angles = dict.fromkeys(["x1", "x2", "x3"], pce.Uniform(lower=-math.pi, upper=math.pi))
    surface = pce.fit(
        pce.Problem("sin(x1) + 7*sin(x2)^2 + 0.1*x3^4*sin(x1)", angles),
        12,
        basis="matched",
        **options,
    )
    assert surface.std**2 == approx(13.84459, abs=2e-3)
    assert surface.sobol()["first"].tolist() == approx([0.31391, 0.44241, 0], abs=1e-4)
    assert surface.sobol()["total"].tolist() == approx([0.55759, 0.44241, 0.24368], abs=1e-4)


@pytest.mark.parametrize("basis", ["hermite", "matched"])
@pytest.mark.parametrize("names", ["ab", "ba"])
def test_dependent_inputs_get_a_labelled_covariance_decomposition(basis, names):
    inputs = pce.Inputs(dict.fromkeys(names, pce.Normal(0, 1)), 0.5)
    table = pce.fit(pce.Problem("a + 2*b + a*b", inputs), 2, basis=basis).sobol()
    variance, joint = 1 + 4 + 2 + 1.25, 1.25
    assert table["first"].to_dict() == approx({"a": 2 / variance, "b": 5 / variance}, abs=1e-3)
    assert table["total"].to_dict() == approx(
        {"a": (2 + joint) / variance, "b": (5 + joint) / variance}, abs=1e-3
    )
    assert "covariance decomposition" in repr(table)


@pytest.mark.parametrize(("count", "tolerance"), [(1, 2e-4), (2, 1e-3), (4, 0.04)])
def test_cdf_pdf_and_quantiles_reach_the_tails(count, tolerance):
    surface, law = (
        pce.fit(pce.Problem(f"3 + 2*{mean_score(count)}", normals(count)), 1),
        stats.norm(3, 2),
    )
    values, levels = np.array([-8, -3, 1, 3, 6, 12.0]), [1e-8, 1e-3, 0.3, 0.5, 0.999]
    assert surface.cdf(values) == approx(law.cdf(values), rel=tolerance, abs=0)
    assert surface.pdf(values) == approx(law.pdf(values), rel=3 * tolerance, abs=0)
    assert surface.quantile(levels) == approx(law.ppf(levels), abs=tolerance)


def test_correlations_with_inputs_and_outputs():
    table = pce.fit(
        pce.Problem({"d": "R - S", "s": "S"}, rod_inputs()), 1, basis="matched"
    ).correlations()
    share = 0.7 / math.sqrt(1.4)
    assert table["d"].to_dict() == approx({"R": share, "S": -share, "d": 1, "s": -share}, abs=5e-4)


def test_results_cannot_change():
    surface = pce.fit(CUBIC)
    table = surface.coefficients
    table.iloc[0, 1] = 0
    assert surface.mean == approx(4682.299)
    for thing, name in (
        (surface, "runs"),
        (surface.design, "x"),
        (pce.form(surface), "pf"),
        (CUBIC, "inputs"),
    ):
        with pytest.raises(AttributeError):
            setattr(thing, name, 0)


def test_sampled_statistics_reach_heavy_tails():
    a = pce.Lognormal(1, 1)  # its k-th moment is 2^(k(k-1)/2)
    cube = pce.fit(pce.Problem("a^3", {"a": a}), 3, basis="matched")
    assert cube.correlations().loc["a", "y"] == approx((64 - 8) / math.sqrt(2**15 - 64), abs=0.003)
    pair = pce.Inputs({"a": a, "b": pce.Normal(0, 18)}, 1e-9)
    shares = pce.fit(pce.Problem("a^3 + 10*b", pair), 3, basis="matched").sobol()
    assert shares["first"]["a"] == approx((2**15 - 64) / (2**15 - 64 + 180**2), abs=0.01)
    seven = pce.Inputs(dict.fromkeys(normals(7), a), 0.3)
    product = pce.fit(pce.Problem(f"u1^2*u2 + 0*{mean_score(7)}", seven), 3, "lhs", basis="matched")
    variance = 5 * math.log(2) + 4 * math.log(1.3)
    law = stats.lognorm(math.sqrt(variance), scale=2**-1.5)
    assert (product.std, product.skewness) == approx((law.std(), float(law.stats("s"))), rel=0.02)
