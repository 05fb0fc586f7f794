"""Where the chains begin. R-hat means something only if they begin apart."""

import jax
import numpy as np
import pandas as pd

from whalelib.transect import TransectModel, _model, _survey


def test_starts_are_scattered_about_zero_and_less_widely_for_the_stiff_parameters():
    table = {"year": [2000, 2001], "stratum": "a", "area": 9, "effort": 5, "small": 1, "large": 1}
    model = TransectModel()
    data = _model.prepare(_survey.unpack(pd.DataFrame(table), model), model)
    keys = np.arange(600, dtype=np.uint32).reshape(300, 2)

    def named_start(key):
        start, named = _model._start(data, key)
        return named(start)

    starts = jax.jit(jax.vmap(named_start))(keys)
    assert {"level", "r_raw", "logit_mean"} < set(starts)
    for name, values in starts.items():
        scaled = np.asarray(values) / (0.1 if name in ("r_raw", "logit_mean") else 1)
        assert -1 <= scaled.min() < -0.8 and 0.8 < scaled.max() <= 1, name
