"""The N-mixture model's fit, from a table of periods to abundance."""

import warnings
from collections.abc import Mapping
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from whalelib._cautions import caution
from whalelib._checks import Floats, choice
from whalelib.errors import InputError, SamplingWarning
from whalelib.n_mixture import _model, _periods
from whalelib.n_mixture._diagnostics import diagnose
from whalelib.n_mixture.result import NMixtureFit

__all__ = ["fit_n_mixture"]

_GRAY_WHALE_DAYS = 90


def fit_n_mixture(
    periods: pd.DataFrame,
    *,
    season_days: int | None = None,
    season_start: str | date | None = None,
    night_factor: float = 1.0,
    night_factor_se: float = 0.0,
    distribution: Literal["poisson", "negative binomial"] = "poisson",
    draws: int = 500,
    warmup: int = 100,
    chains: int = 4,
    moves: int = 2,
    seed: int | None = 0,
) -> NMixtureFit:
    """The whales that passed in each season, by the model of Durban et al. (2015).

    Two curves for the migration are fitted, each with its own detection. A third stage then
    takes one or the other for each day, and does not feed back to them. The paper's switches, which
    can turn off an effect on detection, are always on: to turn one off, drop its column.

    Args:
        periods: begin and end, in days since the season began or as dates and times; whales; and
            second_whales, which is empty unless a second station counted too. Optionally season (a
            year), beaufort, visibility, observer, second_observer, and hours_watched.
        season_days: the length of a season. No whale passes on its first day or its last. The
            default is the gray whales' 90.
        season_start: any season's first day, where the times are dates.
        night_factor, night_factor_se: a normal multiplier, shared by all seasons, for whales that
            pass faster by night than by day.
        distribution: of the whales that pass in a period. The paper's is the Poisson.
        draws, warmup: for each of the `chains`, of each curve. Chains that diverge or mix slowly
            are run again, up to twice, with shorter steps or with thinning.
        moves: of the third stage's sampler, for each draw of the curves.
        seed: the same one repeats the result on the same machine.
    """
    choice("distribution", distribution, ("poisson", "negative binomial"))
    days = _GRAY_WHALE_DAYS if season_days is None else season_days
    least = {"season_days": 16, "draws": 8, "warmup": 1, "chains": 1, "moves": 0}
    for (name, limit), value in zip(
        least.items(), (days, draws, warmup, chains, moves), strict=True
    ):
        if not (isinstance(value, int | np.integer) and value >= limit):
            raise InputError(f"{name} must be a whole number of at least {limit}, not {value!r}")
    if not 0 <= 5 * night_factor_se < night_factor < np.inf:
        raise InputError("night_factor must be above 0, and night_factor_se under a fifth of it")
    survey = _periods.unpack(periods, days, season_start)
    from whalelib.n_mixture._stages import Stages

    rng, bunched = np.random.default_rng(seed), distribution != "poisson"
    stages = Stages(watches=survey.watches, seasons=len(survey.years), bunched=bunched, rng=rng)
    curves = _model.curves(len(survey.years), days, max(len(survey.observers), 2))
    fits = {name: stages.fit_curve(curve, chains, warmup, draws) for name, curve in curves.items()}
    chance, effects, observer_sd = stages.choose_days(
        fits["common"], fits["specific"], curves["specific"], moves
    )

    night = rng.normal(night_factor, night_factor_se, chains * draws)
    rates = {f"{name}_rate": np.exp(one.log_rate) for name, one in fits.items()}
    takes_common = rng.random(chance.shape) < chance
    rates["rate"] = np.where(takes_common, rates["common_rate"], rates["specific_rate"])
    totals = {
        name.replace("rate", "abundance"): night[:, None] * rate.sum(axis=2)
        for name, rate in rates.items()
    }
    fitted, detection = _fitted(survey, rates["rate"], effects)
    posterior = totals | rates | {"night_factor": night, "detection": detection}
    posterior |= _named_effects(survey, effects, observer_sd, bunched)

    checks = [diagnose({"abundance": rates["rate"].sum(axis=2)}, chains)]
    for name, one in fits.items():
        checks.append(one.diagnostics.assign(quantity=f"{name}: " + one.diagnostics["quantity"]))
    dispersion, disagreement = _misfit(fitted, float(np.median(posterior.get("passage_cv", 0))))
    pull = float(np.mean([_pull(rates[f"{name}_rate"], survey.watches) for name in fits]))
    notes = [*_account(survey, night_factor, season_days), *survey.notes]
    notes += _long_tails(survey.years, totals["abundance"])
    if pull > 0.02:
        notes.append(
            "The model's invented zeros, on each season's first and last day, lower every estimate "
            f"by about {-np.expm1(-pull):.0%} through detection."
        )
    fit = NMixtureFit(
        posterior=posterior,
        years=survey.years,
        observers=tuple(survey.observers),
        fitted=fitted,
        dispersion=dispersion,
        disagreement=disagreement,
        pull=pull,
        diagnostics=pd.concat(checks, ignore_index=True),
        divergences=sum(one.divergences for one in fits.values()),
        notes=(*notes, *_misfit_notes(dispersion, disagreement), *_weak_footing(survey, posterior)),
    )
    if trouble := fit._trouble():
        warnings.warn(trouble, SamplingWarning, stacklevel=2)
    return fit


def _fitted(survey: _periods.Periods, rate: Floats, effects: Floats) -> tuple[pd.DataFrame, Floats]:
    """The periods with their posterior means, and each draw's mean detection."""
    watches = survey.watches
    passing = rate.reshape(len(rate), -1)[:, watches.cell] * np.exp(watches.log_days)
    first, second = map(special.expit, _model.logits(effects, watches))
    alone = np.full(first.shape[1] - second.shape[1], np.nan)
    table = survey.table.assign(
        passing=passing.mean(axis=0),
        detection=first.mean(axis=0),
        second_detection=np.r_[second.mean(axis=0), alone],
    )
    detection = (passing * first).sum(axis=1) / passing.sum(axis=1)
    return table.sort_values(["season", "begin"]), detection


def _named_effects(
    survey: _periods.Periods, effects: Floats, observer_sd: Floats, bunched: bool
) -> dict[str, Floats]:
    named = {"p0": special.expit(effects[:, _model.INTERCEPT])}
    slopes = zip(_periods.WEATHER, effects[:, _model.SLOPES].T, strict=True)
    named |= {name: slope for name, slope in slopes if name in survey.table}
    if survey.observers:
        named |= {"observer": effects[:, _model.OBSERVERS], "observer_sd": observer_sd}
    if bunched:
        named["passage_cv"] = _model.passage_cv(effects[:, _model.LOG_CV], np)
    return named


def _misfit(fitted: pd.DataFrame, cv: float) -> tuple[float, float]:
    """The result's `dispersion` and `disagreement`."""
    mean = fitted["passing"] * fitted["detection"]
    dispersion = ((fitted["whales"] - mean) ** 2).sum() / (mean + (cv * mean) ** 2).sum()
    pairs = fitted.dropna(subset="second_whales")
    passing, p1, p2 = (pairs[name] for name in ("passing", "detection", "second_detection"))
    expected = passing * (p1 + p2 - 2 * p1 * p2) + (1 + cv**2) * (passing * (p1 - p2)) ** 2
    squares = (pairs["whales"] - pairs["second_whales"]) ** 2
    return float(dispersion), float(squares.sum() / expected.sum())


def _pull(rate: Floats, watches: _model.Watches) -> float:
    """How far the zeros at the seasons' ends lower one curve's log level.

    They add minus the whales expected there to the log posterior. That term is proportional to the
    level, and such a tilt moves a normal posterior by its slope times the variance.
    """
    passing = rate.reshape(len(rate), -1)[:, watches.cell] @ np.exp(watches.log_days)
    return float(rate[:, :, [0, -1]].sum(axis=(1, 2)).mean() * np.log(passing).var())


def _misfit_notes(dispersion: float, disagreement: float) -> list[str]:
    if max(dispersion, disagreement) < 1.5:
        return []
    return [
        f"THE MODEL FITS BADLY: the counts vary {dispersion:.1f} times as much as it allows, and "
        f"the two stations differ {disagreement:.1f} times as much. The intervals are too narrow, "
        "and the level may be biased. If whales travel in groups, fit the counts of groups and "
        "multiply by their mean size."
    ]


def _long_tails(years: Floats, abundance: Floats) -> list[str]:
    """Name the seasons whose standard error owes more than a tenth to their largest draw."""
    whole = abundance.std(axis=0, ddof=1)
    rest = np.sort(abundance, axis=0)[:-1].std(axis=0, ddof=1)
    return [
        f"In the season {year:g}, the standard error would be {1 - ratio:.0%} lower without the "
        "largest draw, so it and the covariance will vary with the seed. The median and the limits "
        "do not rest on that draw."
        for year, ratio in zip(years, rest / whole, strict=True)
        if ratio < 0.9
    ]


def _account(survey: _periods.Periods, night_factor: float, season_days: int | None) -> list[str]:
    table = survey.table
    night = "no night factor" if night_factor == 1 else f"a night factor of {night_factor:g}"
    days = f"the season's {_GRAY_WHALE_DAYS} days, " if season_days is None else ""
    return [
        f"Counted: {table['whales'].sum():,.0f} whales in {len(table):,} periods "
        f"({24 * table['days'].sum():,.0f} hours), with {night}. Detection rests on the "
        f"{table['second_whales'].count():,} that two stations watched.",
        f"Taken from the gray whale study: {days}the two curves and the priors. Its switches for "
        "the effects on detection are fixed at on.",
    ]


def _weak_footing(survey: _periods.Periods, posterior: Mapping[str, Floats]) -> list[str]:
    """Warn where the priors, and not the counts, set much of the answer."""
    told = []
    low, high = np.quantile(posterior["detection"], [0.025, 0.975])
    if high > 2.5 * low:
        told.append(
            f"The paired counts barely fix detection ({low:.2f} to {high:.2f}), so the level of "
            "every estimate leans on the prior. It takes more periods with two stations."
        )
    day, rate = np.arange(posterior["rate"].shape[2]), posterior["rate"]
    for k, (year, begin) in enumerate(survey.table.groupby("season")["begin"]):
        outside = (day < int(begin.min())) | (day > begin.max())
        share = np.quantile(rate[:, k, outside].sum(axis=1) / rate[:, k].sum(axis=1), 0.9)
        if share > 0.5:
            told.append(
                f"In the season {year:g}, as much as {share:.0%} of the estimate falls before the "
                "first watch or after the last, where the curves are extrapolated. Check the "
                "season's start and season_days."
            )
    return [caution(text) for text in told]
