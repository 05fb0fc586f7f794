import os

import numpy as np
import pytest

from whalelib import ArchiveUnavailableError
from whalelib.inputs.archives import fetch_archive

os.environ["WHALELIB_OFFLINE"] = "1"


@pytest.fixture
def rng():
    """Every test must pass with any seed: try one with WHALELIB_TEST_SEED."""
    return np.random.default_rng(int(os.environ.get("WHALELIB_TEST_SEED", 1)))


def archive_or_skip(name):
    try:
        return fetch_archive(name)
    except ArchiveUnavailableError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def gray_archive():
    archive_or_skip("gray_whale")


@pytest.fixture(scope="session")
def granite_archive():
    return archive_or_skip("granite_canyon")
