"""A result that was pickled under a release loads, and shows the figures that it showed then."""

import lzma
import pickle
import subprocess
import sys

import pandas as pd
import pytest

import stadf
from tests.support.releases import RELEASES
from tests.upgrade.make_pickles import figures

PICKLED = {
    f"{release}-{name}": saved
    for release in RELEASES
    for name, saved in pickle.loads(
        lzma.decompress((release.folder / "results.pickle.xz").read_bytes())
    ).items()
}


@pytest.mark.parametrize("name", PICKLED)
def test_a_released_pickle_loads_as_todays_class(name):
    data, then = PICKLED[name]
    if b"DatetimeIndex" in data and pd.__version__.startswith("2."):
        pytest.skip("pandas 2 cannot load the dates that pandas 3 pickled")
    result = pickle.loads(data)
    assert type(result) is getattr(stadf, type(result).__name__)
    now = figures(result)
    assert then
    for attribute, value in then.items():
        assert now[attribute] == pytest.approx(value, nan_ok=True), attribute
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_a_pickle_loads_in_a_program_that_has_not_imported_stadf():
    data, then = PICKLED["594c1aa-gstadf"]
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).pvalue)"
    assert float(subprocess.check_output([sys.executable, "-c", code], input=data)) == then["pvalue"]
