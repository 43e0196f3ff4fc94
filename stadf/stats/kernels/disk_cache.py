"""numba's cache of compiled kernels, made to cost nothing but time when it is damaged, full or read-only."""

import hashlib
import pickle
from contextlib import suppress
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from stadf.stats.cache import cache_folder


class _CheckedFiles:
    """One kernel's files. numba alone stops at an empty one, and runs damaged machine code as it finds it."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def load(self, key: object) -> object:
        # Unpickling damaged bytes can raise anything.
        with suppress(Exception):
            saved_key, digest, code = self._files.load(key)
            # After a failed write, the index may point at the code for other argument types.
            if saved_key == key and digest == _digest(code):
                return pickle.loads(code)
        return None

    def save(self, key: object, compiled: object) -> None:
        code = dumps(compiled)
        entry = key, _digest(code), code
        try:
            self._files.save(key, entry)
        except Exception:
            self.flush()
            self._files.save(key, entry)

    def flush(self) -> None:
        self._files.flush()


class _HealingCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: object) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


def cache_on_disk(compiled: Any) -> None:
    """Try numba's own folders, then ours. If none is writable, each process compiles for itself."""
    configured = numba.config.CACHE_DIR
    for folder in (configured, str(cache_folder() / "kernels")):
        numba.config.CACHE_DIR = folder
        try:
            compiled._cache = _HealingCache(compiled.py_func)
        except (RuntimeError, OSError):
            continue
        else:
            return
        finally:
            numba.config.CACHE_DIR = configured


def _digest(code: bytes) -> bytes:
    return hashlib.sha256(numba.__version__.encode() + code).digest()
