"""What the market is doing, in a few sentences."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from stadf.model.episodes import ALERT
from stadf.model.night import Night
from stadf.model.records import Status
from stadf.report.nightly.asset_changes import row_with_news, still_open
from stadf.report.nightly.asset_view import Row
from stadf.report.nightly.coin_view import Coin
from stadf.report.text import episodes
from stadf.report.text.formats import counted, joined, percent, sentence, spoken_day
from stadf.report.text.reasons import in_words

_LEADERS = 3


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
        return row_with_news(
            market.entry, market.episode_changes, self.night, "The market index", "market-index"
        )

    @property
    def news(self) -> str:
        """Its clause in the subject; empty on most nights."""
        changes = self.night.market.episode_changes if self.night.market else ()
        if self.status is Status.ALERT:
            is_new = any(change.episode.kind == ALERT for change in still_open(changes))
            return "market now in alert" if is_new else "market in alert"
        last = max(changes, key=lambda change: change.day, default=None)
        return f"market {last.episode.kind} {last.transition}" if last else ""

    @property
    def verdict(self) -> str:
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
        return " ".join(filter(None, (why, self._index(), self._surges())))

    def _index(self) -> str:
        row, market = self.row, self.night.market
        if not (row and market and row.close and row.detail):
            return ""
        subject = f"The index of {counted(market.members, 'coin')} is"
        start = row.alert.runup_start if row.alert else row.result.runup_start
        if (row.alert or row.rising) and start and row.rise is not None and row.off_peak is not None:
            place = episodes.below(row.off_peak, "its peak")
            return f"{subject} {episodes.up_or_down(row.rise)} since {spoken_day(start)}, and {place}."
        if row.month is None:
            return ""
        prices = row.detail.prices
        top = int(prices.closes.argmax())
        high = f"its high of {spoken_day(prices.days[top].astype('datetime64[D]').item())}"
        gap = row.close.price / float(prices.closes[top]) - 1
        place = episodes.below(gap, high if gap else f"its highest in {len(prices.days) - 1} days")
        return f"{subject} {episodes.up_or_down(row.month)} in 30 days, and {place}."

    def _surges(self) -> str:
        share = self.night.market.surging_share if self.night.market else None
        surging = sorted((coin for coin in self.coins if coin.in_surge), key=lambda coin: -coin.latest_rise)
        if not surging:
            return "" if share is None else "No coin is in a surge."
        leaders = surging[:_LEADERS]
        if not surging[_LEADERS:]:
            return f"{joined([coin.name for coin in leaders])} {'are' if surging[1:] else 'is'} in a surge."
        count = f"{percent(share)} of coins" if share else counted(len(surging), "coin")
        names = joined([coin.name_and_month for coin in leaders])
        return f"{count} are in a surge, led over 30 days by {names}."
