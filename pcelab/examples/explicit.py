"""Examples whose margin is a formula."""

from pcelab.base.checks import choice, whole
from pcelab.inputs.families import FAMILIES, Gumbel, Lognormal, Normal
from pcelab.inputs.joint import Inputs
from pcelab.models.problem import Problem

# Name and margin; each variable's mean and deviation; the two means as exponential variables.
_POLYNOMIALS = {
    1: ("Linear", "18 - 3*x1 - 2*x2", ((2.5, 1), (2.5, 1)), (1, 1)),
    2: ("Quadratic", "48 - x1^2 - x1*x2 - x2^2/2", ((2.5, 1), (2.5, 1)), (1, 1)),
    3: ("Cubic", "x1^3 + x1^2*x2 + x2^3 - 18", ((10, 5), (9.9, 5)), (10, 9.9)),
    4: ("Quartic", "3 - x2 + (4*x1)^4", ((0.5, 0.1), (8, 1.6)), (0.5, 8)),
    5: ("Quintic", "x1^5 + x1^2*x2 + x2^5 - 18", ((10, 5), (9.9, 5)), (10, 9.9)),
}


def polynomial(degree: int, distribution: str = "normal", correlation: float = 0) -> Problem:
    """A polynomial margin of `degree` 1 to 5 in two variables (Li et al. 2013, table 3).

    Exponential variables have the paper's own means; every other family takes the normal case's
    means and deviations.
    """
    name, margin, moments, means = _POLYNOMIALS[whole(degree, "degree", most=5)]
    family = choice(distribution, FAMILIES, "distribution")
    first, second = zip(means, means) if distribution == "exponential" else moments
    inputs = Inputs({"x1": family(*first), "x2": family(*second)}, correlation)
    return Problem(margin, inputs, name=f"{name} margin")


def steel_joint() -> Problem:
    """Creep and fatigue of a hot steel joint: six variables (Li et al. 2013, example 1)."""
    inputs = {
        "x1": Lognormal(1.044, 0.3132),
        "x2": Normal(0.7, 0.07),
        "x3": Lognormal(0.2391, 0.09564),
        "x4": Lognormal(1.011, 0.15165),
        "x5": Gumbel(0.0005, 0.00008),
        "x6": Lognormal(1.802, 0.7208),
    }
    margin = "x1 - 1e4*(x2*(x4*x5)^1.71/x3 + (1 - x2)*(x4*x5)^1.188/x6)"
    return Problem(margin, inputs, name="Steel joint")


def cantilever() -> Problem:
    """Tip deflection of a 2.54 m cantilever under two loads, limited to 6 cm (Zeng et al. 2018).

    The yield strength R has no effect. The model takes it all the same, as the paper's does, so
    that its designs have six variables.
    """
    variables = {
        "R": Lognormal(276e6, 14e6),
        "E": Lognormal(200e9, 10e9),
        "X": Lognormal(2224, 445),
        "Y": Lognormal(4448, 890),
        "w": Lognormal(0.10, 0.02),
        "t": Lognormal(0.10, 0.02),
    }
    units = {"R": "Pa", "E": "Pa", "X": "N", "Y": "N", "w": "m", "t": "m"}
    margin = "0.06 - 4*2.54^3/(E*w*t)*sqrt((Y/t^2)^2 + (X/w^2)^2) + 0*R"
    return Problem(margin, Inputs(variables, units=units), name="Cantilever")
