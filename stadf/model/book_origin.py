"""Where a book came from and whom it was for, so that one fund's positions never reach another's readers."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from stadf.settings import BookSettings, Settings

FILE_NAME = "holdings.csv"


def holdings_path(settings: Settings, book: BookSettings) -> Path:
    """The book's own file, or else the one that the books share."""
    # Path.expanduser raises for an unknown user.
    return settings.home / os.path.expanduser(book.file or settings.holdings.file or FILE_NAME)  # noqa: PTH111


@dataclass(frozen=True, kw_only=True)
class BookOrigin:
    """The file that a night read a book from, a hash of its rows, and who then got the book's mail."""

    file: str
    digest: str
    recipients: tuple[str, ...]
    # Whether the settings name the book. Only then can its file and all its readers change at once.
    named: bool = False

    @classmethod
    def of(cls, settings: Settings, book: BookSettings, digest: str) -> Self:
        """A path inside the home is kept relative, so that a restored home still knows its own files."""
        path, home = holdings_path(settings, book), settings.home
        return cls(
            file=(path.relative_to(home) if path.is_relative_to(home) else path).as_posix(),
            digest=digest,
            recipients=book.recipients if settings.books else settings.email.recipients,
            named=bool(settings.books),
        )

    def is_foreign_to(self, now: Self) -> bool:
        """Whether the settings now point at another fund, whose readers must not see this one."""
        known, readers = ({address.casefold() for address in one.recipients} for one in (self, now))
        if readers <= known:
            return False
        if self.file != now.file:
            return True
        return not now.named and self.digest != now.digest and bool(known) and known.isdisjoint(readers)
