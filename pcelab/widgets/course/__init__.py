"""What the lessons call: `show` for a lesson's widget, and `check` for an exercise."""

from collections.abc import Callable

from pcelab.base.checks import choice
from pcelab.widgets.course import collocation, foundations, many_variables, repairs, trust
from pcelab.widgets.course.exercises import check
from pcelab.widgets.panel import Panel

__all__ = ["check", "show"]

WIDGETS: dict[str, Callable[[], Panel]] = {
    "sample size": foundations.sample_size,
    "two spaces": foundations.two_spaces,
    "hermite sum": foundations.hermite_sum,
    "three methods": collocation.three_methods,
    "rank": collocation.rank,
    "order": collocation.order,
    "matched basis": repairs.matched_basis,
    "local or global": repairs.local_or_global,
    "grids": many_variables.grids,
    "sparse chaos": many_variables.sparse_chaos,
    "variants": many_variables.variants,
    "analysis": trust.analysis,
}


def show(name: str) -> Panel:
    """The widget of that name. Each of its controls is also an attribute."""
    return choice(name, WIDGETS, "widget")()
