"""What the benchmarks share. Import it first: it holds every library to one thread."""

import os
import sys
import time
from pathlib import Path

for variable in ("OPENBLAS", "OMP", "MKL", "OPENTURNS"):
    os.environ[f"{variable}_NUM_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).parents[1]))


def cpu_time(work, repeats=3):
    """The least CPU time of several calls, in seconds, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
        if times[-1] > 3:
            break
    return min(times), result


def print_row(*cells, header=False):
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    if header:
        print("|" + "---|" * len(cells))
