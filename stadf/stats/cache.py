"""Where the library keeps what it can make again."""

import hashlib
import io
import os
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from zipfile import ZipFile

import numpy as np
from platformdirs import user_cache_path

from stadf.stats.array_types import Floats


def cache_folder() -> Path:
    """STADF_CACHE_DIR if set, else the user's cache folder. It may not exist yet."""
    chosen = os.environ.get("STADF_CACHE_DIR")
    # Unlike pathlib's, this raises nothing for an unknown ~user.
    return Path(os.path.expanduser(chosen)) if chosen else user_cache_path("stadf")  # noqa: PTH111


def remembered(key: str, make: Callable[[], Floats]) -> Floats:
    """The array stored under `key`, made if it is missing or damaged. An unwritable cache only costs time."""
    path = cache_folder() / "nulls" / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"
    # Read whole, a zip's member is held to its checksum, so damage gives some error and no wrong values.
    with suppress(Exception), ZipFile(path) as archive:
        return np.asarray(np.load(io.BytesIO(archive.read("values.npy"))), dtype=np.float64)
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
