"""How accurate, how frugal and how honest `analyze` is, over ten seeds with default settings.

python tests/benchmarks/calibration.py [structures | suite]
"""

import sys
import time
import warnings

from timing import print_row  # isort: skip

import numpy as np
import pandas as pd
from common import GUMBEL_FRAME, LOGNORMAL_FRAME, POLYNOMIALS, TRUSS, counting, polynomial_of
from known_problems import GROUPS
from scipy.stats import norm

import pcelab as pce

SEEDS = range(10)


def trials(problem, truth):
    """The time includes the model's, which is next to nothing here."""
    rows = []
    for seed in SEEDS:
        start = time.process_time()
        result = pce.analyze(problem, seed=seed)
        low, high = result.interval
        rows.append(
            {
                "seconds": time.process_time() - start,
                "runs": result.runs,
                "trusted": result.trusted,
                "covered": low <= truth <= high,
                "pf": abs(result.pf / truth - 1),
                "factor": max(result.pf / truth, truth / max(result.pf, 1e-300)),
                "beta": abs(result.beta / norm.isf(truth) - 1),
                "width": (high - low) / 2 / max(result.pf, 1e-300),
            }
        )
    return pd.DataFrame(rows)


def structures():
    def report(name, medians):
        print_row(
            name,
            f"{100 * medians.pf:.2f}",
            f"{100 * medians.beta:.2f}",
            f"{medians.runs:.0f}",
            f"{medians.seconds:.1f}",
        )

    print_row("Problem", "Error in pf, %", "Error in β, %", "Runs", "Seconds", header=True)
    medians = [trials(counting(polynomial_of(case))[0], case.pf).median() for case in POLYNOMIALS]
    report("30 polynomials as opaque functions, worst", pd.DataFrame(medians).max())
    cases = [(f"Truss, {100 * v:.0f} cm", pce.examples.truss(v), p) for v, p in TRUSS.items()]
    cases.append(("Frame, Gumbel loads", pce.examples.five_storey_frame(), GUMBEL_FRAME))
    for limit, truth in LOGNORMAL_FRAME.items():
        cases.append(
            (
                f"Frame, lognormal loads, {100 * limit:.0f} cm",
                pce.examples.five_storey_frame("lognormal", limit),
                truth,
            )
        )
    for name, problem, truth in cases:
        report(name, trials(problem, truth).median())


def suite():
    def report(name, table):
        trusted = table[table.trusted]
        shares = (
            f"{100 * share:.1f}"
            for share in (table.trusted.mean(), trusted.covered.mean(), trusted.width.median())
        )
        print_row(
            name,
            len(table) // len(SEEDS),
            *shares,
            f"{trusted.factor.max():.2f}",
            f"{np.median(table.runs):.0f}",
        )

    columns = (
        "Trusted, %",
        "Of those, truth in the interval, %",
        "Median half-width, %",
        "Worst factor",
        "Median runs",
    )
    print_row("Kind", "Problems", *columns, header=True)
    tables = []
    for group in GROUPS:
        tables.append(pd.concat([trials(known.problem, known.pf) for known in group()]))
        report(group.__name__.replace("_", "-"), tables[-1])
    report("**all**", pd.concat(tables))


if __name__ == "__main__":
    warnings.simplefilter("ignore", pce.AccuracyWarning)
    for part in (structures, suite):
        if part.__name__ in (sys.argv[1:] or part.__name__.split()):
            part()
            print()
