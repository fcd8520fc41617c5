"""Polynomial chaos for structural reliability: teach it, explore it, and know when to trust it.

>>> import pcelab as pce
>>> problem = pce.Problem("R - S", {"R": pce.Normal(300, 30), "S": pce.Normal(150, 40)})
>>> print(f"{pce.form(problem).beta:.3f}")
3.000
"""

import importlib
from typing import Any

from pcelab.base.errors import AccuracyWarning, ConvergenceError, InputError, ModelError
from pcelab.base.version import __version__
from pcelab.inputs.families import (
    Beta,
    Exponential,
    Gamma,
    Gumbel,
    Lognormal,
    Normal,
    TruncatedNormal,
    Uniform,
    Weibull,
)
from pcelab.inputs.histogram import Histogram
from pcelab.inputs.joint import Inputs
from pcelab.models.problem import Problem

_ON_DEMAND = {
    "Estimate": "reliability.estimate",
    "monte_carlo": "reliability.sampling",
    "importance_sampling": "reliability.sampling",
    "subset_simulation": "reliability.subset",
    "form": "reliability.first_order",
    "sorm": "reliability.second_order",
    "failure_probability": "reliability.automatic",
    "response_surface": "reliability.classical",
    "Design": "chaos.designs",
    "design": "chaos.designs",
    "Surface": "chaos.surface",
    "fit": "chaos.fitting",
    "fit_data": "chaos.from_data",
    "LinearSystem": "models.linear_system",
    "galerkin": "chaos.galerkin",
    "compare": "studies.comparison",
    "convergence": "studies.orders",
    "sweep": "studies.thresholds",
    "analyze": "studies.analysis",
    "read_inputs": "files",
    "read_runs": "files",
    "write_design": "files",
    "save": "files",
    "load": "files",
    "report": "files",
    "explore": "widgets.explorer",
    "workbench": "widgets.workbench",
}


def __getattr__(name: str) -> Any:
    if name in ("examples", "plots", "course"):
        return importlib.import_module(f"pcelab.{name}")
    if name in _ON_DEMAND:
        return getattr(importlib.import_module(f"pcelab.{_ON_DEMAND[name]}"), name)
    raise AttributeError(f"module 'pcelab' has no attribute {name!r}")
