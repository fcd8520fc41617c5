"""Memory, growth with size, the speed of refusals, and parallel runs."""

import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from timing import cpu_time, print_row  # isort: skip

import numpy as np
import pandas as pd
from common import mean_score, normals

import pcelab as pce

PEAK = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def alone(code):
    """Seconds and peak megabytes of a program in a process of its own (Linux)."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", f"import pcelab as pce\n{code}\n{PEAK}"],
        capture_output=True,
        text=True,
        check=True,
    )
    return f"{time.perf_counter() - start:.1f}", round(int(done.stdout.split()[-1]) / 1024)


def memory():
    print_row("Work", "Seconds", "Peak MB", header=True)
    print_row(
        "Monte Carlo, 10⁸ samples on a surface",
        *alone("pce.monte_carlo(pce.fit(pce.examples.polynomial(5), 5), samples=1e8)"),
    )
    for method in ("independent", "symmetric"):
        print_row(
            f'`"{method}"` design, 21 variables, order 3',
            *alone(f"pce.design(pce.examples.five_storey_frame().inputs, 3, '{method}')"),
        )


def smooth(count):
    return pce.Problem(f"9 - exp({mean_score(count)})", normals(count))


def growth(folder):
    def sampling(samples):
        surface = pce.fit(smooth(6), 3, "lhs")
        return lambda: pce.monte_carlo(surface, samples=samples)

    def evaluating(count):
        surface = pce.fit(smooth(count), 3, "lhs", solver="least-squares")
        x = surface.inputs.sample(100_000)
        return lambda: surface(x)

    def table(rows):
        x = np.random.default_rng(0).normal(size=(rows, 6))
        return pd.DataFrame(x, columns=list(normals(6))).assign(y=np.exp(x.mean(axis=1)))

    def fitting(rows):
        runs = table(rows)
        return lambda: pce.fit_data(normals(6), runs)

    def reading(rows):
        table(rows).to_csv(folder / f"{rows}.csv", index=False)
        return lambda: pce.read_runs(folder / f"{rows}.csv")

    print_row("Work", "Seconds", "Ten times the size", "Ratio", header=True)
    for name, make, sizes in (
        ("Monte Carlo, 10⁶ samples", sampling, (10**6, 10**7)),
        ("Evaluate 10⁵ points on 220 terms (then 2,300)", evaluating, (9, 22)),
        ("`fit_data`, 10⁴ rows", fitting, (10**4, 10**5)),
        ("`read_runs`, 10⁴ rows", reading, (10**4, 10**5)),
    ):
        small, large = (cpu_time(make(size))[0] for size in sizes)
        print_row(name, f"{small:.3f}", f"{large:.3f}", f"{large / small:.1f}")


def refusals(folder):
    (folder / "large.csv").write_bytes(b"1" * 21_000_000)
    attempts = [
        *(
            lambda m=m, n=n, p=p: pce.design(normals(n), p, m)
            for n, p in ((30, 10), (21, 3), (13, 3), (12, 5), (8, 6))
            for m in ("point", "root")
        ),
        lambda: pce.design(normals(21), 4, "smolyak"),
        lambda: pce.design(normals(1000), 20, "lhs"),
        lambda: pce.fit(smooth(21), 4, "lhs"),
        lambda: pce.galerkin(pce.examples.five_storey_frame()),
        lambda: pce.Problem("9**9**9", normals(1)),
        lambda: pce.Problem("-" * 9000 + "u1", normals(1)),
        lambda: pce.read_inputs(folder / "large.csv"),
    ]
    times = []
    for attempt in attempts:
        start = time.process_time()
        try:
            attempt()
        except pce.InputError:
            times.append(time.process_time() - start)
    assert len(times) == len(attempts)
    print(f"The slowest of {len(times)} refusals takes {max(times):.2f} s.")


def sleeping(u1, u2):
    time.sleep(0.1)
    return u1 + u2


def parallel():
    def seconds(executor):
        start = time.perf_counter()
        pce.fit(pce.Problem(sleeping, normals(2), executor=executor), 3, "lhs", runs=40)
        return time.perf_counter() - start

    with ProcessPoolExecutor(4) as pool:
        print(
            "On 40 runs that each sleep 0.1 s, four processes are "
            f"{seconds(None) / seconds(pool):.1f} times faster than one."
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in (
            memory,
            lambda: growth(Path(scratch)),
            lambda: refusals(Path(scratch)),
            parallel,
        ):
            part()
            print()
