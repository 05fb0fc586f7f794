"""The two stored studies that are too slow for their chapter to rerun."""

import warnings
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from support import ROOT
from whalelib import AssumptionWarning
from whalelib.inputs.printed import read_table


@pytest.fixture
def rerun(monkeypatch, granite_archive):
    monkeypatch.syspath_prepend(ROOT / "notebooks" / "later")

    def replicate(study, seed):
        with warnings.catch_warnings(action="ignore", category=AssumptionWarning):
            return pd.DataFrame(import_module(study).replicate(seed))

    return replicate


def test_the_stored_refit_to_groups_is_current(rerun):
    stored = read_table("later/gray-refits-study", ROOT / "data").query("choice == 'Groups'")
    fresh = rerun("_gray_refits_study", int(stored.seed.iloc[0]))
    assert list(fresh.year) == list(stored.year)
    # A fit that converged has 400 effective draws. Of two such, the medians differ by 0.09 of
    # the posterior's SD, and the SDs by 5%. Each tolerance is four times that.
    assert np.all(np.abs(fresh.estimate / stored.estimate.to_numpy() - 1) < 0.36 * fresh.cv)
    # One far draw can raise a single season's SD by more, hence the median.
    assert np.median(fresh.cv / stored.cv.to_numpy()) == pytest.approx(1, abs=0.2)


def test_a_new_simulated_survey_is_like_the_stored_ones(rerun):
    """Its truth comes from a sampler, so no other processor would repeat a stored row."""
    stored = read_table("later/gray-groups-study", ROOT / "data").drop(columns="seed")
    fresh = rerun("_gray_groups_study", 0).set_index("counted")
    by_method = stored.groupby("counted")
    # With 20 stored surveys, 5 of their SDs is as rare as 4 of a known one.
    distance = ((fresh - by_method.mean()) / by_method.std()).abs()
    assert (distance < 5).all(axis=None), distance
