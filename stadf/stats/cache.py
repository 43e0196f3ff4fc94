"""Where the library keeps what it can make again."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder() -> Path:
    """STADF_CACHE_DIR if set, else the user's cache folder. It may not exist yet."""
    chosen = os.environ.get("STADF_CACHE_DIR")
    return Path(chosen).expanduser() if chosen else user_cache_path("stadf")
