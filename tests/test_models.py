import math
import pickle

import numpy as np
import pandas as pd
import pytest
from common import CORRELATED_ROD, normals, pf, rod_inputs
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

import pcelab as pce
from pcelab.models.formula import Formula


def value_of(text, **values):
    return float(Formula(text)({name: np.array(float(v)) for name, v in values.items()}))


def combined(parts):
    return st.one_of(
        st.tuples(parts, st.sampled_from(["+", "-", "*", "/", "^", "**"]), parts).map(" ".join),
        parts.map("({})".format),
        parts.map("-{}".format),
        st.tuples(st.sampled_from(["sin", "abs", "tanh"]), parts).map("{0[0]}({0[1]})".format),
        st.tuples(st.sampled_from(["min", "max"]), parts, parts).map(
            "{0[0]}({0[1]}, {0[2]})".format
        ),
        st.tuples(parts, parts, parts).map(
            "({0[0]} if a < {0[1]} or not b >= 2 else {0[2]})".format
        ),
    )


@given(
    text=st.recursive(
        st.sampled_from(["a", "b", "2.", "3.0", ".5", "1e-1", "pi"]), combined, max_leaves=12
    ),
    a=st.floats(0.1, 3),
    b=st.floats(0.1, 3),
)
def test_formulas_agree_with_python(text, a, b):
    scope = {"a": a, "b": b, "pi": math.pi, "sin": math.sin, "tanh": math.tanh, "abs": math.fabs}
    try:
        expected, found = eval(text.replace("^", "**"), scope), value_of(text, a=a, b=b)
    except (ArithmeticError, TypeError, pce.InputError):
        assume(False)
    assume(isinstance(expected, float) and abs(expected) < 1e6)
    assert found == approx(expected, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-a^2", -4),
        ("a^3^2", 512),
        ("2*a^2", 8),
        ("a² − 1", 3),
        ("max(1, a, 1.5)", 2),
        ("1 if 1 < a < 3 else 0", 1),
        ("7 if a < 0 and log(-a) < 1 else 8", 8),
    ],
)
def test_notation(text, expected):
    assert value_of(text, a=2) == expected


def test_an_undefined_condition_takes_no_branch():
    assert math.isnan(value_of("1 if sqrt(a) > 1 else 2", a=-1))


def test_names_that_clash_are_the_users():
    names = ["E", "I", "S", "e", "gamma", "beta", "lambda", "φ", "ϕ", "pi", "min", "None", "_0"]
    problem = pce.Problem(
        " + ".join(f"{2**k}*{n}" for k, n in enumerate(names)),
        dict.fromkeys(names, pce.Normal(0, 1)),
    )
    assert problem.margin(np.eye(len(names))).tolist() == [2**k for k in range(len(names))]


@pytest.mark.parametrize(
    "text",
    [
        "R.real",
        "R.__class__",
        "__import__('os')",
        "open(R)",
        "eval(R)",
        "[R]",
        "R[0]",
        "lambda: R",
        "(R := 1)",
        "R if S else 0",
        "f'{R}'",
        "sqrt(x=R)",
        "sqrt(*R)",
        "(R for R in S)",
        "R; S",
        "R # S",
        "1j*R",
        "R // S",
        "R % S",
        "R @ S",
        "...",
        "",
        "2R",
        "R S",
        "g = R - S",
        "(R",
        "0x10*R",
        "9**9**9",
        "1e999*R",
        "1/0 + R",
        "9" * 5000,
        "(" * 5000 + "R" + ")" * 5000,
        "(" * 99 + "R" + ")" * 99,
        "-" * 9000 + "R",
        "R+" * 4000 + "R",
        "R^" * 4000 + "R",
        "R" + " " * 10**6 + "+S",
    ],
    ids=lambda text: text[:12],
)
def test_anything_but_arithmetic_is_refused(text):
    with pytest.raises(pce.InputError):
        pce.Problem(text, rod_inputs())


@pytest.mark.parametrize(
    ("model", "limit_state", "words"),
    [
        ("r - S", None, "Did you mean 'R'"),
        ("R < S", None, "write 'R - S'"),
        ("R - 1,5*S", None, "decimals with a point"),
        ("sqr(R)", None, "Did you mean 'sqrt'"),
        ("e^R", None, r"exp\(1\)"),
        ("min(R)", None, "2 or more"),
        (lambda r, S: r - S, None, "Did you mean 'R'"),
        (lambda *x: 0, None, r"\*args"),
        (3, None, "formula"),
        ("S", "R - Y", "Did you mean 'y'"),
        ("S", "R - 100", "no output"),
        ({"S": "2*S"}, "R - S", "input or the model's output"),
    ],
)
def test_slips_are_explained(model, limit_state, words):
    with pytest.raises(pce.InputError, match=words):
        pce.Problem(model, rod_inputs(), limit_state=limit_state)


def test_a_slip_in_the_limit_state_costs_one_run():
    calls = []
    problem = pce.Problem(
        lambda S: calls.append(S) or {"stress": S}, rod_inputs(), limit_state="R - stres"
    )
    with pytest.raises(pce.InputError, match="Did you mean 'stress'"):
        pce.fit(problem)
    assert len(calls) == 1


def test_a_function_gets_floats_unless_vectorized():
    seen = set()

    def model(u1, u2, factor=1.0):
        seen.add(type(u1))
        return factor * (u1 - u2)

    for vectorized, kind in ((False, float), (True, np.ndarray)):
        seen.clear()
        assert pce.Problem(model, normals(3), vectorized=vectorized).margin(
            [[3, 1, 0], [1, 3, 0]]
        ).tolist() == [2, -2]
        assert seen == {kind}


def test_scalar_model_with_a_branch():
    problem = pce.Problem(lambda u1, u2: u1 - u2 if u1 > 5 else u2 / 2 - u1, normals(2))
    assert problem.margin(pd.DataFrame({"u2": [1, 4], "u1": [6, 1]})).tolist() == [5, 1]


def test_a_vectorized_model_cannot_spoil_the_points():
    def model(u1):
        u1 *= 2
        return u1

    assert pce.Problem(model, normals(1), limit_state="y - u1", vectorized=True).margin(
        [3]
    ).tolist() == [3]


@pytest.mark.parametrize(
    "bad", [lambda: math.nan, lambda: math.inf, lambda: 1 / 0, lambda: (-1) ** 0.5]
)
@pytest.mark.parametrize(
    "call", [lambda p: pce.fit(p, 1, "lhs", runs=50), lambda p: pce.monte_carlo(p, samples=50)]
)
def test_failed_runs_are_counted_and_located(bad, call):
    points = []

    def model(u1):
        points.append(u1)
        return bad() if len(points) in (4, 20, 50) else u1

    with pytest.raises(pce.ModelError, match="3 of 50") as caught:
        call(pce.Problem(model, normals(1)))
    assert f"u1={points[19]:.6g}" in str(caught.value)


@pytest.mark.parametrize(
    "returned", [None, "3", True, [1, 2], {}, {"a": None}, [1, [2]], np.zeros(2)], ids=repr
)
def test_a_wrong_kind_of_result_is_refused(returned):
    with pytest.raises(pce.ModelError, match="must return"):
        pce.Problem(lambda u1: returned, normals(1)).margin([0, 1, 2])


def test_a_vectorized_model_that_reduces_its_columns_is_refused():
    problem = pce.Problem(lambda u1, u2: np.min([u1, u2]), normals(2), vectorized=True)
    with pytest.raises(pce.ModelError, match="each of 3 points"):
        problem.margin(np.zeros((3, 2)))


def test_an_undefined_limit_state_is_not_safe():
    with pytest.raises(pce.ModelError, match="limit state failed at 1 of 2"):
        pce.Problem("u1", normals(1), limit_state="sqrt(y)").margin([1, -1])


def test_an_input_may_be_called_y():
    inputs = {"x": pce.Normal(0, 1), "y": pce.Normal(0, 1)}
    assert pce.Problem("x - y", inputs).margin([[3, 1]]).tolist() == [2]
    assert pce.Problem({"d": "x - y"}, inputs, limit_state="d + y").margin([[3, 1]]).tolist() == [3]
    with pytest.raises(pce.InputError, match="could be the input"):
        pce.Problem("x - y", inputs, limit_state="1 - y")


def test_named_outputs_need_a_criterion():
    problem = pce.Problem(lambda u1: {"a": u1, "b": 2 * u1}, normals(1))
    with pytest.raises(pce.InputError, match="limit_state"):
        problem.margin([1])
    assert problem.with_limit_state(lambda a, b: a if a > b else b).margin([1, -1]).tolist() == [
        2,
        -1,
    ]


@pytest.mark.parametrize("order", ["RS", "SR"])
def test_an_input_that_the_model_does_not_take(order):
    problem = pce.Problem("S", rod_inputs(order), limit_state="R - y")
    surface = pce.fit(problem, 1, basis="matched")
    assert surface.runs == 2
    for target in (
        problem,
        problem.as_margin(),
        surface,
        pce.fit(problem, 9),
        pce.fit(problem.as_margin(), 1, basis="matched"),
    ):
        assert pf(target) == approx(CORRELATED_ROD, rel=5e-4)


def test_a_problem_survives_pickling():
    assert pickle.loads(pickle.dumps(pce.Problem("R^2 - S", rod_inputs()))).margin(
        [[3, 1]]
    ).tolist() == [8]
