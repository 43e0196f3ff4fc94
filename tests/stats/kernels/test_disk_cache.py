import errno

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from stadf.stats.kernels.jit import kernel

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


def fresh_kernel():
    """As a new process has it: known only to the cache on disk."""

    def shifted(value):
        return value + 0x12345678

    return kernel(shifted)


def was_cached(value=1):
    compiled = fresh_kernel()
    assert compiled(value) == value + 0x12345678
    return bool(compiled.stats.cache_hits)


@pytest.mark.parametrize(
    ("files", "damage"),
    [
        ("*.nbi", lambda data: b""),
        ("*.nbi", lambda data: data[:-20]),
        ("*.nbc", lambda data: b""),
        ("*.nbc", lambda data: data.replace(b"\x78\x56\x34\x12", b"\x79\x56\x34\x12")),
    ],
    ids=["empty index", "cut index", "empty code", "changed code"],
)
def test_a_damaged_cache_is_written_again(tmp_path, files, damage):
    assert not was_cached()
    (path,) = tmp_path.rglob(files)
    path.write_bytes(damage(path.read_bytes()))
    assert [was_cached(), was_cached()] == [False, True]


@pytest.mark.parametrize("fault", [errno.ENOSPC, errno.EROFS])
def test_a_cache_that_takes_no_writes_costs_only_time(monkeypatch, fault):
    def refuse(*_):
        raise OSError(fault, "refused")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", refuse)
    assert [was_cached(), was_cached()] == [False, False]


def test_code_for_other_types_is_never_run(tmp_path):
    assert [was_cached(1), was_cached(0.5)] == [False, False]
    first, second = sorted(tmp_path.rglob("*.nbc"))
    second.write_bytes(first.read_bytes())
    assert not was_cached(0.5)
