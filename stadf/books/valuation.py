"""What each row of a holdings file is worth on a day, and whether that figure can be trusted."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from stadf.books.price_board import Offer, PriceBoard, Quote, by_use, form_of
from stadf.market.holdings import Position
from stadf.market.names import coin_of, is_currency, quote_of, units_of
from stadf.market.other_names import CoinMatcher
from stadf.model.books import BookDay, Unvalued, Valued

# A row's own price is disputed if it is this many times above, or below, every recent close of ours.
LARGE_GAP = 1.5
# A file's prices may be this much older than its quantities. A crash since then is no dispute.
_PRICES_MAY_LAG = timedelta(30)
_LONGEST_LAG = timedelta(365)
# Staking rewards and fees do not make a quantity another one.
_UNCHANGED = 0.01


@dataclass(frozen=True, kw_only=True, slots=True)
class ValuedRow:
    """One row of the file, with its quantity in coins and its value in `currency`.

    The value moves with `quote`. `at_par` are the stablecoins that were taken for a dollar to convert it, and
    `assumed` says that the row named no currency. `broken` is the day of a break that the quantity has
    outlasted.
    """

    row: Position
    coin: str
    form: str
    basis: Valued | Unvalued
    quantity: float | None = field(default=None, repr=False)
    value: float | None = field(default=None, repr=False)
    currency: str = ""
    quote: Quote | None = None
    by_proxy: bool = False
    at_par: tuple[str, ...] = ()
    assumed: bool = False
    held_since: date | None = None
    broken: date | None = None


class _Pricing(NamedTuple):
    """What all the rows of one name have in common. `price` is ours, for one unit of that name."""

    coin: str
    form: str
    units: int
    named_currency: str
    price: float | None
    currency: str
    offer: Offer | None
    leading: Quote | None


class Valuer:
    """Values one book's rows.

    `currency` is the book's setting. `previous` is the book as an earlier night read it, with its rows,
    and `file_day` is the day that tonight's file is dated. They tell how long a quantity has been held.
    """

    def __init__(
        self,
        board: PriceBoard,
        *,
        currency: str | None = None,
        aliases: Mapping[str, str] | None = None,
        previous: BookDay | None = None,
        file_day: date | None = None,
    ) -> None:
        self.board, self.currency, self.previous = board, currency or "", previous
        self._matcher = CoinMatcher(board.coins, aliases)
        self._file_day = min(file_day or board.day, board.day)
        self._pricings: dict[tuple[str, str, str], _Pricing] = {}

    def value(self, rows: Sequence[Position]) -> list[ValuedRow]:
        """Options, and rows that hold nothing, are left out."""
        rows = [row for row in rows if is_held(row)]
        since, broken = self._held_since(rows), self._still_broken()
        valued = [self._value(row, since, broken, check=True) for row in rows]
        if self._is_in_another_currency(valued):
            valued = [self._value(row, since, broken, check=bool(row.currency)) for row in rows]
        return list(map(self._converted, self._with_assumed_currency(valued)))

    def _pricing(self, row: Position) -> _Pricing:
        key = row.name, row.written, row.currency
        if key not in self._pricings:
            self._pricings[key] = self._find_pricing(row)
        return self._pricings[key]

    def _find_pricing(self, row: Position) -> _Pricing:
        board, name = self.board, self._matcher.match(row.name, row.written).symbol
        asset = board.as_asset(name)
        coin, form, named_currency = coin_of(asset), form_of(asset), quote_of(asset)
        currencies = [named_currency, self.currency, row.currency]
        head = coin, form, units_of(asset), named_currency
        offer = board.offer(name, currencies)
        # Money counts towards its own currency's total, if the book has such a total.
        totals = [self.currency] if self.currency else [*currencies, *board.currencies]
        if is_currency(form) and (form in totals or not offer):
            return _Pricing(*head, 1.0, form, None, None)
        if offer:
            return _Pricing(*head, offer.price, quote_of(offer.quote.asset), offer, offer.quote)
        return _Pricing(*head, None, "", None, board.leading(coin, currencies))

    def _value(
        self, row: Position, since: Mapping[str, date], still_broken: Mapping[str, date], *, check: bool
    ) -> ValuedRow:
        ours, own = self._pricing(row), _own_value(row)
        held_since = since.get(ours.coin, self._file_day)
        break_day = ours.leading.break_day if ours.leading else None
        break_day = break_day or still_broken.get(ours.coin)
        broken = break_day if break_day and row.quantity and held_since < break_day else None
        if broken and self._is_from_before(row, ours.coin, broken):
            own = None
        agrees = self._agrees(row, ours, held_since) if own else None
        basis: Valued | Unvalued
        if row.quantity and ours.price and (agrees if broken else agrees is not False or not check):
            basis, broken = "close" if ours.offer else "cash", None
            value, currency = row.quantity * ours.price, ours.currency
        elif own is not None:
            basis = "disputed" if agrees is False and not broken else "stated"
            value, currency = own, row.currency or ours.named_currency
        else:
            basis, value, currency = "break" if broken else self._why_unvalued(ours), None, ""
        return ValuedRow(
            row=row,
            coin=ours.coin,
            form=ours.form,
            basis=basis,
            quantity=row.quantity and row.quantity * ours.units,
            value=value,
            currency=currency,
            quote=ours.leading if value is not None and basis != "disputed" and not broken else None,
            by_proxy=basis == "close" and ours.offer is not None and ours.offer.by_proxy,
            held_since=held_since,
            broken=broken,
        )

    def _is_from_before(self, row: Position, coin: str, break_day: date) -> bool:
        """Whether the row's own value, too, is as it was before the break."""
        if self._file_day < break_day or self.previous is None:
            return self._file_day < break_day
        was_old = self.previous.day < break_day or coin in self._unvalued_before
        return was_old and (row.name, row.quantity, _own_value(row)) in self._rows_before

    @cached_property
    def _unvalued_before(self) -> set[str]:
        return (
            {one.coin for one in self.previous.positions if one.basis == "break"} if self.previous else set()
        )

    @cached_property
    def _rows_before(self) -> set[tuple[str, float | None, float | None]]:
        rows = self.previous.rows if self.previous else ()
        return {(row.name, row.quantity, _own_value(row)) for row in rows}

    def _why_unvalued(self, ours: _Pricing) -> Unvalued:
        if ours.leading:
            return "other-form"
        return "unwatched" if self.board.standing(ours.coin) == "unwatched" else "no-close"

    def _agrees(self, row: Position, ours: _Pricing, held_since: date) -> bool | None:
        """Whether the row's own price is near ours. None if there is nothing to compare."""
        own = _own_value(row)
        if not (own and row.quantity and ours.price):
            return None
        currencies = [row.currency] if row.currency else [self.currency, ours.currency]
        rates = [
            rate for currency in currencies if (rate := self.board.rates.between(ours.currency, currency))
        ]
        worths = [abs(row.quantity * ours.price * rate.factor) for rate in rates]
        if not worths:
            return None
        # Files round their values, which leaves nothing of a speck.
        slack = 1.0 if is_currency(row.currency or ours.currency) else 0.0

        def is_between(low: float, high: float) -> bool:
            return any(
                worth * low / LARGE_GAP <= abs(own) <= worth * high * LARGE_GAP
                or abs(abs(own) - worth) < slack
                for worth in worths
            )

        return is_between(1, 1) or is_between(*self._recent_range(ours.leading, held_since))

    def _recent_range(self, quote: Quote | None, held_since: date) -> tuple[float, float]:
        """The lowest and highest close that a file could be quoting, as multiples of tonight's."""
        if not (quote and quote.close):
            return 1, 1
        first = max(held_since - _PRICES_MAY_LAG, self.board.day - _LONGEST_LAG, quote.break_day or date.min)
        low, high = self.board.price_range(quote.asset, first) or (quote.close, quote.close)
        return low / quote.close, high / quote.close

    def _is_in_another_currency(self, valued: Sequence[ValuedRow]) -> bool:
        """Whether every coin's unnamed value is off by about one factor, which is then an exchange rate."""
        factors = {}
        for one in valued:
            own, price = _own_value(one.row), self._pricing(one.row).price
            if own and price and one.row.quantity and not one.row.currency:
                if one.basis != "disputed":
                    return False
                factors[one.coin] = abs(own / one.row.quantity / price)
        return len(factors) > 1 and max(factors.values()) < LARGE_GAP * min(factors.values())

    def _held_since(self, rows: Sequence[Position]) -> dict[str, date]:
        """For each coin whose quantity the previous night had too."""
        if self.previous is None:
            return {}
        now, before = self._quantities(rows), self._quantities(self.previous.rows)
        return {
            position.coin: min(position.held_since or self.previous.day, self._file_day)
            for position in self.previous.positions
            if math.isclose(now.get(position.coin, 0), before.get(position.coin, 0), rel_tol=_UNCHANGED)
        }

    def _quantities(self, rows: Sequence[Position]) -> dict[str, float]:
        totals: dict[str, float] = defaultdict(float)
        for row in filter(is_held, rows):
            ours = self._pricing(row)
            totals[ours.coin] += (row.quantity or 0) * ours.units
        return totals

    def _still_broken(self) -> dict[str, date]:
        """A break passes out of the tested sample after a year, but does not mend."""
        warnings = self.previous.warnings if self.previous else ()
        return {
            coin: date.fromisoformat(facts["day"])
            for code, facts in warnings
            if code == "break" and facts
            for coin in facts["coins"]
        }

    def _with_assumed_currency(self, valued: list[ValuedRow]) -> list[ValuedRow]:
        """A value that names no currency is in the book's, or else in the only one of the other rows."""
        named = by_use(one.currency for one in valued if one.currency)
        assumed = self.currency or (named[0] if len(named) == 1 else "")
        return [
            replace(one, currency=assumed, assumed=True)
            if assumed and one.value is not None and not one.currency
            else one
            for one in valued
        ]

    def _converted(self, one: ValuedRow) -> ValuedRow:
        if one.value is None or self.currency in ("", one.currency):
            return one
        if (rate := self.board.rates.between(one.currency, self.currency)) is None:
            return one
        return replace(one, value=one.value * rate.factor, currency=self.currency, at_par=rate.at_par)


def is_held(row: Position) -> bool:
    """Whether the row is an amount of a coin, and not an option or an empty balance."""
    return row.contract != "option" and bool(row.value if row.quantity is None else row.quantity)


def _own_value(row: Position) -> float | None:
    """A zero is how exports write a price that they lack."""
    return row.value or (row.quantity or 0) * (row.price or 0) or None
