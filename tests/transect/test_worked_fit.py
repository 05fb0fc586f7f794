"""What is made of the draws, with made-up ones in the sampler's place."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpyro import diagnostics
from scipy import stats

from whalelib import SamplingWarning, transect
from whalelib.transect import _model

pytestmark = pytest.mark.filterwarnings("ignore::whalelib.AssumptionWarning")

YEARS = np.array([1991.0, 1993, 1999])
#: In year t the 2,001 draws run evenly from 1,000 t to 3,000 t whales.
ABUNDANCE = np.outer(np.linspace(1000, 3000, 2001), [1, 2, 3])


@pytest.fixture
def fit():
    posterior = {"abundance": ABUNDANCE, "log_trend": np.log(ABUNDANCE), "r": np.zeros(2001)}
    return transect.TransectFit(
        posterior=posterior | {"small_abundance": np.array([[5, 9, 14], [8, 3, 2]])},
        years=YEARS,
        strata=pd.Index(["a"]),
        diagnostics=pd.DataFrame({"rhat": [1.0, 1.01], "effective_size": [400, 900]}),
        divergences=2,
        notes=(),
        model=transect.TransectModel(max_growth=0.06, recovery=0.3),
    )


def test_the_table(fit):
    table, scale = fit.to_frame(), np.array([1, 2, 3])
    first = {"percentile_20": 1400, "median": 2000, "mean": 2000, "lower": 1050, "upper": 2950}
    for name, whales in first.items():
        assert table[name].to_numpy() == pytest.approx(whales * scale), name
    assert table["cv"].to_numpy() == pytest.approx(np.sqrt((2001**2 - 1) / 12) / 2000)
    assert table["year"].dtype.kind == "i"
    assert list(replace(fit, years=YEARS + 0.5).to_frame()["year"]) == [1991.5, 1993.5, 1999.5]


def test_nmin_and_pbr(fit):
    assert fit.nmin == pytest.approx(4200)
    assert fit.pbr == pytest.approx(4200 * 0.03 * 0.3)


def test_slopes_are_least_squares_on_the_log_scale(fit):
    expected = np.polyfit(YEARS, np.log(fit.posterior["small_abundance"]).T, 1)[0]
    assert fit.slopes() == pytest.approx(expected)
    assert fit.slopes("log_trend") == pytest.approx(fit.slopes("abundance"))


def test_each_limit_of_convergence(fit):
    assert fit.converged and "NOT CONVERGED" not in repr(fit)
    assert not replace(fit, divergences=3).converged
    for change in ({"rhat": [1.0, 1.011]}, {"effective_size": [399, 900]}):
        assert not replace(fit, diagnostics=fit.diagnostics.assign(**change)).converged


def test_the_plots_bars_span_the_intervals(fit):
    (bars,) = fit.plot(Figure().subplots()).containers[0].lines[2]
    assert np.array(bars.get_segments())[..., 1] == pytest.approx(np.outer([1, 2, 3], [1050, 2950]))


@pytest.fixture
def refit(monkeypatch, rng):
    """Fits two chains of 40 made-up draws. Returns the fit, and the seeds that the chains got."""

    def run(level):
        seeds = []
        names = "small_abundance log_small_trend process_sd share_sd dirichlet g0 strip_width"
        names += " large_size size_spread correction expected"

        def chain(data, seed):
            seeds.append(int(seed))
            own = np.random.default_rng(seed)
            sites = {name: np.ones(40) for name in names.split()}
            sites["r"] = own.standard_cauchy(40) + np.linspace(0, 3, 40)
            sites["log_trend"] = np.add.outer(np.resize(level, 40), [-1, 1])
            return sites | {"abundance": np.exp(sites["log_trend"])}, np.arange(40) < 3

        monkeypatch.setattr(_model, "compiled", lambda *_: chain)
        table = {
            "year": [2000, 2001],
            "stratum": "a",
            "area": 9,
            "effort": 5,
            "small": 1,
            "large": 1,
        }
        with pytest.warns(SamplingWarning, match="6 divergences"):
            return transect.fit_transect_trend(pd.DataFrame(table), chains=2, seed=rng), seeds

    return run


def test_chains_are_diagnosed_on_their_normal_scores(refit):
    fit, seeds = refit([7.0])
    # Seeds from a narrow range would sometimes give two chains the same draws.
    assert max(seeds) > 10_000
    scores = stats.norm.ppf((stats.rankdata(fit.posterior["r"]) - 0.5) / 80)
    halves = scores.reshape(4, 20)
    within = halves.var(axis=1, ddof=1).mean()
    rhat = np.sqrt((19 / 20 * within + halves.mean(axis=1).var(ddof=1)) / within)
    size = diagnostics.effective_sample_size(scores.reshape(2, 40))
    assert fit.diagnostics.values.tolist() == [["r", pytest.approx(rhat), pytest.approx(size)]]


@pytest.mark.parametrize(
    ("level", "side"), [([3.6, 4], None), ([3.1, 3.5], "high"), ([11.5, 11.9], "low")]
)
def test_a_limit_of_the_prior_within_two_sds_of_the_median_is_pointed_out(level, side, refit):
    pressed = [note for note in refit(level)[0].notes if "presses on a limit" in note]
    assert [f"too {side}" in note for note in pressed] == ([True] if side else [])


@pytest.mark.parametrize(("nmin", "shown"), [(960, "960"), (12_345, "12,345"), (0.0423, "0.042")])
def test_the_limit_is_printed_without_an_exponent(fit, nmin, shown):
    model = transect.TransectModel(max_growth=2, recovery=1)
    draws = fit.posterior | {"abundance": np.full((2001, 3), float(nmin))}
    assert f"PBR {shown}, with" in repr(replace(fit, posterior=draws, model=model))


def test_divergences_and_slow_mixing_get_different_advice(fit):
    diverged = replace(fit, divergences=50)
    assert "Pass target_accept=0.99." in repr(diverged) and "draws" not in repr(diverged)
    assert "target_accept=0.999" in repr(replace(diverged, _sampling=(2000, 500, 0.99)))
    assert "Merge sparse strata" in repr(replace(diverged, _sampling=(2000, 500, 0.999)))
    slow = replace(fit, diagnostics=fit.diagnostics.assign(effective_size=270))
    assert "Pass draws=6000, warmup=1000." in repr(slow)


def test_an_unknown_setting_is_named_beside_the_known_ones():
    with pytest.raises(TypeError, match=r"no argument 'key'.*trend, truncation"):
        transect.fit_transect_trend(pd.DataFrame(), key="hazard-rate")
