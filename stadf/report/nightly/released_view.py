"""The attributes that only users' copies of earlier templates read. None of ours does."""

from functools import cached_property

from stadf.model.episodes import ALERT, SURGE
from stadf.model.records import Status
from stadf.report.charts.shapes import Drawing
from stadf.report.nightly.asset_changes import News
from stadf.report.nightly.asset_view import Row
from stadf.report.nightly.coin_view import Coin
from stadf.report.nightly.view import View
from stadf.report.text import episodes, tests_and_odds
from stadf.report.text.formats import joined, odds


class ReleasedCoin(Coin):
    @property
    def badges(self) -> list[tuple[str, str]]:
        """The kind and the label of each flag."""
        flags = (("alert", self.in_alert, self.new_alert), ("surge", self.in_surge, self.new_surge))
        return [(kind, f"New {kind}" if new else kind.capitalize()) for kind, on, new in flags if on]

    @property
    def figures(self) -> str:
        parts = [joined([label.lower() for _, label in self.badges])]
        if self.lead.rise is not None and self.lead.off_peak is not None:
            parts += [episodes.up_or_down(self.lead.rise), episodes.below(self.lead.off_peak, "its peak")]
        if self.fall_odds is not None:
            parts.append(f"odds {odds(self.fall_odds)}")
        return f"{', '.join(parts)}."

    @property
    def verdict(self) -> str:
        """What the test says, why there are no odds if so, and where the coin trades."""
        entry = self.lead.entry
        text = _on_the_rise(self.lead)
        if self.fall_odds is None:
            why = tests_and_odds.why_no_odds(entry)
            same = not self.lead.tested and why == tests_and_odds.in_words(entry)
            text = f"No test and no odds: {why}." if same else f"{text} No odds: {why}."
        return f"{text} {self.venues}".strip()

    @property
    def pair(self) -> str:
        """The asset whose prices the sentence and the chart give."""
        return self.lead.name

    @property
    def price_chart(self) -> Drawing | None:
        return self.lead.price_chart


def _on_the_rise(row: Row) -> str:
    if not row.evidence:
        return f"Not tested: {tests_and_odds.in_words(row.entry)}."
    if row.evidence == "none":
        return "Tonight shows no evidence of a bubble, which does not make it safe."
    return f"Tonight's evidence of a bubble is {row.evidence}."


class ReleasedView(View):
    """What every template gets as `view`."""

    coin_type = ReleasedCoin
    usual_odds = tests_and_odds.USUAL_ODDS

    @cached_property
    def older_flagged(self) -> list[Coin]:
        return [coin for coin in self.flagged if coin.name not in self.coin_news]

    @property
    def older_alerts(self) -> list[Row]:
        return [row for row in self.having(Status.ALERT) if not row.is_new]

    def unflagged(self, status: str) -> list[Coin]:
        """The coins whose strongest status this is. No surge, and no fall, is among those that reassure."""
        coins = [coin for coin in self.coins if not coin.flagged and coin.lead.status == Status(status)]
        return [
            coin for coin in coins if not (coin.is_falling and status in (Status.EXPLAINED, Status.CLEAR))
        ]

    @cached_property
    def news(self) -> list[News]:
        """Of alerts alone."""
        return [item for item in self.all_news if item.what == ALERT]

    @cached_property
    def surge_news(self) -> list[News]:
        return [item for item in self.all_news if item.what == SURGE]

    @cached_property
    def cards(self) -> dict[str, list[Row]]:
        """The sections of the earlier page, which has none for losses or falls."""
        found = self.sections.copy()
        found["flagged"] = found["losses"] + found["flagged"]
        found["falling"] = found["falling"] + found["fell"]
        return found
