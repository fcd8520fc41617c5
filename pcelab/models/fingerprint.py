"""A digest of a model's code, by which a journal notices that the model has changed."""

import dis
import functools
import hashlib
import inspect
from types import CodeType
from typing import Any

import numpy as np

from pcelab.models.linear_system import LinearSystem
from pcelab.models.model import FormulaModel, Model


def fingerprint(model: Model) -> str:
    """Covers formulas; or a function's code, the numbers it refers to and its helper functions."""
    if isinstance(model, FormulaModel):
        parts: Any = {name: "".join(f.text.split()) for name, f in model.formulas.items()}
    elif isinstance(model, LinearSystem):
        parts = [model.outputs, model.readout.tobytes()]
        for entries in (model.stiffness, model.load):
            texts = tuple(formula.text for formula in entries.formulas)
            parts.append(_describe(entries.function or (texts, entries.patterns), set()))
    else:
        parts = _describe(getattr(model, "function", model), set())
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _describe(value: Any, seen: set[int]) -> Any:
    if isinstance(value, bool | int | float | str | np.number):
        return value
    if isinstance(value, np.ndarray):
        return value.tobytes() if value.dtype.kind in "fiu" else None
    if isinstance(value, tuple):
        return [_describe(item, seen) for item in value]
    if isinstance(value, dict) and id(value) not in seen:  # a list is more often a log
        inner = seen | {id(value)}
        return {k: _describe(v, inner) for k, v in value.items() if isinstance(k, str)}
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, _describe(value.co_consts, seen)
    if id(value) in seen or not callable(value) or inspect.isclass(value):
        return None
    seen.add(id(value))
    if isinstance(value, functools.partial):
        return _describe((value.func, value.args, value.keywords), seen)
    if inspect.ismethod(value):
        settings = _settings(getattr(value.__self__, "__dict__", {}), value.__func__)
        return _describe((value.__func__, settings), seen)
    if not inspect.isfunction(value):
        return _describe(value.__call__, seen) if inspect.ismethod(value.__call__) else None
    if "site-packages" in value.__code__.co_filename and len(seen) > 1:
        return value.__qualname__
    outer = inspect.getclosurevars(value)
    referred = _settings({**outer.globals, **outer.nonlocals}, value)
    return _describe((value.__code__, value.__defaults__, value.__kwdefaults__, referred), seen)


def _settings(values: dict[str, Any], function: Any) -> dict[str, Any]:
    """`values` without those that `function` assigns to: a run counter is no setting."""
    steps = list(dis.get_instructions(function))
    written = {s.argval for s in steps if s.opname in ("STORE_GLOBAL", "STORE_DEREF", "STORE_ATTR")}
    for load, key, step in zip(steps, steps[1:], steps[2:]):
        if key.opname.startswith("LOAD") and step.opname in ("STORE_SUBSCR", "COPY"):
            written.add(str(load.argval))
    return {name: values[name] for name in sorted(values) if name not in written}
