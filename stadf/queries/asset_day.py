"""One asset's part of a night: its verdicts, its alert and surge as they stood that day, and their news."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from stadf.model.night import AssetDay, Change, Detail, SurgeChange
from stadf.model.profile_codec import unpack_profile
from stadf.model.reason_text import why_untested
from stadf.model.records import Alert, Outcome, Prices, Result, Status, Surge
from stadf.model.spans import DAY, Span
from stadf.rules.changes import alert_changes, surge_changes
from stadf.rules.episodes.surges import follow_surges, surge_lookback
from stadf.rules.prices.bad_prints import FARTHEST_NEIGHBOUR, PRINT_LOOKBACK, bad_prints, without
from stadf.rules.prices.listing_events import life_on
from stadf.rules.status import strongest
from stadf.settings import Method
from stadf.store.assets import MARKET, Asset
from stadf.store.db.series_keys import Config, Key
from stadf.store.judged_days import Judged, alerts_in, load_evidence, load_profile, surges_in
from stadf.store.prices import load_prices

HISTORY = timedelta(365)
_CHARTED = (Status.ALERT, Status.WATCH, Status.FALLING, Status.EXPLAINED)


class Found(NamedTuple):
    """`restored`: a bad print had ended what is open again."""

    entry: AssetDay
    changes: list[Change]
    surge_changes: list[SurgeChange]
    restored: bool


class Entries:
    def __init__(
        self, connection: Connection, config: Config, method: Method, since: date, day: date
    ) -> None:
        self._connection, self._config, self._method = connection, config, method
        self._since, self._day = since, day
        self._alerts = alerts_in(connection, config, Span(since + DAY, day))
        self._surges = surges_in(connection, config, Span(since + DAY, day))

    def of(
        self, asset: Asset, rows: Sequence[Judged], *, alert_known: bool | None, surge_known: bool | None
    ) -> Found:
        """`alert_known` and `surge_known` say whether the last report showed one, if it could have."""
        results = [row.result(self._day, self._method.level) for row in rows]
        result, verdict = strongest(results), rows[0].verdict
        alerts = [
            alert
            for row, own in zip(rows, results, strict=True)
            for alert in self._alerts_of(asset, row, own)
        ]
        surges = self._surges_of(asset, verdict.surge)
        changes = alert_changes(asset.name, alerts, self._since, known=alert_known)
        surge_news = surge_changes(asset.name, surges, self._since, known=surge_known)
        detail = None
        if result.status in _CHARTED or changes or surges or asset is MARKET:
            starts = [*(alert.runup_start for alert in alerts), *(surge.low_day for surge in surges)]
            detail = self._detail(asset, result, min([result.sample_start or self._day - HISTORY, *starts]))
        entry = AssetDay(
            asset.name,
            result,
            tuple(results),
            next((alert for alert in alerts if alert.window == result.window and not alert.closed), None),
            detail,
            next((surge for surge in surges if not surge.closed), None),
            verdict.fall_odds,
            verdict.no_odds,
            {row.window: why_untested(row.verdict.reason) for row in rows if row.verdict.cause},
            life_on(asset.listing_events, self._day)[0],
        )
        reopened = [
            day for _, kind, day, _ in (*changes, *surge_news) if kind == "opened" and day <= self._since
        ]
        return Found(entry, changes, surge_news, bool(reopened) and self._had_bad_print(asset, min(reopened)))

    def _alerts_of(self, asset: Asset, row: Judged, result: Result) -> list[Alert]:
        """The stored alerts know what came later, so the day's own verdict says which was open."""
        found, opened = [], row.verdict.alert_since
        for alert in self._alerts.get(asset.id, ()):
            if alert.window != row.window:
                continue
            if not alert.closed or alert.closed > self._day:
                if alert.peak_day > self._day or (opened and (result.close or 0) > alert.peak_close):
                    alert = self._with_peak(asset, alert, self._day if opened else self._day - DAY)
                # If it was not open, a bad print had ended it for this one day.
                end = (None, None) if opened == alert.opened else (self._day, self._false_end(result))
                alert = alert._replace(closed=end[0], outcome=end[1])
            found.append(alert)
        if opened and all(alert.opened != opened for alert in found):
            assert result.runup_start and result.runup_close and result.peak_day and result.peak_close
            found.append(
                Alert(
                    row.window,
                    opened,
                    result.runup_start,
                    result.runup_close,
                    result.peak_day,
                    result.peak_close,
                )
            )
        return found

    def _false_end(self, result: Result) -> Outcome:
        return Outcome.INTERRUPTED if result.break_day == self._day else Outcome.BURST

    def _with_peak(self, asset: Asset, alert: Alert, until: date) -> Alert:
        prices = load_prices(self._connection, asset.id, alert.runup_start, until, asset.listing_events)
        prices = without(prices, bad_prints(prices))
        peak = prices.closes.argmax()
        return alert._replace(peak_day=prices.days[peak].item(), peak_close=float(prices.closes[peak]))

    def _surges_of(self, asset: Asset, surging: bool) -> list[Surge]:
        stored = self._surges.get(asset.id, [])
        if not (stored or surging):
            return []
        # Followed again up to the day, since the stored ones know what came later.
        rule, first = self._method.surges, stored[0].opened if stored else self._day
        life = follow_surges(
            self._prices(asset, first - timedelta(surge_lookback(rule))),
            rule,
            self._method.max_gap,
            first,
            self._day,
            stops=[event.day for event in asset.listing_events if event.kind == "delisted"],
        )
        return life.surges

    def _had_bad_print(self, asset: Asset, after: date) -> bool:
        first = max(after, self._since - timedelta(FARTHEST_NEIGHBOUR))
        prices = self._prices(asset, first - timedelta(PRINT_LOOKBACK))
        return any(first <= day <= self._since for day in prices.days[bad_prints(prices)].tolist())

    def _detail(self, asset: Asset, result: Result, first: date) -> Detail:
        key, prices = Key(asset.id, result.window), self._prices(asset, first)
        packed = load_profile(self._connection, self._config, key, result)
        return Detail(
            without(prices, bad_prints(prices)),
            unpack_profile(packed) if packed else None,
            load_evidence(
                self._connection, self._config, key, Span(max(first, self._day - HISTORY), self._day)
            ),
        )

    def _prices(self, asset: Asset, first: date) -> Prices:
        return load_prices(self._connection, asset.id, first, self._day, asset.listing_events)
