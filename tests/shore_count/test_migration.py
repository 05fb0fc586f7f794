import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from support import assert_mean, assert_share, reference
from whalelib import InputError, fit_migration

# The reference watches fall at random, so some overlap, and some seasons have no hump.
pytestmark = pytest.mark.filterwarnings("ignore::whalelib.AssumptionWarning")

WATCHES = dict(list(reference("migration-simulated-watches").groupby("shape")))


def test_a_constant_rate_by_hand():
    begin = np.arange(30.0)
    watches = pd.DataFrame({"begin": begin, "end": begin + 0.25, "whales": 5})
    assert fit_migration(watches, 30, anchors="none").total == pytest.approx(20 * 30)


@pytest.mark.parametrize(("each", "warned"), [(1, True), (5, False)])
def test_a_few_whales_with_no_scatter_get_a_warning(each, warned):
    begin = np.arange(25.0)
    watches = pd.DataFrame({"begin": begin, "end": begin + 0.25, "whales": each})
    notes = " ".join(fit_migration(watches, 25, anchors="none", rank=3).notes)
    assert ("too small" in notes) == warned
    assert ("only 25 whales" in notes and "at least 0.20" in notes) == warned


@pytest.mark.parametrize("case", list(reference("migration-mgcv").itertuples()))
def test_agrees_with_mgcv(case):
    fit = fit_migration(WATCHES[case.shape], anchors=case.anchors)
    # mgcv stops near a minimum of the score, so ours may be a little lower but never higher.
    assert case.gcv * (1 - 1e-4) <= fit.gcv <= case.gcv * (1 + 1e-7)
    assert fit.total == pytest.approx(case.total, rel=1e-4)
    assert (fit.se, fit.edf, fit.dispersion) == pytest.approx(
        (case.se, case.edf, case.dispersion), rel=2e-3
    )


def test_a_log_linear_rate_gives_the_poisson_regression():
    begin = np.arange(60.0)
    whales = 10 * np.exp(begin / 30) * (1 + 0.1 * (-1) ** begin)
    watches = pd.DataFrame({"begin": begin, "end": begin + 1, "whales": whales})
    glm = sm.GLM(whales, sm.add_constant(begin), sm.families.Poisson()).fit()
    fit = fit_migration(watches, 60, anchors="none")
    assert fit.rate(begin + 0.5) == pytest.approx(glm.fittedvalues, rel=1e-3)


def test_recovers_the_whales_that_passed(rng):
    def rate(t):
        return 400 * np.exp(-(((t - 45) / 15) ** 2))

    begin = np.arange(10, 80) + 0.3
    watches = pd.DataFrame({"begin": begin, "end": begin + 0.4})
    mean = rate(np.arange(90) + 0.5).sum()
    fits = [
        fit_migration(watches.assign(whales=3 * rng.poisson(0.4 * rate(begin + 0.2) / 3)))
        for _ in range(150)
    ]
    # The slack is for smoothing bias: a tenth of the standard error.
    assert_mean([fit.total for fit in fits], mean, slack=0.1 * fits[0].se)
    # Eq. 25 predicts a new season's passage, so it adds that passage's own variance.
    assert_share([abs(f.total - 3 * rng.poisson(mean / 3)) < 1.96 * f.se for f in fits], 0.95)


def test_scaling_the_counts_or_shuffling_the_rows_changes_nothing_else(rng):
    for watches in WATCHES.values():
        fit, k = fit_migration(watches), rng.uniform(0.5, 3)
        other = watches.assign(whales=k * watches.whales).sample(frac=1, random_state=rng)
        assert fit_migration(other).total == pytest.approx(k * fit.total, rel=1e-6)


def test_a_refit_equals_a_fresh_fit(rng):
    watches = WATCHES["twin"]
    whales = watches.whales * rng.uniform(1.3, 1.5, len(watches))
    refit, fresh = (
        fit_migration(watches).refit(whales),
        fit_migration(watches.assign(whales=whales)),
    )
    assert (refit.total, refit.se) == pytest.approx((fresh.total, fresh.se), rel=1e-7)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda w: w.assign(whales=0), "no whales"),
        (lambda w: w.assign(whales=-1), "row 0: whales must be at least 0"),
        (lambda w: w.assign(end=w.begin), "row 0: end is not after begin"),
        (lambda w: w.assign(end=w.end + 90), "past season_days"),
        (lambda w: w.head(5), "distinct times"),
        (lambda w: w.head(0), "no rows"),
    ],
)
def test_bad_watches_are_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        fit_migration(change(WATCHES["hump"]))
