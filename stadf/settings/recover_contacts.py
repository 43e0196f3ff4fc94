"""Get the mail and chat settings out of broken ones, so that people can be told that the rest is broken."""

import difflib
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from stadf.errors import SettingsError
from stadf.settings.delivery import Chat, Email
from stadf.settings.fields import Section
from stadf.settings.limits import MAX_DEPTH, parsed_json, parsed_toml, read_start
from stadf.settings.load import LOOKALIKES, PREFIX, decoded, find_home, merged, placed
from stadf.settings.model import Settings
from stadf.settings.recipients import recipient, split_recipients

S = TypeVar("S", bound=Section)

_MOST_STATEMENTS = 5000
_MOST_MISSPELT = 200
_STATEMENT = re.compile(r"(?m)^(?=[^\S\n]*(?:\[+ *[A-Za-z]|[\w.\"-]+ *=|```))")
_HEADING = re.compile(r"\s*\[+ *([A-Za-z][\w.]*)")


def salvage_settings(home: Path | str | None = None) -> Settings:
    """Whatever cannot be read takes its default, which never sends less safely."""
    try:
        folder = find_home(home)
    except SettingsError:
        folder = Path(home or os.environ.get(f"{PREFIX}HOME") or ".")
    values = _from_file(folder)
    for name, value in os.environ.items():
        if name.upper().startswith(PREFIX) and value:
            values = merged(values, _nested(name[len(PREFIX) :].split("__", MAX_DEPTH), value))
    sections = _respelt(values, Settings)
    email = _respelt(sections.get("email"), Email)
    email["recipients"] = _good_recipients(email.get("recipients"))
    if not (email.get("password") or email.get("oauth2")):
        email.pop("username", None)
    chat = _respelt(sections.get("chat"), Chat)
    return placed(Settings(home=folder, email=_valid_part(email, Email), chat=_valid_part(chat, Chat)))


def _from_file(folder: Path) -> dict[str, Any]:
    for name in LOOKALIKES:
        with suppress(OSError, ValueError):
            text = decoded(read_start(folder / name))
            try:
                return _lowered(parsed_toml(text))
            except ValueError:
                return _statement_by_statement(text)
    return {}


def _statement_by_statement(text: str) -> dict[str, Any]:
    values: dict[str, Any] = {}
    section: list[str] = []
    for statement in _STATEMENT.split(text)[:_MOST_STATEMENTS]:
        if heading := _HEADING.match(statement):
            section = heading[1].split(".", MAX_DEPTH)
            continue
        # The slip may be a stray line under a good one.
        for attempt in (statement, statement.partition("\n")[0]):
            with suppress(ValueError):
                values = merged(values, _nested(section, _lowered(parsed_toml(attempt))))
                break
    return values


def _nested(keys: list[str], value: Any) -> Any:
    if keys:
        return {keys[0].lower(): _nested(keys[1:], value)}
    return value


def _lowered(table: dict[str, Any]) -> dict[str, Any]:
    return {key.lower(): _lowered(item) if isinstance(item, dict) else item for key, item in table.items()}


def _respelt(table: Any, model: type[Section]) -> dict[str, Any]:
    """The model's keys, with a misspelt one standing in for the one that is missing."""
    if isinstance(table, list) and table:
        table = table[0]
    if isinstance(table, str):
        with suppress(ValueError, TypeError):
            table = _lowered(dict(parsed_json(table)))
    if not isinstance(table, dict):
        return {}
    known = {key: value for key, value in table.items() if key in model.model_fields}
    for key in [key for key in table if key not in known][:_MOST_MISSPELT]:
        for near in difflib.get_close_matches(key, model.model_fields, n=1, cutoff=0.75):
            both_tables = isinstance(table[key], dict) and isinstance(known.get(near), dict)
            known[near] = merged(table[key], known[near]) if both_tables else known.get(near, table[key])
    return known


def _good_recipients(given: Any) -> list[str]:
    good = []
    with suppress(ValueError, TypeError):
        for piece in split_recipients(given):
            with suppress(ValueError, TypeError):
                good.append(recipient(piece))
    return good


def _valid_part(values: dict[str, Any], model: type[S]) -> S:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        wrong = {problem["loc"][0] for problem in error.errors() if problem["loc"]}
    kept = {key: value for key, value in values.items() if key not in wrong}
    return _valid_part(kept, model) if wrong else model()
