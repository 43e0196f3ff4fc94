"""Net a book's valued rows into positions, and say what its figures cannot vouch for."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

from stadf.books.price_board import PriceBoard, by_use
from stadf.books.stopped_prices import stopped_prices
from stadf.books.valuation import ValuedRow, Valuer
from stadf.market.holdings import Position
from stadf.market.names import quote_of, units_of
from stadf.model.books import BookDay, BookPosition
from stadf.model.records import Reason

# A book that is first read this soon after a break may still count the old coin.
_RECENT_BREAK = timedelta(30)
_MOST_LISTED = 50


def value_book(name: str, rows: Sequence[Position], valuer: Valuer) -> BookDay:
    """Raises OverflowError if the amounts are too large to add up."""
    valued, groups = valuer.value(rows), defaultdict(list)
    for one in valued:
        apart = (one.basis, one.form) if one.value is None or one.basis == "disputed" else None
        groups[one.coin, one.currency, apart].append(one)
    positions = [_position(group, valuer.board) for group in groups.values()]
    currencies = by_use(position.currency for position in positions if position.value)
    currency = valuer.currency or next(iter(currencies), "")
    values = [position.value for position in positions if position.value and position.currency == currency]
    return BookDay(
        name=name,
        day=valuer.board.day,
        currency=currency,
        gross=math.fsum(map(abs, values)),
        net=math.fsum(values),
        positions=_ranked(positions, [currency, *currencies]),
        warnings=tuple(_warnings(rows, valued, valuer)),
        notes=tuple(_notes(valued)),
        rows=tuple(rows),
    )


def reflagged(book: BookDay, board: PriceBoard) -> BookDay:
    """With the board's flags, which new thresholds may have changed since the book was valued."""
    positions = (
        one if (flag := board.standing(one.coin)) == one.flag else replace(one, flag=flag)
        for one in book.positions
    )
    return replace(book, positions=tuple(positions))


def _position(group: Sequence[ValuedRow], board: PriceBoard) -> BookPosition:
    lead = max(group, key=lambda one: (one.basis != "stated", one.form == one.coin, abs(one.value or 0)))
    value = None if lead.value is None else _net(one.value or 0 for one in group)
    quote = lead.quote
    rate = board.rates.between(quote_of(quote.asset), lead.currency) if quote else None
    position = BookPosition(
        coin=lead.coin,
        value=value,
        currency=lead.currency,
        flag=board.standing(lead.coin),
        basis=lead.basis,
        form=lead.form if value is None else "",
        asset=quote.asset if quote else None,
        close=quote.close if quote else None,
        priced_on=quote.priced_on if quote else None,
        rate=rate.factor if rate else 1.0,
        held_since=lead.held_since,
    )
    if all(one.quantity and (one.form == lead.form or one.by_proxy) for one in group):
        return replace(position, quantity=_net(one.quantity or 0 for one in group))
    if lead.basis == "close" and quote and quote.close and value is not None:
        # Money and other forms count as the coins that they would buy.
        return replace(position, quantity=value / position.rate / quote.close * units_of(quote.asset))
    return position


def _net(amounts: Iterable[float]) -> float:
    parts = list(amounts)
    if not all(map(math.isfinite, parts)):
        raise OverflowError
    # Rounding must not leave a speck of a position that is fully hedged.
    return net if abs(net := math.fsum(parts)) > 1e-12 * max(map(abs, parts)) else 0.0


def _ranked(positions: Sequence[BookPosition], currencies: list[str]) -> tuple[BookPosition, ...]:
    """By size within the main currency, then within the next, since no rate between them was used."""

    def place(one: BookPosition) -> tuple[int, float, str]:
        return (
            currencies.index(one.currency) if one.value else len(currencies),
            -abs(one.value or 0),
            one.coin,
        )

    return tuple(sorted(positions, key=place))


def _warnings(rows: Sequence[Position], valued: Sequence[ValuedRow], valuer: Valuer) -> Iterator[Reason]:
    yield from stopped_prices(valued, valuer.previous, valuer.board.day)
    if disputed := [one for one in valued if one.basis == "disputed"]:
        lines = [one.row.line for one in disputed if one.row.line][:_MOST_LISTED]
        yield Reason("disputed", {"coins": _coins(disputed), "lines": lines})
    for day in sorted({one.broken for one in valued if one.broken}):
        yield Reason("break", {"coins": _coins(one for one in valued if one.broken == day), "day": str(day)})
    since = valuer.board.day - _RECENT_BREAK
    recent = [one for one in valued if one.quote and (one.quote.break_day or since) > since]
    if valuer.previous is None and (unsure := _coins(one for one in recent if one.basis == "close")):
        yield Reason("recent-break", {"coins": unsure})
    foreign = [one for one in valued if one.value and valuer.currency not in ("", one.currency)]
    if foreign:
        currencies = sorted({one.currency for one in foreign})
        yield Reason("not-converted", {"coins": _coins(foreign), "from": currencies, "to": valuer.currency})
    if options := [row.name for row in rows if row.contract == "option" and (row.quantity or row.value)]:
        yield Reason("options", {"names": list(dict.fromkeys(options))})


def _notes(valued: Sequence[ValuedRow]) -> Iterator[Reason]:
    if at_par := sorted({coin for one in valued for coin in one.at_par}):
        yield Reason("at-par", {"coins": at_par})
    if assumed := next((one.currency for one in valued if one.assumed), None):
        yield Reason("assumed", {"currency": assumed})
    if proxies := {one.form: one.coin for one in valued if one.by_proxy}:
        yield Reason("proxies", {"forms": dict(sorted(proxies.items()))})
    priced = [one for one in valued if one.basis == "close"]
    if forms := sorted({one.form for one in priced if one.form != one.coin and not one.by_proxy}):
        yield Reason("own-price", {"forms": forms})


def _coins(rows: Iterable[ValuedRow]) -> list[str]:
    return list(dict.fromkeys(one.coin for one in rows))
