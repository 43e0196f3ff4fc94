"""Positions are private, so a new home is its owner's alone.

Whatever stadf makes is closed to those to whom its folder is closed. So a private home stays private, and
one that its owner has opened, such as to share `reports/`, stays open.
"""

import os
from contextlib import suppress
from pathlib import Path

_OWNER, _GROUP, _OTHERS = 0o700, 0o070, 0o007
# What a user may put in a folder before stadf has made it a home.
_PREPARED = {"holdings.csv", "templates"}


def make_home(home: Path) -> None:
    """A folder that is in use already keeps its permissions."""
    home.mkdir(_OWNER, parents=True, exist_ok=True)
    # A mounted volume may belong to another user, and `stadf check` then says that it is open.
    with suppress(OSError):
        if {path.name for path in home.iterdir()} <= _PREPARED:
            home.chmod(_OWNER)


def make_folder(folder: Path) -> None:
    if not folder.is_dir():
        if folder.parent != folder:
            make_folder(folder.parent)
        folder.mkdir(_allowed_in(folder.parent), exist_ok=True)


def make_file(path: Path) -> None:
    """Create it empty, with its folder, unless it exists."""
    make_folder(path.parent)
    if not path.exists():
        path.touch(_allowed_in(path.parent) & 0o666)


def is_open(home: Path) -> bool:
    """Whether other users of this machine can enter it. Windows keeps its permissions elsewhere."""
    return os.name == "posix" and home.is_dir() and bool(home.stat().st_mode & 0o011)


def _allowed_in(folder: Path) -> int:
    mode = folder.stat().st_mode
    return _OWNER | sum(users for users in (_GROUP, _OTHERS) if mode & users)
