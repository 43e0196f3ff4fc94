"""Every book side by side, for the firm's risk team. Nothing is netted across books."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from stadf.books.exposure import exposure_of
from stadf.books.sides import Sides, sides_by_coin
from stadf.model.books import FLAGGED, BookDay
from stadf.report.nightly.asset_view import LONGEST_NAME
from stadf.report.nightly.books.holdings_view import BookView, stake
from stadf.report.nightly.books.move_view import move_line
from stadf.report.nightly.coin_table import Badge
from stadf.report.nightly.coin_view import Coin
from stadf.report.text import book_move
from stadf.report.text.books import book_notes
from stadf.report.text.formats import MISSING, joined, money, one_line, percent

_LABELS = {"unwatched": "Not watched", "untested": "No verdict"}
_MOST_IN_FULL = 5
_UNREAD = "Could not be read, so its risk is unknown."


class BookFigures(NamedTuple):
    """A book's cells in the table. `hurt` is its share in a crash, off its peg or short in a rally."""

    gross: str = ""
    flagged: str = MISSING
    hurt: str = MISSING
    move: str = ""
    move_share: str = MISSING


@dataclass(frozen=True)
class BookLine:
    """One book among the others. `view` is None if it could not be read. `brief` keeps to the gist."""

    book: BookDay
    view: BookView | None
    brief: bool

    @property
    def name(self) -> str:
        return self.book.name

    @property
    def totals(self) -> str:
        """Its move, and how much of it is flagged, for plain text."""
        told = list(move_line(self.book) or ())
        if self.view is None:
            told.append(_UNREAD)
        told += [text for total in (self.view.totals if self.view else ()) for text in total]
        return " ".join(filter(None, told))

    @property
    def figures(self) -> BookFigures:
        book, found = self.book, BookFigures()
        if self.view and (gross := self.view.exposure.gross(book.currency)):
            found = BookFigures(
                gross=money(gross, book.currency),
                flagged=percent(self.view.exposure.gross(book.currency, FLAGGED) / gross),
                hurt=percent(sum(self.view.hurt(book.currency).values())),
            )
        if move := book.move:
            sign = "-" if move.amount < 0 else "+" * (move.amount > 0)
            amount = money(abs(move.amount), move.currency)
            found = found._replace(move=sign + amount, move_share=sign + book_move.share(move))
        return found

    @property
    def remarks(self) -> str:
        """What the `figures` do not say."""
        told = list(move_line(self.book) or ()) if self.book.large_loss else [book_move.remarks(self.book)]
        if self.view is None:
            told.append(_UNREAD)
        elif self.view.exposure.currencies != [self.book.currency]:
            told += [text for total in self.view.totals for text in total]
        return " ".join(filter(None, [*told, self.details]))

    @property
    def details(self) -> str:
        """What is most at stake, and what the totals leave out."""
        if self.view is None:
            return ""
        return " ".join(self.view.gaps if self.brief else [self.view.at_stake, *self.view.gaps]).strip()

    @property
    def notes(self) -> str:
        return " ".join(book_notes(self.book))


class SidesLine(NamedTuple):
    """One coin across the firm, in words."""

    name: str
    badges: list[Badge]
    long: str
    short: str
    by_book: str


@dataclass(frozen=True)
class FirmView:
    books: Sequence[BookDay]
    coins: Sequence[Coin]

    @cached_property
    def lines(self) -> list[BookLine]:
        brief = len(self.books) > _MOST_IN_FULL
        return [BookLine(book, None if book.problem else self._view(book), brief) for book in self.books]

    @cached_property
    def sides(self) -> list[SidesLine]:
        """Each held coin, the largest first."""
        stakes = defaultdict(list)
        for line in self.lines:
            for holding in line.view.exposure.holdings if line.view else ():
                stakes[holding.coin].append(f"{line.name} {stake(holding)}")
        losses = {coin.key: coin.present_losses for coin in self.coins}
        return [
            _sides_line(sides, losses.get(sides.coin, ()), stakes[sides.coin])
            for sides in sides_by_coin(self.books)
        ]

    @property
    def names_flagged(self) -> list[str]:
        return [line.name for line in self.sides if any(badge.kind in FLAGGED for badge in line.badges)]

    def _view(self, book: BookDay) -> BookView:
        exposure = exposure_of(book)
        held = {holding.coin: holding for holding in exposure.holdings if holding.is_open}
        return BookView(
            exposure,
            [replace(coin, holding=held[coin.key]) for coin in self.coins if coin.key in held],
            book.risk,
        )


def _sides_line(sides: Sides, losses: Iterable[str], stakes: Sequence[str]) -> SidesLine:
    badges = [Badge(kind, kind.capitalize()) for kind in losses]
    if sides.flag in FLAGGED:
        badges.append(Badge(sides.flag, sides.flag.capitalize()))
    elif sides.flag in _LABELS:
        badges.append(Badge("untested", _LABELS[sides.flag]))
    long, short = (
        joined(
            ["not valued" if currency is None else money(value, currency) for currency, value in side.items()]
        )
        for side in (sides.long, sides.short)
    )
    return SidesLine(one_line(sides.coin, LONGEST_NAME), badges, long, short, "; ".join(stakes))
