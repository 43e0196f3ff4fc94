"""The styles and scripts that ship in the package: the reports' own, and those in templates/desk/."""

import hashlib
from functools import cache
from importlib.resources import files
from pathlib import PurePath
from typing import NamedTuple

_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class StaticFile(NamedTuple):
    content: bytes
    media_type: str
    digest: str


@cache
def static_files() -> dict[str, StaticFile]:
    templates, found = files("stadf.templates"), {}
    for file in (*templates.iterdir(), *(templates / "desk").iterdir()):
        if media_type := _MEDIA_TYPES.get(PurePath(file.name).suffix):
            content = file.read_bytes()
            found[file.name] = StaticFile(content, media_type, hashlib.sha256(content).hexdigest()[:12])
    return found


def static_address(name: str) -> str:
    """It changes with the content, so a browser may keep the file for good."""
    return f"/static/{name}?v={static_files()[name].digest}"
