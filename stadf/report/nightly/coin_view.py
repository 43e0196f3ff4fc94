"""One coin as the templates see it, with the assets that trade it behind it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from stadf.books.exposure import Holding
from stadf.market.names import coin_of, is_currency, is_wrapped, quote_of
from stadf.model.episodes import LOSSES, Outcome
from stadf.model.records import Cause, Returns, Status
from stadf.report.nightly.asset_view import LONGEST_NAME, Row
from stadf.report.text import tests_and_odds
from stadf.report.text.formats import joined, one_line, percent

_STATES = {Status.ALERT: "in alert", Status.WATCH: "on watch"}


def name_of(asset: str) -> str:
    return one_line(coin_of(asset), LONGEST_NAME)


@dataclass(frozen=True)
class Coin:
    """`rows` are its venues. The first is the most urgent, and the coin's figures are that one's."""

    name: str
    rows: tuple[Row, ...]
    holding: Holding | None

    @property
    def lead(self) -> Row:
        return self.rows[0]

    @cached_property
    def key(self) -> str:
        """Its name before it was made fit to print."""
        return self.lead.entry.coin

    @property
    def in_alert(self) -> bool:
        return self.lead.status is Status.ALERT

    @property
    def in_surge(self) -> bool:
        return any(row.surge for row in self.rows)

    @property
    def flagged(self) -> bool:
        return self.in_alert or self.in_surge

    @property
    def new_alert(self) -> bool:
        return any(row.is_new for row in self.rows)

    @property
    def new_surge(self) -> bool:
        return any(row.is_new_surge for row in self.rows)

    @property
    def is_new(self) -> bool:
        return self.new_alert or self.new_surge

    @property
    def has_ended(self) -> bool:
        return any(row.ended_flags for row in self.rows)

    @property
    def has_burst(self) -> bool:
        return any(ended.outcome is Outcome.BURST for row in self.rows for ended in row.ended_flags)

    @cached_property
    def kinds(self) -> set[str]:
        """Of the episodes that are open on any venue."""
        return {kind for row in self.rows for kind in row.entry.episodes}

    @cached_property
    def losses(self) -> list[str]:
        """The open kinds of loss that concern the readers."""
        return [kind for kind in LOSSES if any(loss.kind == kind for row in self.rows for loss in row.losses)]

    @property
    def present_losses(self) -> list[str]:
        return [kind for kind in self.losses if not self.is_past(kind)]

    def is_past(self, kind: str) -> bool:
        """Whether its crash or rally has been all but undone on every venue that has one."""
        return kind in self.kinds and all(
            row.is_past(kind) for row in self.rows if kind in row.entry.episodes
        )

    @property
    def is_falling(self) -> bool:
        return any(row.is_falling for row in self.rows)

    @property
    def is_unpriced(self) -> bool:
        """Whether its prices have stopped coming on every venue."""
        causes = {row.result.cause for row in self.rows}
        return Cause.STALE in causes and causes <= {Cause.STALE, Cause.NO_PRICES}

    @property
    def returns(self) -> Returns:
        """Those of the most urgent venue that has a close. A venue with a loss comes first."""
        known = [row for row in self.rows if row.entry.returns != Returns()] or [self.lead]
        return min(known, key=lambda row: not row.losses).entry.returns

    @property
    def fall_odds(self) -> float | None:
        """The highest on any venue."""
        return max(
            (row.entry.fall_odds for row in self.rows if row.entry.fall_odds is not None), default=None
        )

    @property
    def latest_rise(self) -> float:
        """Over 30 days, as flags last for months. A younger listing counts its whole rise."""
        return self.lead.month if self.lead.month is not None else self.lead.rise or 0

    @property
    def sentence(self) -> str:
        chance = tests_and_odds.odds_sentence(self.lead.entry) if self.flagged else ""
        return " ".join(filter(None, (self.lead.sentence, chance, self.venues)))

    @property
    def name_and_month(self) -> str:
        month = self.lead.month
        return self.name if month is None else f"{self.name} ({percent(month, signed=True)})"

    def venue(self, row: Row) -> str:
        """The exchange, or the pair as well where the exchange alone would not tell it."""
        alone = self._sources[row.source] == 1 and not is_wrapped(row.asset)
        in_money = is_currency(quote_of(row.asset) or "USD") or self.name == row.name
        return row.source if alone and in_money else one_line(row.asset, 2 * LONGEST_NAME)

    @cached_property
    def _sources(self) -> Counter[str]:
        return Counter(row.source for row in self.rows)

    @cached_property
    def venues(self) -> str:
        """Empty for a coin with one plain venue."""
        states = defaultdict(list)
        for row in self.rows:
            states[_state(row)].append(self.venue(row))
        if len(states) > 1:
            return f"Venues differ: {'; '.join(f'{state} on {_some(on)}' for state, on in states.items())}."
        [every] = states.values()
        return f"On {_some(sorted(every))}." if every != [self.lead.source] else ""


def _state(row: Row) -> str:
    if row.surge:
        return "in alert and in a surge" if row.alert else "in a surge"
    return _STATES.get(row.status, row.status)


def _some(venues: list[str]) -> str:
    return joined([*venues[:3], f"{len(venues) - 3} more"] if venues[4:] else venues)


def by_coin(
    rows: Sequence[Row], largest: Sequence[str], holdings: Sequence[Holding], make: type[Coin]
) -> list[Coin]:
    """The `largest` held coins first. Then alerts and surges, the new and the fastest of late first."""
    groups = defaultdict(list)
    for row in rows:
        groups[coin_of(row.asset)].append(row)
    held = {one.coin: one for one in holdings if one.unvalued or any(one.values.values())}
    places = {coin: place for place, coin in enumerate(largest)}

    def importance(item: tuple[str, Coin]) -> tuple[int, bool, bool, float]:
        key, coin = item
        pace = coin.latest_rise if coin.flagged else 0
        return places.get(key, len(places)), not coin.flagged, not coin.is_new, -pace

    coins = {key: make(name_of(own[0].asset), tuple(own), held.get(key)) for key, own in groups.items()}
    return [coin for _, coin in sorted(coins.items(), key=importance)]
