"""The list of days, from what is stored of the firm's watchlist."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from sqlalchemy import Connection

from stadf.model.episodes import CRASH, LOSSES, SURGE
from stadf.model.night import TALLIED, DayCount, DayLine
from stadf.model.records import Status
from stadf.model.spans import Span
from stadf.store.assets import MARKET
from stadf.store.episodes import open_stretches
from stadf.store.market import breadth, load_market_days
from stadf.store.universe import load_universe


def read_day_lines(connection: Connection, days: Sequence[tuple[int, DayCount]]) -> dict[date, DayLine]:
    """Each day comes with the id of the settings that speak for it, as `counts_by_day` gives them."""
    by_config = defaultdict(list)
    for config_id, count in days:
        by_config[config_id].append(count)
    return {line.day: line for id_, counts in by_config.items() for line in _lines(connection, id_, counts)}


def _lines(connection: Connection, config_id: int, counts: Sequence[DayCount]) -> Iterator[DayLine]:
    span = Span(min(count.day for count in counts), max(count.day for count in counts))
    universe, open_on = load_universe(connection), defaultdict(list)
    for asset_id, kind, days in open_stretches(connection, config_id, span, (SURGE, *LOSSES)):
        for day in days.days():
            open_on[day].append((asset_id, kind))
    market = {line.day: line.status.value for line in load_market_days(connection, config_id, span)}
    tested_alerts = {line.day: line.alert for line in breadth(connection, config_id, span.first, span.last)}
    for day, statuses in sorted(counts, key=lambda count: count.day):
        members = universe.on(day) or {asset_id for asset_id, _ in open_on[day]} - {MARKET.id}
        seen = Counter(kind for asset_id, kind in open_on[day] if asset_id in members)
        seen.update({status.value: count for status, count in statuses.items()})
        # An alert outlasts an untested day, and the asset then counts as both.
        seen[Status.UNTESTED.value] += statuses[Status.ALERT] - tested_alerts[day]
        states = [market[day]] if day in market else []
        states += [CRASH] * ((MARKET.id, CRASH) in open_on[day])
        yield DayLine(day=day, tallies={tag: seen[tag] for tag in TALLIED}, market=tuple(states))
