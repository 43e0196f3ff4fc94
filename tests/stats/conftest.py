import pandas as pd
import pytest


@pytest.fixture(scope="package", autouse=True)
def private_cache(tmp_path_factory):
    """Simulated nulls go to a folder of this run's own, so none is left over from an earlier one."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STADF_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def closes(shared):
    def read(asset):
        return pd.read_csv(shared / f"data/coinmetrics/{asset}.csv", index_col=0, parse_dates=True)["close"]

    return read
