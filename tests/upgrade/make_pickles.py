"""Pickle one result of each kind, with what it showed, for test_pickles.py. make_release.py runs it."""

import lzma
import pickle

import numpy as np
import pandas as pd

import stadf


def results():
    y = 100 + abs(stadf.simulate(200, growth=0.08, seed=1))
    dated = pd.Series(y, pd.date_range("2024-01-01", periods=len(y)))
    found = {
        "gsadf": stadf.gsadf(dated),
        "gstadf": stadf.gstadf(y),
        "episode": stadf.gsadf(y).episodes()[0],
        "variance_profile": stadf.variance_profile(y),
        "screen": stadf.screen(y, scale="level"),
    }
    for name in ("corrected_tadf", "live_tadf", "sign_gsadf", "bz", "sbz"):
        found[name] = getattr(stadf, name)(y, draws=99)
    if hasattr(stadf, "panel_gsadf"):
        found |= {
            "panel_gsadf": stadf.panel_gsadf(stadf.simulate(100, count=3, seed=0).T, draws=99),
            "monitor": stadf.monitor(y, training=80),
            "date_bubble": stadf.date_bubble(y),
            "explosive_root": stadf.explosive_root(y[80:110]),
        }
    return found


def figures(result):
    """Each public attribute that is a number or an array. Wording may change between releases."""
    values = {name: getattr(result, name, None) for name in dir(result) if not name.startswith("_")}
    plain = (int, float, np.ndarray, pd.Series)
    return {name: np.asarray(value).tolist() for name, value in values.items() if isinstance(value, plain)}


def save(path):
    pickled = {name: (pickle.dumps(result), figures(result)) for name, result in results().items()}
    path.write_bytes(lzma.compress(pickle.dumps(pickled)))
