"""What the market is doing, in a few sentences."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from stadf.model.episodes import ALERT, CRASH, EpisodeState
from stadf.model.night import Night
from stadf.model.records import Status
from stadf.report.nightly.asset_changes import row_with_news, still_open
from stadf.report.nightly.asset_view import Row
from stadf.report.nightly.coin_view import Coin
from stadf.report.text import episodes, losses
from stadf.report.text.formats import counted, joined, percent, sentence, spoken_day
from stadf.report.text.reasons import in_words

_LEADERS = 3
# A smaller move of the index in one day is not worth its words.
_LARGE_DAY = 0.05


@dataclass(frozen=True)
class MarketView:
    night: Night
    coins: Sequence[Coin]

    @property
    def status(self) -> Status:
        return self.night.market.status if self.night.market else Status.UNTESTED

    @cached_property
    def row(self) -> Row | None:
        """The index, seen as an asset would be."""
        market = self.night.market
        if market is None or market.entry is None:
            return None
        return row_with_news(market.entry, market.episode_changes, self.night, "The market index")

    @property
    def crash(self) -> EpisodeState | None:
        return self.night.market.episodes.get(CRASH) if self.night.market else None

    @property
    def tags(self) -> tuple[str, ...]:
        """For the list of days."""
        return (self.status.value, *[CRASH] * bool(self.crash)) if self.night.market else ()

    @property
    def _is_crashing(self) -> bool:
        return bool(self.crash) and not (self.row and self.row.is_past(CRASH))

    @property
    def news(self) -> str:
        """Its clauses in the subject; empty on most nights."""
        changes = self.night.market.episode_changes if self.night.market else ()
        found = []
        for kind, state, is_open in (
            (CRASH, "in a crash", self._is_crashing),
            (ALERT, "in alert", self.status is Status.ALERT),
        ):
            own = [change for change in changes if change.episode.kind == kind]
            last = max(own, key=lambda change: change.day, default=None)
            if is_open and (last is None or last.transition != "worsened"):
                found.append(f"market {'now ' * bool(still_open(own))}{state}")
            elif last and (kind, last.transition) != (CRASH, "faded"):
                found.append(f"market {kind} {last.transition}")
        return ", ".join(found)

    @property
    def verdict(self) -> str:
        if self.crash and self._is_crashing:
            return f"In a crash since {spoken_day(self.crash.opened)}. {self._bubble_verdict()}"
        return self._bubble_verdict()

    def _bubble_verdict(self) -> str:
        row = self.row
        if self.status is Status.ALERT:
            return (
                f"In a bubble alert{f' since {spoken_day(row.alert.opened)}' if row and row.alert else ''}."
            )
        if row and row.ended and row.ended.closed:
            how = f"{'was ' * (row.ended.outcome == 'interrupted')}{row.ended.outcome}"
            return f"Its bubble alert {how} on {spoken_day(row.ended.closed)}."
        if self.status is Status.UNTESTED:
            return "No verdict."
        if self.status is Status.WATCH:
            return "On watch." if row is None or row.rising else "On watch for an earlier rise."
        return "No bubble alert."

    @property
    def sentence(self) -> str:
        market = self.night.market
        why = sentence(in_words(market.why)) if market else "No index is stored for this day."
        return " ".join(filter(None, (why, self._index(), self._day(), self._surges(), self._crashes())))

    def _index(self) -> str:
        row, market = self.row, self.night.market
        if not (row and market and row.close and row.detail):
            return ""
        subject = f"The index of {counted(market.members, 'coin')} is"
        if self.crash and self._is_crashing:
            return f"{subject} {losses.distance(self.crash, row.close.price)}."
        start = row.alert.runup_start if row.alert else row.result.runup_start
        if (row.alert or row.rising) and start and row.rise is not None and row.off_peak is not None:
            place = episodes.below(row.off_peak, "its peak")
            return f"{subject} {episodes.up_or_down(row.rise)} since {spoken_day(start)}, and {place}."
        return "" if row.month is None else f"{subject} {episodes.up_or_down(row.month)} in 30 days."

    def _day(self) -> str:
        move = self.row.entry.returns.day if self.row else None
        if move is None or abs(move) < _LARGE_DAY:
            return ""
        return f"It {'rose' if move > 0 else 'fell'} {percent(abs(move))} in a day."

    def _crashes(self) -> str:
        coins = [coin for coin in self.coins if CRASH in coin.kinds]
        past = sum(coin.is_past(CRASH) for coin in coins)
        if past == len(coins):
            return ""
        but = f", though {past} {'has' if past == 1 else 'have'} rebounded" if past else ""
        return f"{counted(len(coins), 'coin')} {'are' if coins[1:] else 'is'} in a crash{but}."

    def _surges(self) -> str:
        surging = sorted((coin for coin in self.coins if coin.in_surge), key=lambda coin: -coin.latest_rise)
        if not surging[_LEADERS:]:
            named = joined([coin.name for coin in surging])
            return named and f"{named} {'are' if surging[1:] else 'is'} in a surge."
        names = joined([coin.name_and_month for coin in surging[:_LEADERS]])
        return f"{counted(len(surging), 'coin')} are in a surge, led over 30 days by {names}."
