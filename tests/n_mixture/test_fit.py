import os
import warnings
from dataclasses import replace

import jax
import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from support import ROOT
from whalelib import AssumptionWarning, InputError, fit_n_mixture, fit_trend
from whalelib.n_mixture import _laplace, _model, _periods, _sampler, simulate_counts
from whalelib.n_mixture import fit as fitting
from whalelib.n_mixture._diagnostics import diagnose
from whalelib.n_mixture._stages import CurveDraws, Stages

SEED = int(os.environ.get("WHALELIB_TEST_SEED", 1))
TRUTH = np.array([9000, 7500, 6000])


@pytest.fixture(scope="module")
def fit(example):
    with warnings.catch_warnings(action="error"):
        return fit_n_mixture(
            example, season_start="2021-12-01", night_factor=2, night_factor_se=0.2, seed=SEED
        )


@pytest.fixture(scope="module")
def survey(example):
    return _periods.unpack(example, 90, "2021-12-01")


def by_day(fit):
    return fit.posterior["abundance"] / fit.posterior["night_factor"][:, None]


def test_a_simulated_truth_is_recovered(fit):
    assert fit.converged
    draws = np.log(by_day(fit))
    assert (np.abs(draws.mean(axis=0) - np.log(TRUTH)) < 3 * draws.std(axis=0)).all()
    # No wider than either curve alone, by JAGS.
    assert (draws.std(axis=0) < 0.12).all()
    for name, truth in {"beaufort": -0.1, "visibility": -0.3}.items():
        assert abs(fit.posterior[name].mean() - truth) < 3 * fit.posterior[name].std() < 0.35
    assert stats.pearsonr(fit.posterior["observer"].mean(axis=0), range(6))[0] > 0.8
    assert 0.6 < fit.dispersion < 1.4 and 0.6 < fit.disagreement < 1.5


@pytest.mark.parametrize("name", ["common", "specific"])
def test_each_curve_agrees_with_jags(survey, rng, name):
    reference = pd.read_csv(ROOT / "tests/reference/n-mixture-jags.csv", comment="#")
    reference = reference[reference.curve == name].set_index("quantity")
    stages = Stages(watches=survey.watches, seasons=3, bunched=False, rng=rng)
    draws = stages.fit_curve(_model.curves(3, 90, 6)[name], chains=4, warmup=100, draws=500)
    columns = ["sd[1]", "sd[2]", "sd[3]", "observer_sd", "beaufort", "visibility"]
    ours = pd.DataFrame(
        np.c_[draws.sd, draws.detection[:, _model.SLOPES], np.exp(draws.log_rate).sum(axis=2)],
        columns=[*columns, "total[1]", "total[2]", "total[3]"],
    )[reference.index]
    error = reference.sd * np.sqrt(1 / reference.effective + 1 / 400)
    assert ((ours.mean() - reference["mean"]).abs() < 4 * error).all()
    totals = reference.index.str.startswith("total")
    assert np.allclose(ours.std()[totals], reference.sd[totals], rtol=0.2)


def test_the_result_carries_the_night_factor_in_its_covariance(fit):
    table = fit.to_frame()
    assert list(table.year) == [2021, 2022, 2023]
    assert np.allclose(table.estimate, 2 * np.median(by_day(fit), axis=0), rtol=0.02)
    assert ((table.lower < table.estimate) & (table.estimate < table.upper)).all()
    assert np.allclose(np.diag(fit.covariance), table.se**2)
    shared = fit.log_covariance - np.cov(np.log(by_day(fit)), rowvar=False)
    assert np.allclose(shared, 0.01, rtol=0.25)
    assert fit_trend(table, covariance=fit.covariance).to_frame().size
    assert "in 207 periods (310 hours)" in repr(fit) and "the 69 that two" in repr(fit)


def test_each_day_takes_one_curve_or_the_other(fit):
    rate, common, specific = (fit.posterior[f"{x}rate"] for x in ("", "common_", "specific_"))
    assert ((rate == common) | (rate == specific)).all()
    unwatched = (rate == common)[:, :, 13:78:3]
    assert unwatched.mean() == pytest.approx(0.5, abs=0.01)


def test_the_third_stage_agrees_with_importance_sampling(survey, rng):
    """For one pair of curves, from a start far from the answer."""
    watches, curve, draws = survey.watches, _model.curves(3, 90, 6)["specific"], 2000
    hump = np.log(TRUTH[:, None] * stats.norm.pdf(np.arange(90), [[44], [47], [42]], 11))
    rates = hump - 0.15, hump + 0.1 * np.cos(np.arange(90) / 5)
    information = _laplace.approximate(watches, curve, 3, False)[1]
    start = np.tile(np.r_[1.0, 0, -0.1, np.zeros(7)], (draws, 1))
    given = [
        CurveDraws(
            log_rate=np.tile(rate, (draws, 1, 1)),
            detection=start + rng.normal(0, 0.05, start.shape),
            sd=np.full((draws, 1), 0.5),
            divergences=0,
            diagnostics=pd.DataFrame(),
            information=information,
        )
        for rate in rates
    ]
    stages = Stages(watches=watches, seasons=3, bunched=False, rng=rng)
    chance, detection, sd = stages.choose_days(*given, curve, moves=15)

    sampled = np.c_[np.delete(detection, _model.LOG_CV, axis=1), np.log(sd)]
    proposal = stats.multivariate_t(sampled.mean(axis=0), np.cov(sampled.T), df=4)
    points = proposal.rvs(3000, random_state=rng)
    points = points[points[:, -1] < np.log(2)]
    log_weights, chances = -proposal.logpdf(points), []
    for k, point in enumerate(points):
        effects = np.insert(point[:-1], _model.LOG_CV, 0)
        days = np.array(
            [
                np.bincount(
                    watches.cell, _model.log_likelihood(x, effects, watches, False, np), 270
                )
                - (np.exp(x) * np.isin(range(90), [0, 89])).ravel()
                for x in rates
            ]
        )
        log_weights[k] += np.logaddexp(*days).sum()
        chances.append(special.expit(days[0] - days[1]))
    log_weights += stats.logistic.logpdf(points[:, 0]) + points[:, -1]
    log_weights += stats.norm.logpdf(points[:, 1:3], 0, 10).sum(axis=1)
    log_weights += stats.norm.logpdf(points[:, 3:-1], 0, np.exp(points[:, -1:])).sum(axis=1)
    weights = special.softmax(log_weights)
    assert 1 / (weights @ weights) > 300
    assert np.allclose(chance.mean(axis=0).ravel(), weights @ chances, atol=0.025)
    spread = np.sqrt(weights @ (points - weights @ points) ** 2)
    assert (np.abs(sampled.mean(axis=0) - weights @ points) < 0.25 * spread).all()
    assert np.allclose(sampled.std(axis=0), spread, rtol=0.25)


def test_the_samplers_coordinates_have_the_jacobian_that_they_claim(survey, rng):
    curve = _model.curves(3, 90, 6)["specific"]
    coordinates = _laplace.approximate(survey.watches, curve, 3, False)[0]

    def mapped(point):
        effects, sd, claimed = _sampler.effects_at(point, curve, coordinates)
        return jax.numpy.concatenate([effects, sd]), claimed

    points = rng.normal(size=(4, len(curve.fixed_sd) + len(curve.limit)))
    matrices, claimed = jax.jit(jax.vmap(jax.jacfwd(mapped, has_aux=True)))(points)
    assert np.ptp(claimed) > 0.3
    assert np.ptp(np.linalg.slogdet(np.asarray(matrices, float))[1] - claimed) < 0.02


def test_chains_that_diverge_or_mix_slowly_are_run_again(survey, rng, monkeypatch):
    curve, tried = _model.curves(3, 90, 6)["common"], []

    def chain(watches, curve, coordinates, start, seed, accept, thin):
        tried.append((accept, thin))
        noise = np.random.default_rng(seed).normal(0, 0.1, (5000, len(start)))
        noise = noise if thin > 1 else noise + start
        return noise[:, :-4], noise[:, -4:], np.full(5000, accept < 0.99)

    monkeypatch.setattr(_sampler, "compiled", lambda *example, **fixed: chain)
    stages = Stages(watches=survey.watches, seasons=3, bunched=False, rng=rng)
    assert stages.fit_curve(curve, chains=2, warmup=1, draws=5000).divergences == 0
    assert tried[::2] == [(0.8, 1), (0.95, 4), (0.99, 4)]


def test_the_pull_of_the_invented_zeros_is_what_undoing_them_gives(survey, rng):
    level = np.exp(rng.normal(0, 0.03, 4000))
    rate = level[:, None, None] * np.full((3, 90), 4.0)
    # Zeros of whales seen would cost the same at every level.
    undone = np.average(np.log(level), weights=np.exp(24 * level)) - np.log(level).mean()
    assert fitting._pull(rate, survey.watches) == pytest.approx(undone, rel=0.1)


def test_groups_are_told_as_a_bad_fit(fit, rng):
    groups = simulate_counts(fit.fitted, sizes=[1] * 10, seed=rng)
    misfit = fitting._misfit(groups, 0)
    assert min(misfit) > 1.5
    assert "FITS BADLY" in fitting._misfit_notes(*misfit)[0]
    assert not any("FITS BADLY" in note for note in fit.notes)


def test_an_answer_that_leans_on_the_priors_warns(fit, survey):
    vague = {"detection": np.linspace(0.2, 0.9, 100)}
    with pytest.warns(AssumptionWarning, match="barely fix detection"):
        fitting._weak_footing(survey, fit.posterior | vague)
    early = replace(survey, table=survey.table.query("season > 2021 or begin < 40"))
    with pytest.warns(AssumptionWarning, match="season 2021, as much as .* extrapolated"):
        fitting._weak_footing(early, fit.posterior)


def test_a_fit_that_did_not_converge_says_so(fit, rng):
    apart = rng.normal(size=(2000, 1)) + np.repeat([[0], [0], [0], [1]], 500, axis=0)
    unmixed = replace(fit, diagnostics=diagnose({"x": apart}, 4))
    assert not unmixed.to_frame().converged.any() and "four times the draws" in repr(unmixed)
    assert unmixed.plot().get_title() == "NOT CONVERGED"
    assert "more draws" not in repr(diverged := replace(fit, divergences=100))
    assert not diverged.converged and "leave out seasons" in repr(diverged)


@pytest.mark.parametrize(
    "option",
    [{"draws": 2}, {"season_days": 90.5}, {"night_factor": 0}, {"distribution": "normal"}],
)
def test_an_impossible_option_is_refused(example, option):
    with pytest.raises(InputError, match=next(iter(option))):
        fit_n_mixture(example, **option)


def test_a_standard_error_that_rests_on_one_draw_is_named():
    # The SD of 1, 2, 3 and 4 is 1.29. A fifth draw of 4 leaves it at 1.30, and one of 10 at 3.54.
    draws = np.array([[1, 10], [2, 2], [3, 3], [4, 4], [4, 1]])
    (note,) = fitting._long_tails(np.array([2001, 2002]), draws)
    assert "season 2002, the standard error would be 63% lower" in note
