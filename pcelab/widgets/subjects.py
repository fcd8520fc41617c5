"""What the explorer looks at: a problem under a distribution and a correlation, and its code."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pcelab import examples
from pcelab.files.code import inputs_code
from pcelab.inputs.joint import Inputs
from pcelab.models.problem import Problem

AS_GIVEN = "as given"


@dataclass(frozen=True, eq=False)
class Subject:
    """`source` is Python that makes the problem; a `degree` marks one of the polynomials."""

    make: Callable[[], Problem]
    source: str
    degree: int | None = None

    @cached_property
    def problem(self) -> Problem:
        """The problem as given."""
        return self.make()

    @cached_property
    def correlation(self) -> float | None:
        """The one correlation that all pairs have, if they do."""
        inputs = self.problem.inputs
        pairs = inputs.correlation[np.ix_(inputs._places, inputs._places)][
            np.triu_indices(len(inputs._places), 1)
        ]
        return None if len(set(pairs.tolist())) > 1 else float(pairs[0]) if len(pairs) else 0.0

    def varied(self, distribution: str, correlation: float | None) -> Problem:
        """The problem with every input of one family, and one correlation for all pairs."""
        if self.degree:
            return examples.polynomial(
                self.degree,
                "normal" if distribution == AS_GIVEN else distribution,
                correlation or 0,
            )
        inputs = self.problem.inputs
        if distribution == AS_GIVEN and correlation in (None, self.correlation):
            return self.problem.with_inputs(inputs)
        variables = (
            dict(inputs)
            if distribution == AS_GIVEN
            else inputs._with_family(distribution, self.problem._used)
        )
        pairs = inputs.correlation if correlation is None else correlation
        return self.problem.with_inputs(Inputs(variables, pairs, units=inputs.units))

    def code(self, problem: Problem, distribution: str, correlation: float | None) -> str:
        """Python that makes the varied `problem`."""
        if self.degree:
            family = "normal" if distribution == AS_GIVEN else distribution
            return (
                f'problem = pce.examples.polynomial(\n    {self.degree}, "{family}", '
                f"correlation={correlation:g})"
            )
        if problem.inputs is self.problem.inputs:
            return self.source
        return (
            f"{self.source}\n{inputs_code(problem.inputs)}\nproblem = problem.with_inputs(inputs)"
        )


def _example(name: str, arguments: str = "", *values: object, degree: int | None = None) -> Subject:
    return Subject(
        lambda: getattr(examples, name)(*values),
        f"problem = pce.examples.{name}({arguments})",
        degree,
    )


def example_subjects() -> dict[str, Subject]:
    """The examples on offer, by name."""
    names = ("linear", "quadratic", "cubic", "quartic", "quintic")
    subjects = {
        name: _example("polynomial", str(k), k, degree=k) for k, name in enumerate(names, 1)
    }
    return subjects | {
        name.replace("_", " "): _example(name)
        for name in ("portal_frame", "steel_joint", "cantilever", "truss")
    }
