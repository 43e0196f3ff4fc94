"""The assets that are fetched only because a book holds them, and who may know of them."""

from collections.abc import Iterable
from datetime import date

from sqlalchemy import Connection

from stadf.books.price_board import form_of
from stadf.model.audience import Audience
from stadf.model.books import BookDay
from stadf.store.assets import names_by_id
from stadf.store.books.nights import book_days, last_readable
from stadf.store.universe import load_held, load_universe


def hidden_assets(connection: Connection, audience: Audience, day: date | None = None) -> dict[int, str]:
    """By id, the names that the audience must not be shown on a day, by default the latest.

    They are those that were ever fetched for a book, unless the audience's own books hold the coin that
    day, or they have been on the firm's watchlist since.
    """
    if audience.is_firm or not (held := load_held(connection).spans):
        return {}
    universe = load_universe(connection).spans
    private = {
        id_ for id_, spans in held.items() if id_ not in universe or universe[id_][-1].last < spans[-1].first
    }
    own = coins_of_interest(last_books(connection, audience, day or date.max))
    names = names_by_id(connection).items()
    return {id_: name for id_, name in names if id_ in private and form_of(name) not in own}


def last_books(connection: Connection, audience: Audience, day: date) -> list[BookDay]:
    """Each of the audience's books as it was last read, up to that day."""
    return [
        book for name in book_days(connection, audience) if (book := last_readable(connection, name, day))
    ]


def coins_of_interest(books: Iterable[BookDay]) -> frozenset[str]:
    """What the books hold, and what they are counted in."""
    return frozenset(coin for book in books for coin in book.forms)
