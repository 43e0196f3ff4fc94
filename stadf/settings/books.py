"""The settings of the holdings, and of each book."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator

from stadf.settings.delivery import Chat, Recipients
from stadf.settings.fields import Section, Upper, Word
from stadf.settings.risk import RiskLimits

# The one book of a home that has no [[books]].
MAIN = "main"
_SAFE_NAME = re.compile(r"[A-Za-z0-9]([A-Za-z0-9 _.-]{0,38}[A-Za-z0-9])?")
# Windows takes these for devices, whatever follows a dot.
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


class Holdings(Section):
    """What the readers hold. A relative path starts at the home folder. Each book starts from these."""

    file: Path | None = None
    currency: Upper | None = None
    watch: bool = False
    max_age: int = Field(7, ge=0)
    aliases: dict[str, str] = Field(default_factory=dict)
    snapshots: Annotated[Literal["refuse", "latest"], Word] = "refuse"
    limits: RiskLimits = RiskLimits()


def _as_chat(value: Any) -> Any:
    return {"urls": value} if isinstance(value, str | list | tuple) else value


class BookSettings(Holdings):
    """One fund's positions and readers. Without a `file`, its rows are picked from the shared one."""

    name: str
    recipients: Recipients = ()
    chat: Annotated[Chat, BeforeValidator(_as_chat)] = Chat()
    send: Annotated[Literal["always", "changes"], Word] | None = None

    @field_validator("name")
    @classmethod
    def _safe_in_a_path(cls, name: str) -> str:
        if not _SAFE_NAME.fullmatch(name) or ".." in name or _DEVICE.fullmatch(name):
            raise ValueError(
                f"{name[:50]!r} cannot name a folder; use up to 40 letters and digits, "
                "with only spaces, dots, hyphens or underscores between them"
            )
        return name

    def inheriting(self, holdings: Holdings) -> Self:
        """With the values of `holdings` for the keys that it does not set, and with the aliases of both."""
        unset = Holdings.model_fields.keys() - self.model_fields_set - {"file"}
        values = {key: getattr(holdings, key) for key in unset}
        return self.model_copy(update=values | {"aliases": holdings.aliases | self.aliases})


def distinct_books(books: tuple[BookSettings, ...]) -> tuple[BookSettings, ...]:
    """Letter case tells neither two folders apart on every disk, nor two books in a file's column."""
    seen = set()
    for book in books:
        if book.name.casefold() in seen:
            raise ValueError(f"two books are named {book.name}; give each a name of its own")
        seen.add(book.name.casefold())
    return books
