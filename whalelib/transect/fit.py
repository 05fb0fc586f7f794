"""The hierarchical trend model's fit, with Nmin and PBR."""

import os
import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from whalelib._checks import Floats, probability
from whalelib._pooling import reader_notes
from whalelib._result import Result
from whalelib.errors import ConvergenceError, InputError, SamplingWarning
from whalelib.transect import _borrowed, _flat, _survey
from whalelib.transect._told import rounded
from whalelib.transect.settings import TransectModel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["TransectFit", "fit_transect_trend"]

#: The limits within which a fit counts as converged.
_RHAT = 1.01
_EFFECTIVE = 400
_DIVERGENT = 0.001
_REPORTED = (
    "abundance small_abundance log_trend log_small_trend r process_sd share_sd dirichlet g0 "
    "strip_width large_size size_spread correction expected large_strip_width"
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TransectFit(Result):
    """The result of `fit_transect_trend`.

    Attributes:
        posterior: arrays with a row for each draw. By year: abundance and small_abundance
            (whales), and their trend lines log_trend and log_small_trend. Single: r (log growth a
            year), process_sd, share_sd, strip_width (km), large_size (whales), size_spread
            and correction. Also g0 by Beaufort; dirichlet; and expected, the
            mean groups by class, year and stratum. With `large_detection="half-normal"`, also
            large_strip_width (km).
        years, strata: the labels of those axes.
        diagnostics: each quantity's highest `rhat` and lowest `effective_size`.
        divergences: the number of draws whose trajectory diverged.
        notes: what was counted, left out, assumed and taken from the sperm whale study.
    """

    posterior: Mapping[str, Floats]
    years: Floats
    strata: pd.Index
    diagnostics: pd.DataFrame
    divergences: int
    notes: tuple[str, ...]
    model: TransectModel = field(repr=False)
    #: The draws and warm-up of each chain, and its target_accept, for advice on a poor fit.
    _sampling: tuple[int, int, float] = field(default=(2000, 500, 0.9), repr=False)

    @property
    def converged(self) -> bool:
        """R-hat is at most 1.01, every effective size at least 400, and divergences under 0.1%."""
        mixed = self.diagnostics["rhat"].max() <= _RHAT
        enough = self.diagnostics["effective_size"].min() >= _EFFECTIVE
        return bool(mixed and enough and self.divergences <= _DIVERGENT * len(self.posterior["r"]))

    @property
    def nmin(self) -> float:
        """The 20th percentile of abundance in the last year, in whales."""
        self._warn()
        return float(np.quantile(self.posterior["abundance"][:, -1], 0.2))

    @property
    def pbr(self) -> float:
        """The potential biological removal, in whales a year."""
        return 0.5 * self.model.max_growth * self.nmin * self.model.recovery

    def slopes(self, name: str = "small_abundance") -> Floats:
        """The slope of a line fitted after the fact to each draw's log abundances."""
        values = self.posterior[name]
        logs = values if name.startswith("log") else np.log(values)
        time = self.years - self.years.mean()
        return logs @ time / (time @ time)

    def to_frame(self) -> pd.DataFrame:
        """Columns: year, percentile_20, median, mean, cv, lower and upper (95%), converged."""
        n = self.posterior["abundance"]
        low, fifth, median, high = np.quantile(n, [0.025, 0.2, 0.5, 0.975], axis=0)
        year = self.years if (self.years % 1).any() else self.years.astype(int)
        columns = {"year": year, "percentile_20": fifth, "median": median, "mean": n.mean(axis=0)}
        spread = {"cv": n.std(axis=0) / n.mean(axis=0), "lower": low, "upper": high}
        return pd.DataFrame(columns | spread).assign(converged=self.converged)

    def _trouble(self) -> str:
        rhat = self.diagnostics["rhat"].max()
        size = self.diagnostics["effective_size"].min()
        return (
            f"NOT CONVERGED: R-hat {rhat:.3f}, effective size {size:.0f}, {self.divergences} "
            f"divergences. Do not use these numbers. {self._advice(rhat, size)}"
        )

    def _advice(self, rhat: float, size: float) -> str:
        """What to change. Divergences call for shorter steps, and slow mixing for more of them."""
        draws, warmup, accept = self._sampling
        diverged = self.divergences > _DIVERGENT * len(self.posterior["r"])
        simpler = "fit_transects needs no sampler, and fit_trend takes its estimates"
        if (diverged and accept >= 0.999) or (rhat > 1.1 and draws >= 8000):
            return f"The data hardly fix this model. Merge sparse strata; or {simpler}."
        changes = []
        if diverged:
            changes.append(f"target_accept={0.99 if accept < 0.99 else 0.999}")
        if rhat > _RHAT or size < _EFFECTIVE:
            times = int(np.clip(np.ceil(2 * _EFFECTIVE / max(size, 1)), 2, 5))
            changes.append(f"draws={max(times * draws, 2000)}, warmup={max(warmup, 1000)}")
        return f"Pass {', '.join(changes)}. Or {simpler}."

    def _warn(self) -> None:
        if not self.converged:
            warnings.warn(self._trouble(), SamplingWarning, stacklevel=3)

    def _heading(self) -> list[str]:
        with warnings.catch_warnings(action="ignore", category=SamplingWarning):
            limits = f"Nmin {self.nmin:,.0f}; PBR {rounded(self.pbr, 2)}"
        limits += f", with a recovery factor of {self.model.recovery:g}"
        r = np.quantile(self.posterior["r"], [0.5, 0.025, 0.975])
        title = f"Abundance. Growth rate {r[0]:.3f} ({r[1]:.3f} to {r[2]:.3f}); {limits}"
        trouble = [] if self.converged else [self._trouble()]
        return [title, *trouble, *self.notes]

    def _draw(self, ax: "Axes") -> None:
        table = self.to_frame()
        line = np.quantile(self.posterior["log_trend"], [0.025, 0.5, 0.975], axis=0)
        low, middle, high = np.exp(line)
        (drawn,) = ax.plot(self.years, middle)
        ax.fill_between(self.years, low, high, alpha=0.15, lw=0, color=drawn.get_color())
        bars = np.abs(table[["lower", "upper"]].to_numpy().T - table["median"].to_numpy())
        ax.errorbar(self.years, table["median"], bars, fmt="o", color=drawn.get_color())
        ax.set(xlabel="Year", ylabel="Whales", ylim=(0, None))
        ax.locator_params(axis="x", integer=True)
        if not self.converged:
            ax.set_title("NOT CONVERGED")


def fit_transect_trend(
    transects: pd.DataFrame,
    model: TransectModel | None = None,
    *,
    sightings: pd.DataFrame | None = None,
    draws: int = 2000,
    warmup: int = 500,
    chains: int = 4,
    seed: int | None = 0,
    target_accept: float = 0.9,
    unmeasured: _flat.Unmeasured | None = None,
    effort_per: str | Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
    **changes: Any,
) -> TransectFit:
    """Sample the posterior of abundance and its trend (eqs. 1 to 10).

    Args:
        transects: year, stratum, area (km2), effort (km), and optionally beaufort; then
            the sightings, in one of two forms. Either the counts `small` and `large`, with the
            rows' efforts adding up. Or a row for each sighting, with its `size` and optionally
            `distance` (km), and one with neither for a transect that had none; the effort is then
            that of the row's `transect`, or without that column of its whole year and stratum.
            That form is read as in `fit_transects`.
        model: the choices and priors. The default is the paper's, for sperm whales. The result
            names each default that it used, and warns of those that the data contradict.
        sightings: beside counts, any groups' year, stratum, size and optionally distance. Beside
            a row for each line, all the sightings, with the transect of each.
        draws, warmup: for each of the `chains`.
        seed: the same one repeats the result on the same machine.
        target_accept: nearer 1, the sampler takes shorter steps, and diverges less.
        unmeasured: for a row with a size and no distance. "keep" counts it as a sighting, and
            "drop" takes it as an empty line. By default it is kept, with a warning.
        effort_per: as in `fit_transects`, but by default a line's effort is the total of all its
            visits, with a warning.
        where: the rows to fit, such as {"species": "fin"}.
        changes: fields of `model` to change, such as trend="markov".
    """
    settings = [one.name for one in fields(TransectModel)]
    if unknown := sorted(set(changes) - set(settings)):
        raise TypeError(
            f"fit_transect_trend has no argument {unknown[0]!r}. The model's settings are "
            f"{', '.join(settings)}"
        )
    m = replace(model or TransectModel(), **changes)
    survey = _survey.unpack(
        transects, m, sightings, unmeasured=unmeasured, effort_per=effort_per, where=where
    )
    if survey.effort.any(axis=(1, 2)).sum() < 2:
        raise InputError("a trend needs effort in at least two years. For one, use fit_transects")
    if not (draws >= 8 and warmup >= 1 and chains >= 1):
        raise InputError("draws must be at least 8, and warmup and chains at least 1")
    probability("target_accept", target_accept)
    if m.large_detection != "uniform" and not survey.groups.query("large")["distance"].count():
        raise InputError(
            "no large group has a distance, so no curve can be fitted to them. Pass "
            "large_detection='uniform'"
        )
    defaults = _borrowed.borrowed(survey, m, changes)
    _borrowed.check_survey(survey, m, defaults, survey.told)
    survey.told.warn()
    from whalelib.transect import _model

    data = _model.prepare(survey, m, target_accept)
    seeds = np.random.default_rng(seed).integers(2**31, size=chains)
    compiled = _model.compiled(data, warmup, draws)

    def run(own: int) -> tuple[dict[str, Floats], Floats]:
        sites, diverged = compiled(data, np.int32(own))
        return {name: np.asarray(x, dtype=float) for name, x in sites.items()}, np.asarray(diverged)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = list(pool.map(run, seeds))
    sites = {name: np.array([one[name] for one, _ in runs]) for name in runs[0][0]}
    if not all(np.isfinite(x).all() for x in sites.values()):
        raise ConvergenceError("the sampler met numbers too large to hold: check the units")
    kept = {name: np.concatenate(sites[name]) for name in _REPORTED.split() if name in sites}
    _borrowed.check_posterior(kept, survey, m, defaults, survey.told)
    survey.told.warn()
    tally, *notes = survey.notes
    fit = TransectFit(
        posterior=kept,
        years=survey.years,
        strata=survey.strata,
        diagnostics=_diagnose(sites),
        divergences=int(sum(diverged.sum() for _, diverged in runs)),
        notes=(tally, *reader_notes(transects, sightings), *notes),
        model=m,
        _sampling=(draws, warmup, target_accept),
    )
    fit._warn()
    return fit


def _diagnose(sites: Mapping[str, Floats]) -> pd.DataFrame:
    """On ranks, so that a long tail cannot hide poor mixing or fake it."""
    from numpyro import diagnostics
    from scipy import special

    rows = []
    for name, values in sites.items():
        chains, draws = values.shape[:2]
        flat = values.reshape(chains * draws, -1)
        moving = flat[:, np.ptp(flat, axis=0) > 0]
        # The expected counts follow from the rest, and a fixed quantity has nothing to diagnose.
        if name == "expected" or not moving.size:
            continue
        ranks = pd.DataFrame(moving).rank().to_numpy()
        scores = special.ndtri((ranks - 0.5) / len(moving)).reshape(chains, draws, -1)
        rhat = diagnostics.split_gelman_rubin(scores).max()
        rows.append((name, rhat, diagnostics.effective_sample_size(scores).min()))
    if not rows:
        raise ConvergenceError("the sampler never moved: check the units")
    return pd.DataFrame(rows, columns=["quantity", "rhat", "effective_size"])
