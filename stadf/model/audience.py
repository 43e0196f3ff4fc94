"""Who is reading, and so which books they may see."""

from dataclasses import dataclass
from typing import Self

from stadf.errors import InputError
from stadf.settings import BookSettings, Chat, Settings


@dataclass(frozen=True)
class Audience:
    """The readers of some `books`. None stands for the firm, which sees every book."""

    books: frozenset[str] | None = None

    @classmethod
    def of(cls, book: str | None) -> Self:
        """One book's readers, or the firm if there is no name. This undoes `key`."""
        return cls(frozenset([book]) if book else None)

    @property
    def is_firm(self) -> bool:
        return self.books is None

    @property
    def book(self) -> str | None:
        """The book, if they see exactly one."""
        return min(self.books) if self.books and len(self.books) == 1 else None

    @property
    def key(self) -> str:
        """What reports and messages are stored under. Only the firm and a single book ever have any."""
        return "" if self.is_firm else self.book or "*"

    def sees(self, book: str) -> bool:
        return self.books is None or book in self.books


FIRM = Audience()


def audiences(settings: Settings) -> list[Audience]:
    """Those who get a report of their own: the firm, then each configured book's readers."""
    return [FIRM, *(Audience.of(book.name) for book in settings.books)]


def book_named(settings: Settings, name: str) -> BookSettings:
    """The book that a user means, in any letter case."""
    for book in settings.all_books:
        if book.name.casefold() == name.strip().casefold():
            return book
    known = ", ".join(book.name for book in settings.all_books)
    raise InputError(f"There is no book {name[:50]!r} in the settings. Give one of: {known}.")


def addressed_to(settings: Settings, audience: Audience) -> Settings:
    """The settings with this audience's recipients and chat. A book that is gone has neither."""
    if audience.is_firm:
        return settings
    book = next((book for book in settings.books if book.name == audience.book), None)
    own = {"recipients": book.recipients, "send": book.send or settings.email.send} if book else {}
    email = settings.email.model_copy(update=own or {"recipients": ()})
    return settings.model_copy(update={"email": email, "chat": book.chat if book else Chat()})
