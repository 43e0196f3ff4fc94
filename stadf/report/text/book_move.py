"""What a book has gained or lost, in words. Only `share` may go where amounts must not."""

from datetime import date

from stadf.model.book_move import BookMove
from stadf.model.books import BookDay
from stadf.report.text.formats import money, names, one_line, percent, spoken_day

_MOST_CAUSES = 3
_MOST_NAMES = 4
_LONGEST_NAME = 26
_WHY_LEFT_OUT = {"no-price": "no price", "break": "its prices broke", "currency": "another currency"}


def gist(move: BookMove, today: date) -> str:
    """Such as "Down 7,088,000 USDT (29%) in a day"."""
    period = "in a day" if (today - move.since).days == 1 else f"since {spoken_day(move.since)}"
    if not move.amount:
        return f"Unchanged {period}"
    size = f"{money(abs(move.amount), move.currency)} ({share(move)}{' of gross' * move.has_shorts})"
    return f"{'Down' if move.amount < 0 else 'Up'} {size} {period}"


def share(move: BookMove) -> str:
    """Of the book's gross value. Below 10% it has a decimal, and never rounds up to that."""
    size = abs(move.share)
    return f"{min(size, 0.099):.1%}" if size < 0.1 else percent(size)


def causes(move: BookMove) -> str:
    """The positions that made it, each with its own gain or loss."""
    return ", ".join(
        f"{_name(part.coin)} {'+' if part.amount > 0 else '-'}{money(abs(part.amount))}"
        for part in move.causes[:_MOST_CAUSES]
    )


def remarks(book: BookDay) -> str:
    """What else a reader must know of the move. It is empty on most nights."""
    found, move, loss = [], book.move, book.large_loss
    if move and move is loss:
        before, after = money(move.net), money(move.net + move.amount, move.currency)
        found.append(f"Net value went from {before} to {after}.")
    elif loss:
        found.append(f"{gist(loss, book.day)}.")
    if move and move.assumed:
        found.append("The move assumes tonight's positions.")
    if move and move.left_out:
        told = [f"{_name(coin)} ({_WHY_LEFT_OUT[why]})" for coin, why in move.left_out.items()]
        found.append(f"The move leaves out {names(told, _MOST_NAMES)}.")
    return " ".join(found)


def _name(coin: str) -> str:
    return one_line(coin, _LONGEST_NAME)
