"""`Problem`: a model, its inputs and a failure criterion."""

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from pcelab.base.display import Card, Rows
from pcelab.base.errors import InputError
from pcelab.base.values import Array, Frozen
from pcelab.inputs.joint import Inputs, as_inputs
from pcelab.models.journal import Journal
from pcelab.models.limit_state import LimitState
from pcelab.models.model import Columns, Model, Runs, as_model
from pcelab.models.running import OnRun, run_model

Criterion = str | Callable[..., Any] | None


class Problem(Frozen, Card):
    """A reliability problem. Failure is a margin of zero or less.

    `model` is a formula, a dict of formulas, or a function whose arguments are input names. A
    function gets one float per argument, or whole columns if `vectorized`, and returns one number,
    named `y`, or a dict of outputs. `limit_state` is a formula or function of outputs and inputs;
    without it, `y` is the margin. Runs go through `executor`, if given, and `journal` is a file
    that keeps each finished run, so that the same call resumes after a crash.

    >>> from pcelab import Normal
    >>> problem = Problem("R - S", {"R": Normal(300, 30), "S": Normal(150, 30)})
    >>> problem.margin([[280, 200], [250, 260]])
    array([ 80., -10.])
    """

    def __init__(
        self,
        model: str | Mapping[str, str] | Callable[..., Any] | Model,
        inputs: Inputs | Mapping[str, Any],
        *,
        limit_state: Criterion = None,
        vectorized: bool = False,
        name: str | None = None,
        executor: Executor | None = None,
        journal: str | os.PathLike[str] | None = None,
    ) -> None:
        self.inputs, self.name = as_inputs(inputs), name
        self._model = as_model(model, self.inputs.names, vectorized)
        self._limit = LimitState(limit_state, self.inputs.names, vectorized)
        self._folded: LimitState | None = None  # a limit state that has become part of the model
        if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
            raise InputError(
                f"executor must be an instance such as ThreadPoolExecutor(4), not {executor!r}."
            )
        self._executor = executor
        self._journal = None if journal is None else Journal(journal, self._model, self.inputs)
        self._check_names(self._model.outputs)

    def margin(self, x: Any) -> Array:
        """The margin at physical points `x`, one model run each."""
        return self._margin(self.inputs._named(x, self._used))

    def outputs(self, x: Any) -> pd.DataFrame:
        """The model's outputs at physical points `x`, one column each."""
        index = x.index if isinstance(x, pd.DataFrame) else None
        return pd.DataFrame(self._outputs(self.inputs._named(x, self._arguments)), index=index)

    def as_margin(self) -> "Problem":
        """The same problem with the limit state folded into the model, whose `y` is the margin."""
        if self._limit.criterion is None:
            return self
        if self._folded is not None:
            raise InputError("This problem is already folded once. Start from the original.")
        return self._replace(_folded=self._limit, _limit=LimitState(None, self.inputs.names))

    def with_limit_state(self, limit_state: Criterion, *, vectorized: bool = False) -> "Problem":
        """The same model with another failure criterion."""
        twin = self._replace(_limit=LimitState(limit_state, self.inputs.names, vectorized))
        twin._check_names(self._model.outputs)
        return twin

    def with_inputs(self, inputs: Inputs | Mapping[str, Any]) -> "Problem":
        """The same model and criterion on other distributions. A journal does not carry over."""
        inputs = as_inputs(inputs)
        if set(inputs) != set(self.inputs):
            raise InputError(
                f"The inputs must still be {', '.join(self.inputs)}, not {', '.join(inputs)}."
            )
        return self._replace(inputs=inputs, _journal=None)

    @property
    def _arguments(self) -> tuple[str, ...]:
        """The inputs on which the outputs depend; never empty, so that points can be counted."""
        taken = {*self._model.arguments, *(self._folded.inputs if self._folded else ())}
        if not taken.intersection(self.inputs._random):
            taken.add(next(iter(self.inputs._random), self.inputs.names[0]))
        return tuple(name for name in self.inputs.names if name in taken)

    @property
    def _used(self) -> tuple[str, ...]:
        """The inputs on which the margin depends."""
        taken = {*self._arguments, *self._limit.inputs}
        return tuple(name for name in self.inputs.names if name in taken)

    def _check_names(self, outputs: Sequence[str] | None) -> None:
        if self._folded is not None and outputs:
            self._folded.bind(outputs)
        if self._limit.criterion is not None and (outputs or self._folded):
            self._limit.bind(("y",) if self._folded else outputs or ())

    def _run(self, columns: Mapping[str, Array], on_run: OnRun | None = None) -> Runs:
        """Run the model; failed runs are NaN. With `on_run`, the caller shows the progress."""
        count = len(next(iter(columns.values())))
        if count == 0:
            raise InputError("There are no points to run the model at.")
        unchecked = True

        def heard(i: int, outputs: dict[str, float]) -> None:
            nonlocal unchecked
            if unchecked:  # a slip in the limit state should not cost a whole design
                self._check_names(list(outputs))
                unchecked = False
            if on_run:
                one = Runs({name: np.array([value]) for name, value in outputs.items()})
                folded = self._fold(one, {name: v[i : i + 1] for name, v in columns.items()})
                on_run(i, {name: float(v[0]) for name, v in folded.outputs.items()})

        runs = run_model(
            self._model,
            columns,
            count,
            executor=self._executor,
            journal=self._journal,
            on_run=heard,
            progress=on_run is None,
        )
        self._check_names(list(runs.outputs))
        return self._fold(runs, columns)

    def _fold(self, runs: Runs, columns: Mapping[str, Array]) -> Runs:
        if self._folded is None or not runs.outputs:
            return runs
        return Runs({"y": _margin_of(self._folded, runs, columns)}, runs.error)

    def _outputs(self, columns: Mapping[str, Array]) -> Columns:
        return self._run(columns).checked(columns, len(next(iter(columns.values()))))

    def _margin(self, columns: Mapping[str, Array], strict: bool = True) -> Array:
        """The margin. Where a run fails: a `ModelError` if `strict`, else NaN."""
        if strict:
            return self._limit(self._outputs(columns), columns)
        return _margin_of(self._limit, self._run(columns), columns)

    def _card(self) -> tuple[str, Rows, Sequence[str]]:
        model = self._model.label
        if self._folded is not None:
            model = f"{self._folded.label}, of {model}"
        rows = [("model", model), ("fails if", f"{self._limit.label} ≤ 0")]
        return self.name or "Problem", [*rows, *self.inputs._card()[1]], ()


def _margin_of(limit: LimitState, runs: Runs, columns: Mapping[str, Array]) -> Array:
    """The margin of the runs that succeeded, and NaN for the rest."""
    count = len(next(iter(columns.values())))
    margin, good = np.full(count, np.nan), ~runs.failed(count)
    if good.all():
        margin = limit(runs.outputs, columns, strict=False)
    elif good.any():
        outputs = {name: values[good] for name, values in runs.outputs.items()}
        margin[good] = limit(outputs, {k: v[good] for k, v in columns.items()}, strict=False)
    return np.where(np.isfinite(margin), margin, np.nan)
