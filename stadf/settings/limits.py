"""Parse TOML and JSON within the limits on the settings' size and depth."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

MAX_BYTES = 250_000
MAX_DEPTH = 16

Parsed = TypeVar("Parsed")

# A text that is never closed runs to the end, so that no place is searched twice.
_TEXTS = (
    r'"{3}(?:[^"\\]+|\\.|"(?!""))*"*',
    r'"(?:[^"\\\n]+|\\.)*"?',
    r"'{3}(?:[^']+|'(?!''))*'*",
    r"'[^'\n]*'?",
)
_TEXT_OR_COMMENT = re.compile("|".join((*_TEXTS, r"#[^\n]*")), re.DOTALL)
_DEEP_KEY = re.compile(rf"(?:\.[\w \t-]*){{{MAX_DEPTH}}}")


class NestingError(ValueError):
    def __init__(self) -> None:
        super().__init__(f"nested more than {MAX_DEPTH} levels deep, the limit")


def read_start(path: Path) -> bytes:
    """Enough of a file to tell whether it is too large."""
    with path.open("rb") as file:
        return file.read(MAX_BYTES + 1)


def parsed_toml(text: str) -> dict[str, Any]:
    # tomllib needs time and memory in the square of a dotted key's depth.
    if _DEEP_KEY.search(_TEXT_OR_COMMENT.sub("", text)):
        raise NestingError
    try:
        return check_nesting(tomllib.loads(text))
    except RecursionError:
        raise NestingError from None


def parsed_json(text: str) -> Any:
    try:
        return check_nesting(json.loads(text))
    except RecursionError:
        raise NestingError from None


def check_nesting(values: Parsed) -> Parsed:
    level: list[Any] = [values]
    for _ in range(MAX_DEPTH + 1):
        containers = [
            one.values() if isinstance(one, dict) else one for one in level if isinstance(one, dict | list)
        ]
        level = [item for container in containers for item in container]
    if level:
        raise NestingError
    return values
