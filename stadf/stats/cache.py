"""Where the library keeps what it can make again."""

import hashlib
import os
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
from platformdirs import user_cache_path

from stadf.stats.array_types import Floats


def cache_folder() -> Path:
    """STADF_CACHE_DIR if set, else the user's cache folder. It may not exist yet."""
    chosen = os.environ.get("STADF_CACHE_DIR")
    return Path(chosen).expanduser() if chosen else user_cache_path("stadf")


def remembered(key: str, make: Callable[[], Floats]) -> Floats:
    """The array stored under `key`, made if it is missing or damaged. An unwritable cache only costs time."""
    path = cache_folder() / "nulls" / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"
    # A zip file carries a checksum, so damage shows as an error and not as wrong critical values.
    with suppress(OSError, ValueError, EOFError, KeyError, BadZipFile), path.open("rb") as file:
        return np.asarray(np.load(file)["values"], dtype=np.float64)
    values = make()
    draft = path.with_suffix(f".{uuid.uuid4().hex}.part")
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                np.savez(file, values=values)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    return values
