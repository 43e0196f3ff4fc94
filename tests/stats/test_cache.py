import numpy as np
import pytest

from stadf.stats.cache import cache_folder, remembered

VALUES = np.arange(9000.0)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data.replace(b"(9000,)", b"(1000,)"),
        lambda data: data.replace(b"(9000,)", b"(9000,("),
        lambda data: data.replace(b"PK\x01\x02-\x03-", b"PK\x01\x02-\x03\xff"),
    ],
    ids=["shape", "header", "version"],
)
def test_a_damaged_array_is_made_again(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("STADF_CACHE_DIR", str(tmp_path))
    remembered("key", lambda: VALUES)
    (path,) = tmp_path.rglob("*.npz")
    damaged = damage(path.read_bytes())
    assert damaged != path.read_bytes()
    path.write_bytes(damaged)
    assert np.array_equal(remembered("key", lambda: VALUES), VALUES)
    assert np.array_equal(remembered("key", pytest.fail), VALUES)


def test_a_folder_under_an_unknown_user_is_taken_as_written(monkeypatch):
    monkeypatch.setenv("STADF_CACHE_DIR", "~no-such-user/cache")
    assert cache_folder().name == "cache"
