"""A book's move: an earlier night's positions at tonight's closes. Trades and transfers are not in it."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from stadf.books.price_board import PriceBoard, Quote, form_of
from stadf.market.names import quote_of, units_of
from stadf.model.book_move import BookMove, PositionMove, Unmoved
from stadf.model.books import BookDay, BookPosition
from stadf.model.spans import DAY
from stadf.rules.episodes.replay import SLACK
from stadf.rules.prices.bad_prints import DISOWNED_SPIKE

MOST_PARTS = 20


class PastClose(NamedTuple):
    """An earlier close as it is stored tonight. If it was a bad print, `sound` is the one before it."""

    stored: float
    sound: float


PastCloses = Callable[[str, date], PastClose | None]


class _Values(NamedTuple):
    then: float
    now: float


def book_move(then: BookDay, board: PriceBoard, past: PastCloses, large: float) -> BookMove | None:
    """The move of `then`'s positions up to the board's day. None if the book had no value.

    A loss of the share `large` of gross is news.
    """
    values: dict[str, list[_Values]] = defaultdict(list)
    left_out: dict[str, Unmoved] = {}
    gross = net = 0.0
    for position in (position for position in then.positions if position.side):
        if position.value is not None and position.currency != then.currency:
            left_out[position.coin] = "currency"
            continue
        value = position.value or 0.0
        if isinstance(found := _revalued(position, board, past), str):
            left_out[position.coin] = found
        else:
            value = found.then
            values[position.coin].append(found)
        gross, net = gross + abs(value), net + value
    if not gross:
        return None
    parts = sorted((_part(coin, own) for coin, own in values.items()), key=lambda part: -abs(part.amount))
    amount = math.fsum(part.amount for part in parts)
    return BookMove(
        since=then.day,
        currency=then.currency,
        amount=amount,
        gross=gross,
        net=net,
        parts=tuple(part for part in parts[:MOST_PARTS] if part.amount),
        left_out=left_out,
        large_loss=-amount * SLACK >= large * gross,
    )


def first_move(book: BookDay, board: PriceBoard, past: PastCloses, large: float) -> BookMove | None:
    """For a book with no earlier night: the move that it would have made if it had been held yesterday."""
    yesterday = book.day - DAY

    def a_day_earlier(position: BookPosition) -> BookPosition:
        if not (position.asset and position.close and position.value):
            return position
        if position.priced_on != book.day or not (close := past(position.asset, yesterday)):
            return replace(position, asset=None)
        quote = board.quotes[position.asset]
        if quote.break_day == book.day:
            return replace(position, priced_on=yesterday)
        value = position.value * close.stored / position.close
        return replace(position, value=value, close=close.stored, priced_on=yesterday)

    then = replace(book, day=yesterday, positions=tuple(map(a_day_earlier, book.positions)))
    move = book_move(then, board, past, large)
    return move and replace(move, assumed=True)


def _part(coin: str, values: list[_Values]) -> PositionMove:
    largest = max(values, key=lambda one: abs(one.then))
    amount = math.fsum(one.now - one.then for one in values)
    return PositionMove(coin=coin, amount=amount, change=largest.now / largest.then - 1)


def _revalued(position: BookPosition, board: PriceBoard, past: PastCloses) -> _Values | Unmoved:
    if not (value := position.value):
        return "no-price"
    if position.basis == "cash" and position.quantity:
        rate = board.rates.between(position.coin, position.currency)
        return _Values(value, position.quantity * rate.factor) if rate else "no-price"
    if not (position.asset and position.close and position.priced_on):
        return _Values(value, value) if position.coin == position.currency else "no-price"
    quote = _tonights_quote(position.asset, position.coin, board)
    if not (quote and quote.close) or quote.priced_on <= position.priced_on:
        return "no-price"
    if quote.break_day and quote.break_day > position.priced_on:
        return "break"
    close = quote.close * units_of(position.asset) / units_of(quote.asset)
    before = PastClose(position.close, position.close)
    # Only a jump can come from a bad print or from new units, so other closes need not be read again.
    if not 1 / DISOWNED_SPIKE < close / position.close < DISOWNED_SPIKE:
        before = past(position.asset, position.priced_on) or before
    rate = board.rates.between(quote_of(quote.asset), position.currency)
    exchange = rate.factor / position.rate if rate else 1.0
    return _Values(value * before.sound / before.stored, value * close / before.stored * exchange)


def _tonights_quote(asset: str, coin: str, board: PriceBoard) -> Quote | None:
    """The same asset's, unless it has no close tonight and the same pair on another venue has."""
    own = board.quotes.get(asset)
    if own and own.close and own.priced_on == board.day:
        return own
    other = board.leading(coin, [quote_of(asset)])
    is_alike = other and (form_of(other.asset), quote_of(other.asset)) == (form_of(asset), quote_of(asset))
    return other if is_alike else own
