"""Timing and printing, shared by the benchmarks. Import it before numpy."""

import os
import resource
import sys
import time
import warnings
from collections.abc import Callable

from whalelib import AssumptionWarning

# Threads only add to the CPU time of matrices as small as ours.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The benchmarks' made-up surveys contradict some defaults, which does not affect their times.
warnings.filterwarnings("ignore", category=AssumptionWarning)


def seconds(
    job: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.process_time
) -> float:
    """The median time of a job, in CPU seconds unless another clock is given."""
    times = []
    for _ in range(repeats):
        start = clock()
        job()
        times.append(clock() - start)
    return sorted(times)[repeats // 2]


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def show(what: str, value: float, unit: str, beside: str = "") -> None:
    """One line of `make bench`."""
    print(f"{what:<58}{value:>9.4g} {unit:<8}{beside}", flush=True)
