"""`report`: a result as one HTML file that opens offline."""

import platform
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from html import escape
from importlib.metadata import version

import numpy as np

from pcelab.base.checks import instance
from pcelab.base.display import inert, rounded
from pcelab.base.errors import InputError, ModelError
from pcelab.base.version import __version__
from pcelab.chaos.surface import Surface
from pcelab.files.disk import PathLike, write_atomically
from pcelab.inputs.distribution import Distribution
from pcelab.inputs.joint import Inputs
from pcelab.models.model import FormulaModel
from pcelab.models.problem import Problem
from pcelab.plots.curves import density_plot, history_plot, share_bars
from pcelab.plots.limit_states import limit_states
from pcelab.plots.plane import Plane
from pcelab.plots.style import Figure, to_json
from pcelab.plots.tables import plain_table
from pcelab.reliability.estimate import Estimate
from pcelab.reliability.target import StandardMargin
from pcelab.studies.exploration import leading_pair, likeliest_failure

_METHODS = {
    "Analysis": "A surrogate was fitted to the model's runs, refined where the sign of the margin was in doubt, and tested on fresh runs. The interval includes its error.",
    "Integration": "The failure region was integrated along rays in standard normal space, without sampling.",
    "Rare-event sampling": "Failure regions were searched for, then sampled by importance sampling.",
    "Monte Carlo": "The share of random samples that fail.",
    "FORM": "The limit state was replaced by its tangent plane at the design point.",
    "SORM": "The limit state was replaced by a paraboloid at the design point.",
    "Importance sampling": "Samples were drawn round the design point and weighted.",
    "Subset simulation": "Failure was reached through a chain of likelier events.",
}
_STYLE = """
body{font:15px/1.5 system-ui,sans-serif;color:#222;background:#fff;max-width:900px;margin:2em auto;padding:0 1em}
h1{font-size:1.6em} h2{font-size:1.15em;margin:1.5em 0 .4em;border-bottom:1px solid #ccc}
table{border-collapse:collapse} th,td{text-align:left;padding:3px 20px 3px 0;overflow-wrap:anywhere;vertical-align:top}
th{color:#666;font-weight:500} .plots{display:flex;flex-wrap:wrap;gap:16px} .plots div{break-inside:avoid}
.verdict{padding:8px 14px;border-left:5px solid #d98e00;background:#d98e0018;border-radius:4px}
.True{border-color:#009e73;background:#009e7318} .False{border-color:#d55e00;background:#d55e0018}
footer{margin-top:2em;color:#666;font-size:13px}
"""


def report(result: Estimate, path: PathLike) -> None:
    """Write the inputs, method, result, verdict, plots, versions and seed. The model is not run."""
    write_atomically(path, report_html(result).encode())


def report_html(result: Estimate) -> str:
    """The report's source."""
    from plotly.offline import get_plotlyjs

    target = instance(result, Estimate, "result")._target
    inputs = getattr(target, "inputs", target)
    title = escape(getattr(target, "name", None) or "Reliability report")
    figures = [to_json(figure).replace("<", "\\u003c") for figure in _figures(result, inputs)]
    tools = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pandas", "plotly"))
    seed = "none needed" if result.seed is None else inert(result.seed)
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{title}</title><link rel="icon" href="data:,"><style>{_STYLE}</style></head><body>
<h1>{title}</h1>
<p class="verdict {result.trusted}"><b>Verdict.</b> {inert(_verdict(result))}</p>
<h2>Result</h2>{plain_table("", [], result._card()[1])}
<h2>Method</h2><p><b>{inert(result.method)}.</b> {_METHODS.get(result.method, "")}</p>
{plain_table("", [], _model_rows(result))}
<h2>Inputs</h2>{_inputs_tables(result, inputs) if inputs else ""}
<h2>Plots</h2><div class="plots">{"<div></div>" * len(figures)}</div>
<footer>Written on {date.today()} by pcelab {__version__}, with Python {platform.python_version()}, {tools}. Seed: {seed}.</footer>
<script>{get_plotlyjs()}</script>
<script>[{",".join(figures)}].forEach((figure, i) => Plotly.newPlot(
  document.querySelectorAll(".plots > div")[i], figure.data, {{...figure.layout, width: 430, height: 340}},
  {{displayModeBar: false, typesetMath: false}}));</script>
</body></html>
"""


def _verdict(result: Estimate) -> str:
    doubts = " ".join(result.warnings)
    if result.trusted is not None:
        passed = "Trusted: fresh runs of the model confirmed the result. No method can vouch for a failure region that no run came near."
        return passed if result.trusted else f"Not to be trusted. {doubts}"
    if isinstance(result._target, Surface) or result.surface is not None:
        return f"Not checked: this is the pf of a response surface, whose own error is unknown. {doubts}"
    if result.method in ("FORM", "SORM"):
        return f"Not checked: this approximation sees one failure region, and its error is unknown. {doubts}"
    return doubts or "Computed on the model itself, so there is no surrogate error."


def _model_rows(result: Estimate) -> list[tuple[str, str]]:
    rows = list(result._target._card()[1][:2]) if isinstance(result._target, Problem) else []
    surface = result.surface or result._target
    if isinstance(surface, Surface):
        rows = rows or [("fails if", f"{surface._limit.label} ≤ 0")]
        rows += [
            ("surface", surface.method),
            *(row for row in surface._card()[1] if row[0] == "Q²"),
        ]
    return rows


def _inputs_tables(result: Estimate, inputs: Inputs) -> str:
    header = ["name", "distribution", "mean", "std", "unit"]
    rows = [
        [
            name,
            repr(v) if isinstance(v, Distribution) else "constant",
            rounded(getattr(v, "mean", v), 6),
            rounded(getattr(v, "std", 0.0), 6),
            inputs.units.get(name, ""),
        ]
        for name, v in inputs.items()
    ]
    if result.design_point is not None:
        header.append("design point")
        rows = [[*row, rounded(value, 5)] for row, value in zip(rows, result.design_point)]
    pairs = [
        [inputs.names[i], inputs.names[j], rounded(inputs.correlation[i, j])]
        for i, j in np.argwhere(np.triu(inputs.correlation, 1))
    ]
    correlations = (
        plain_table("Correlations (Pearson)", [], pairs)
        if pairs
        else "<p>The inputs are independent.</p>"
    )
    return f"{plain_table('', header, rows)}<p></p>{correlations}"


def _figures(result: Estimate, inputs: Inputs | None) -> Iterator[Figure]:
    target = result.surface or result._target
    cheap = (
        isinstance(target._model, FormulaModel)
        if isinstance(target, Problem)
        else hasattr(target, "margin")
    )
    if cheap:
        with suppress(InputError, ModelError):  # a surface that was saved without its limit state
            g = StandardMargin(target)
            point = likeliest_failure(g)
            plane = Plane(g.inputs, "x", leading_pair(g, point), point.u if point else None)
            title = "Limit state" + (
                ", sliced through the design point" if point and g.dimension > 2 else ""
            )
            yield limit_states(
                plane,
                plane.grid(g),
                None,
                title,
                "model" if isinstance(target, Problem) else "surface",
            )
    if result.importance is not None:
        yield share_bars({"importance": result.importance}, "Importance of the inputs")
    if result.trusted is not None and result.history is not None:
        yield history_plot(result.history)
    if inputs is not None:
        ranked = (
            list(inputs._random)
            if result.importance is None
            else result.importance.sort_values(ascending=False).index
        )
        for name in [name for name in ranked if name in inputs._random][:3]:
            yield density_plot(
                name,
                inputs._random[name],
                None if result.design_point is None else result.design_point[name],
            )
