"""The books over a period, each night in its latest revision."""

from datetime import date

from sqlalchemy import ColumnElement, Connection, and_, func, select

from stadf.model.audience import Audience
from stadf.model.messages import BookTotals
from stadf.model.spans import Span
from stadf.model.stakes import Stakes
from stadf.rules.comparison.mail_nights import NightlyGain
from stadf.store.tables import book_moves, book_nights, book_positions, book_risks

_N, _P = book_nights.c, book_positions.c
_KEY = ("book", "day", "revision")


def totals_in(connection: Connection, audience: Audience, span: Span) -> list[BookTotals]:
    same = and_(*(_N[name] == book_risks.c[name] for name in _KEY))
    query = select(
        _N.book,
        _N.day,
        _N.problem == "",
        _N.currency,
        func.coalesce(_N.gross, 0.0),
        func.coalesce(_N.net, 0.0),
        *book_risks.c["pnl", "var_95", "var_99", "shortfall_95", "breached_95"],
    ).select_from(book_nights.outerjoin(book_risks, same))
    return list(map(BookTotals._make, connection.execute(query.where(*_nights(audience, span)))))


def stakes_in(connection: Connection, audience: Audience, span: Span) -> Stakes:
    """The coins that were held on any night of the span."""
    size = func.coalesce(_P.value, _P.quantity)
    same = and_(*(_N[name] == _P[name] for name in _KEY))
    query = select(_P.coin, func.min(size), func.max(size)).select_from(
        book_nights.join(book_positions, same)
    )
    rows = connection.execute(query.where(*_nights(audience, span), size != 0).group_by(_P.coin)).all()
    return Stakes(
        longs=frozenset(coin for coin, _, most in rows if most > 0),
        shorts=frozenset(coin for coin, least, _ in rows if least < 0),
    )


def nightly_gains(
    connection: Connection, audience: Audience, span: Span
) -> dict[str, dict[date, NightlyGain]]:
    """By book and day, the move since the night before."""
    same = and_(*(_N[name] == book_moves.c[name] for name in _KEY), book_moves.c.baseline == "night")
    query = select(_N.book, _N.day, book_moves.c.content).select_from(book_nights.join(book_moves, same))
    found: dict[str, dict[date, NightlyGain]] = {}
    for book, day, move in connection.execute(query.where(*_nights(audience, span))):
        found.setdefault(book, {})[day] = NightlyGain(move["amount"], move["gross"])
    return found


def _nights(audience: Audience, span: Span) -> list[ColumnElement[bool]]:
    seen = [] if audience.books is None else [_N.book.in_(audience.books)]
    return [_N.latest, _N.day.between(span.first, span.last), *seen]
