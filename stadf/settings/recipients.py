"""Lists of mail addresses as people write and paste them. Each address is kept or refused, never dropped."""

import re
from email.utils import parseaddr
from typing import Any

from stadf.settings.limits import parsed_json

_LONGEST_ADDRESS = 998
# A quoted name or a comment may hold separators, and even an @.
_ASIDE = re.compile(r'(?<!\\)"(?:\\.|[^"\\])*"|\([^()]*\)')
_BETWEEN_SEPARATORS = re.compile(r"[^,;\r\n\uff0c\uff1b\u3001]+")
_BARE = r"[^\s@<>]+@[^\s@<>\0]+(?![^\s<\0])"
_ONE = re.compile(rf"(?:[^@<>]*<[^<>@]*@[^<>@]*>|[\s\0]*{_BARE})[\s\0]*")
_WORDS_AFTER = re.compile(r"@[^\s<>]+\s+[^\s\0>]")
_NAME = re.compile(r"(?<![^,;\r\n>])[^,;\r\n<>]+(?=<)")
_NEEDS_QUOTES = re.compile("[@\uff0c\uff1b\u3001]")
_MORE_THAN_A_NAME = re.compile(r'\S@[^\s@]+[.\s]|["()\\]')


def mail_address(value: str) -> str:
    if len(value) > _LONGEST_ADDRESS:
        raise ValueError(f"a mail address has at most {_LONGEST_ADDRESS} characters; shorten it or its name")
    try:
        local, _, domain = parseaddr(value)[1].partition("@")
    except RecursionError:  # brackets within brackets
        local = domain = ""
    if not (local and domain and value.isprintable()):
        raise ValueError(f"{value!r} is not a mail address; write one such as risk@example.com")
    return value.strip()


def recipient(value: str) -> str:
    masked = _masked(value)
    if masked.count("@") != 1 or _WORDS_AFTER.search(masked):
        raise ValueError(
            f"{value!r} is not a mail address; write each as risk@example.com or as "
            '"Doe, Ann" <ann@example.com>, with commas between them'
        )
    return mail_address(value)


def split_recipients(value: Any) -> Any:
    """One item for each address, however they were joined. What is no text is left for pydantic to refuse."""
    if isinstance(value, str):
        value = parsed_json(value) if value.lstrip().startswith("[") else [value]
    if not isinstance(value, list | tuple):
        return value
    return [piece for item in value for piece in (_split(item) if isinstance(item, str) else [item])]


def without_repeats(recipients: tuple[str, ...]) -> tuple[str, ...]:
    first: dict[tuple[str, str], str] = {}
    for address in recipients:
        local, _, domain = parseaddr(address)[1].rpartition("@")
        first.setdefault((local, domain.lower()), address)
    return tuple(first.values())


def _split(text: str) -> list[str]:
    text = text.strip()
    # `docker run --env-file` keeps the quotes around a value.
    if re.fullmatch(r'"[^"]*"', text):
        text = text[1:-1]
    text = _with_odd_names_quoted(text)
    parts = (text[part.start() : part.end()] for part in _BETWEEN_SEPARATORS.finditer(_masked(text)))
    return [piece.strip() for part in parts if part.strip() for piece in _split_at_spaces(part)]


def _with_odd_names_quoted(text: str) -> str:
    """The name in `Risk @ Desk <risk@example.com>` is no address, though it needs quotes to be read so."""
    for found in reversed(list(_NAME.finditer(_masked(text)))):
        start, end = found.span()
        name = text[start:end].strip()
        if _NEEDS_QUOTES.search(name) and not _MORE_THAN_A_NAME.search(name):
            text = f'{text[:start]} "{name}" {text[end:]}'
    return text


def _split_at_spaces(text: str) -> list[str]:
    masked, pieces, start = _masked(text), [], 0
    while found := _ONE.match(masked, start):
        pieces.append(text[start : found.end()])
        start = found.end()
    return [text] if text[start:].strip() else pieces


def _masked(text: str) -> str:
    """The same length, with quoted text as letters and comments as NULs."""
    return _ASIDE.sub(lambda aside: ("x" if aside[0][0] == '"' else "\0") * len(aside[0]), text)
