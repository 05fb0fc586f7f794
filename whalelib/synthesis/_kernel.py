"""The Leslie model, compiled. `leslie.project` is the version to read.

The classes fall into three groups: juveniles (1 to a), the young (a + 1 to m) and the mature
(m + 1 to w). In any year all the classes of a group shrink by the same factor, so a year needs
only the groups' totals and the few cohorts that cross between them.

Cohorts are stored oldest first: in year t, class x is at `cohorts[t + w - x]`, so ageing moves
nothing. A cohort's true size is its stored size times its group's `scale`, which is the running
product of that group's factors.

Within one run, each year must wait for the last one's logarithm and exponential. So a few runs go
through the years together, and the processor works on one while another waits.
"""

from typing import Any

import numpy as np

from whalelib._checks import Floats
from whalelib._compiled import compiled

#: The columns of the outputs.
_YIELD, _CALVES, _MATURE = 0, 1, 2
#: A scale below this is folded into its cohorts, before dividing by it can overflow.
_SMALLEST_SCALE = 1e-100
#: The divisor for a group that is empty.
_TINY = 1e-300
_TOGETHER = 8
_RUN = np.dtype(
    [(name, np.float64) for name in ("s0", "s", "f_max", "z", "p0", "f0")]
    + [(name, np.int64) for name in ("a", "m", "w")]
    + [(name, np.float64) for name in ("juvenile", "young", "mature", "total", "log_depletion")]
    + [(name, np.float64) for name in ("juvenile_scale", "young_scale", "mature_scale")]
)
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy"}


@compiled(**_OPTIONS)
def project(inputs: Floats, kills: Floats, shares: Floats, ages_at: int) -> tuple[Floats, Floats]:
    """Run the model once for each row of `inputs`.

    Args:
        inputs: the columns s0, s, a, m, w, f_max, z, p0 and f0.
        kills: whales killed in each year.
        shares: the mature share of each year's kill, and of the replacement yield after them.
        ages_at: the year, counted from 0, whose percent calves and mature are wanted.

    Returns:
        Each run's yearly totals; and its replacement yield, percent calves and percent mature.
    """
    years = len(kills)
    totals = np.zeros((len(inputs), years + 1))
    outputs = np.zeros((len(inputs), 3))
    oldest = 0
    for i in range(len(inputs)):
        oldest = max(oldest, int(inputs[i, 4]))
    cohorts = np.empty((_TOGETHER, oldest + years + 1))
    runs = np.empty(_TOGETHER, _RUN)

    for first in range(0, len(inputs), _TOGETHER):
        count = min(_TOGETHER, len(inputs) - first)
        for k in range(count):
            _start(runs[k], cohorts[k], inputs[first + k])
        for t in range(years + 1):
            for k in range(count):
                if runs[k].total > 0:
                    runs[k].log_depletion = np.log(runs[k].total / runs[k].p0)
            for k in range(count):
                i, run = first + k, runs[k]
                if run.total <= 0:
                    continue
                totals[i, t] = run.total
                if t == ages_at:
                    calves = cohorts[k, t + run.w - 1] * run.juvenile_scale
                    outputs[i, _CALVES] = 100 * calves / run.total
                    outputs[i, _MATURE] = 100 * run.mature / run.total
                crowding = np.exp(run.z * run.log_depletion)
                fertility = max(run.f0 + (run.f_max - run.f0) * (1 - crowding), 0.0)  # eq. 14
                # Class w neither breeds nor survives.
                breeding = max(run.mature - cohorts[k, t] * run.mature_scale, 0.0)
                if t == years:
                    outputs[i, _YIELD] = _replacement_yield(run, fertility, breeding, shares[t])
                elif kills[t] >= run.total:
                    run.total = 0
                else:
                    _pass_year(run, cohorts[k], t, fertility, breeding, kills[t], shares[t])
        for k in range(count):
            if runs[k].total <= 0:
                outputs[first + k, _CALVES] = outputs[first + k, _MATURE] = 0
    return totals, outputs


@compiled(inline="always", **_OPTIONS)
def _start(run: Any, cohorts: Floats, inputs: Floats) -> None:
    """At equilibrium each class is the survivors of the one before, and all sum to p0."""
    run.s0 = inputs[0]
    run.s = inputs[1]
    run.a = int(inputs[2])
    run.m = int(inputs[3])
    run.w = int(inputs[4])
    run.f_max = inputs[5]
    run.z = inputs[6]
    run.p0 = inputs[7]
    run.f0 = inputs[8]

    survivors = 1.0
    juvenile = young = mature = 0.0
    for x in range(1, run.w + 1):
        cohorts[run.w - x] = survivors
        if x <= run.a:
            juvenile += survivors
        elif x <= run.m:
            young += survivors
        else:
            mature += survivors
        survivors *= run.s0 if x <= run.a else run.s
    scale = run.p0 / (juvenile + young + mature)
    run.juvenile_scale = run.young_scale = run.mature_scale = scale
    run.juvenile = juvenile * scale
    run.young = young * scale
    run.mature = mature * scale
    run.total = run.p0


@compiled(inline="always", **_OPTIONS)
def _pass_year(
    run: Any, cohorts: Floats, t: int, fertility: float, breeding: float, kill: float, share: float
) -> None:
    """Take a stock that outnumbers its kill from one 1 January to the next."""
    # The hunt. What one group cannot supply falls on the other.
    immature = run.juvenile + run.young
    mature_kill = min(max(share * kill, kill - immature), run.mature)
    immature_kill = kill - mature_kill
    mature_spared = 1 - mature_kill / run.mature if mature_kill < run.mature else 0.0
    immature_spared = 1 - immature_kill / immature if immature_kill < immature else 0.0

    # Natural deaths (eq. 10).
    juvenile_scale = run.juvenile_scale * immature_spared * run.s0
    young_scale = run.young_scale * immature_spared * run.s
    mature_scale = run.mature_scale * mature_spared * run.s
    newborn = t + run.w
    if min(juvenile_scale, young_scale, mature_scale) < _SMALLEST_SCALE:
        # Arithmetic on slices here would treble the time that numba takes to compile.
        for x in range(1, run.w + 1):
            scale = juvenile_scale if x <= run.a else young_scale if x <= run.m else mature_scale
            cohorts[newborn - x] *= scale
        juvenile_scale = young_scale = mature_scale = 1.0

    # Classes a and m cross into the next group, and the calves arrive (eq. 9).
    grown = cohorts[newborn - run.a] * juvenile_scale
    cohorts[newborn - run.a] = grown / young_scale
    matured = cohorts[newborn - run.m] * young_scale
    cohorts[newborn - run.m] = matured / mature_scale
    calves = fertility * breeding * mature_spared
    cohorts[newborn] = calves / juvenile_scale

    run.juvenile = max(run.juvenile * immature_spared * run.s0 - grown, 0.0) + calves
    run.young = max(run.young * immature_spared * run.s + grown - matured, 0.0)
    run.mature = breeding * mature_spared * run.s + matured
    run.total = run.juvenile + run.young + run.mature
    run.juvenile_scale = juvenile_scale
    run.young_scale = young_scale
    run.mature_scale = mature_scale


@compiled(inline="always", **_OPTIONS)
def _replacement_yield(run: Any, fertility: float, breeding: float, share: float) -> float:
    """Next year's total falls in a straight line with this year's kill."""
    from_immature = run.s0 * run.juvenile + run.s * run.young
    from_mature = (run.s + fertility) * breeding
    loss_per_kill = (1 - share) * from_immature / max(run.juvenile + run.young, _TINY)
    loss_per_kill += share * from_mature / max(run.mature, _TINY)
    return (from_immature + from_mature - run.total) / max(loss_per_kill, _TINY)
