"""Running a model at many points: at once, one by one, or through an executor."""

import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor, as_completed
from contextlib import closing
from typing import Any

import numpy as np

from pcelab.base.errors import InputError, ModelError
from pcelab.base.values import Array
from pcelab.models.journal import Journal
from pcelab.models.model import BadReturn, FormulaModel, Model, Runs, real_outputs

Outcome = dict[str, float] | Exception
OnRun = Callable[[int, dict[str, float]], None]

# A run this slow, in seconds, earns a progress bar.
_SLOW_RUN = 0.05


def run_model(
    model: Model,
    columns: Mapping[str, Array],
    count: int,
    *,
    executor: Executor | None = None,
    journal: Journal | None = None,
    on_run: OnRun | None = None,
    progress: bool = True,
) -> Runs:
    """Run `model` at `count` points. `on_run` hears of each scalar run as soon as it ends."""
    try:
        if model.vectorized and executor is None and journal is None:
            return _run_columns(model, columns, count)
        rows = np.array([columns[k] for k in model.arguments]).reshape(-1, count).T.tolist()
        return _run_rows(model, rows, executor, journal, on_run, progress)
    except BadReturn as reason:
        raise ModelError(f"{model.label} cannot be used: {reason}.") from None


def _run_columns(model: Model, columns: Mapping[str, Array], count: int) -> Runs:
    if isinstance(model, FormulaModel):
        result = model.evaluate(columns)
        return Runs({name: np.full(count, value) for name, value in result.items()})
    try:
        with np.errstate(all="ignore"):
            returned = model.evaluate(columns)
        if not model.arguments:
            returned = {name: np.full(count, value) for name, value in returned.items()}
    except ModelError:
        raise
    except Exception as error:
        raise ModelError(
            f"{model.label} raised {type(error).__name__} on columns of {count} points: {error}\n"
            "If it takes one number per argument, leave out vectorized=True."
        ) from error
    return Runs(real_outputs(returned, count))


def run_once(model: Model, row: list[float]) -> Outcome:
    """One run, here or in a worker. An exception is an outcome like any other."""
    try:
        if model.vectorized:
            columns = {name: np.array([value]) for name, value in zip(model.arguments, row)}
            return {k: float(v[0]) for k, v in _run_columns(model, columns, 1).outputs.items()}
        return real_outputs(model.evaluate(dict(zip(model.arguments, row))), None)
    except Exception as error:
        return error


def _run_rows(
    model: Model,
    rows: list[list[float]],
    executor: Executor | None,
    journal: Journal | None,
    on_run: OnRun | None,
    progress: bool,
) -> Runs:
    runs = Runs()

    def record(i: int, outcome: Outcome) -> None:
        if isinstance(outcome, BadReturn):
            raise outcome
        if isinstance(outcome, Exception):
            runs.error = runs.error or outcome
            return
        if not runs.outputs:
            runs.outputs = {name: np.full(len(rows), np.nan) for name in outcome}
        if outcome.keys() != runs.outputs.keys():
            raise BadReturn(f"it returned {list(runs.outputs)} once and {list(outcome)} later")
        for name, value in outcome.items():
            runs.outputs[name][i] = value
        if on_run:
            on_run(i, outcome)

    stored = journal.stored(rows, lambda row: run_once(model, row)) if journal else {}
    for i, outputs in stored.items():
        record(i, outputs)
    pending = {i: row for i, row in enumerate(rows) if i not in stored}
    outcomes = _outcomes(model, pending, executor, journal)
    try:
        with np.errstate(all="ignore"), closing(outcomes):  # type: ignore[type-var]
            for i, outcome in _with_bar(outcomes, len(pending)) if progress else outcomes:
                record(i, outcome)
    finally:
        if journal:
            journal.finish()
    return runs


def _outcomes(
    model: Model, rows: dict[int, list[float]], executor: Executor | None, journal: Journal | None
) -> Iterator[tuple[int, Outcome]]:
    def kept(i: int, outcome: Outcome) -> tuple[int, Outcome]:
        if journal and isinstance(outcome, dict):
            journal.append(rows[i], outcome)
        return i, outcome

    if executor is None:
        yield from (kept(i, run_once(model, row)) for i, row in rows.items())
        return
    futures: dict[Any, int] = {}
    try:
        for i, row in rows.items():
            futures[executor.submit(run_once, model, row)] = i
        for future in as_completed(list(futures)):
            yield kept(futures[future], future.result())
            del futures[future]
    except InputError:  # from the journal
        raise
    except Exception as error:
        unsent = isinstance(error, BrokenExecutor) or "pickl" in repr(error).lower()
        advice = " A function from a notebook needs loky.get_reusable_executor() or Dask." * unsent
        raise ModelError(
            f"The executor failed on {model.label} ({type(error).__name__}: {error}).{advice}"
        ) from error
    finally:
        # After an interrupt: drop what has not begun, and keep what ends all the same.
        for future, i in futures.items():
            if not future.cancel() and journal:
                future.add_done_callback(
                    lambda done, i=i: done.cancelled() or done.exception() or kept(i, done.result())
                )


def _with_bar(outcomes: Iterator[Any], total: int) -> Iterator[Any]:
    """Pass `outcomes` on, with a progress bar once they prove slow."""
    start = time.monotonic()
    for done, outcome in enumerate(outcomes, 1):
        yield outcome
        elapsed = time.monotonic() - start
        if done < total and elapsed > max(1.0, _SLOW_RUN * done / 10):
            from tqdm.auto import tqdm

            yield from tqdm(outcomes, "Model runs", total, leave=False, initial=done, unit="run")
