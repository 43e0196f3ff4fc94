"""Each book's move, and the large losses among them. News and subjects give shares, and never amounts."""

from collections.abc import Container, Sequence
from typing import NamedTuple

from stadf.model.books import BookDay
from stadf.report.nightly.asset_view import LONGEST_NAME
from stadf.report.nightly.coin_changes import NewsLine
from stadf.report.text import book_move
from stadf.report.text.formats import counted, joined, one_line

_MOST_BOOKS = 3
_MOST_CAUSES = 3
# A position is named as a cause of a large loss if it made this much of it.
_MAIN_CAUSE = 0.2


class MoveLine(NamedTuple):
    """Such as "Down 7,088 USDT (29%) in a day:", and what follows it."""

    lead: str
    rest: str


def move_line(book: BookDay) -> MoveLine | None:
    if book.move is None:
        return None
    causes = book_move.causes(book.move)
    lead = book_move.gist(book.move, book.day) + (":" if causes else ".")
    return MoveLine(lead, f"{causes and f'{causes}.'} {book_move.remarks(book)}".strip())


class LargeLoss(NamedTuple):
    """`whose` is the book's name only among several. `causes` are the coins that made most of it."""

    whose: str
    share: str
    causes: list[str]

    def naming(self, causes: Sequence[str]) -> str:
        text = f"{self.whose} down {self.share}"
        return f"{text} ({', '.join(causes)})" if causes else text


def large_losses(books: Sequence[BookDay]) -> list[LargeLoss]:
    """The largest share first."""
    moves = [(book.name, move) for book in books if (move := book.large_loss)]
    return [
        LargeLoss(
            whose=name if books[1:] else "holdings",
            share=book_move.share(move),
            causes=[
                one_line(part.coin, LONGEST_NAME)
                for place, part in enumerate(move.causes)
                if not place or part.amount / move.amount >= _MAIN_CAUSE
            ][:_MOST_CAUSES],
        )
        for name, move in sorted(moves, key=lambda found: found[1].share)
    ]


def loss_news(books: Sequence[BookDay]) -> list[NewsLine]:
    told = [loss.naming(()) for loss in large_losses(books)]
    return [NewsLine("loss", "Large loss", told)] if told else []


def loss_clauses(books: Sequence[BookDay], named: Container[str]) -> list[str]:
    """For the subject, which has `named` some coins already."""
    losses = large_losses(books)
    if losses[_MOST_BOOKS:]:
        worst = joined([f"{loss.whose} {loss.share}" for loss in losses[:_MOST_BOOKS]])
        return [f"large losses in {counted(len(losses), 'book')} (worst: {worst})"]
    return [loss.naming([coin for coin in loss.causes if coin not in named]) for loss in losses]
