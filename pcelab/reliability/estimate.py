"""`Estimate`: a failure probability, with what it cost and how far to trust it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from scipy import special

from pcelab.base.display import Card, Rows, probability
from pcelab.base.errors import warn
from pcelab.base.values import Copied


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Estimate(Card):
    """A failure probability `pf` and its reliability index `beta`.

    `interval` holds 95 % of the time, where the method has one. On a surface it covers the
    sampling error alone and not the surface's own; only `analyze` includes both. `runs` counts
    runs of the true model. Attributes that a method does not provide are None.
    """

    pf: float
    method: str
    runs: int
    interval: tuple[float, float] | None = None
    warnings: tuple[str, ...] = ()
    design_point: Copied = Copied()
    importance: Copied = Copied()
    trusted: bool | None = None
    surface: Any = None
    history: Copied = Copied()
    data: Copied = Copied()
    seed: int | None = None
    _target: Any = None
    _steps: tuple[Any, ...] = ()  # the surrogate behind each row of the history
    _beta: float | None = None  # FORM knows it even where pf rounds to 1

    @property
    def beta(self) -> float:
        """The reliability index, -Φ⁻¹(pf)."""
        return float(-special.ndtri(self.pf)) + 0.0 if self._beta is None else self._beta

    def _announced(self) -> "Estimate":
        """Itself, after issuing its warnings."""
        warn(*self.warnings)
        return self

    def _card(self) -> tuple[str, Rows, Sequence[str]]:
        rows = [("pf", probability(self.pf)), ("β", f"{self.beta:.3f}")]
        if self.pf == 0 and self.interval:
            bound = self.interval[1]
            rows = [("pf", f"< {probability(bound, 2)}"), ("β", f"> {-special.ndtri(bound):.2f}")]
        elif self.interval:
            rows.append(("95 % interval", " to ".join(probability(p, 3) for p in self.interval)))
        rows.append(("model runs", f"{self.runs:,}"))
        if self.importance is not None:
            leading = self.importance.sort_values(ascending=False, kind="stable")[:5]
            shares = [f"{name} {share:.0%}" for name, share in leading.items() if share >= 0.005]
            rows.append(("matters most", ", ".join(shares)))
        return self.method, rows, self.warnings


def by_name(values: Any, names: Sequence[str], label: str) -> "pd.Series[float]":
    """One number for each input."""
    return pd.Series(values, index=list(names), name=label, dtype=float)
