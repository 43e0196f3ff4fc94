"""The market on one day, which is read without reading each of its assets."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection

from stadf.model.audience import Audience
from stadf.model.night import Breadth, MarketNight
from stadf.model.records import Status
from stadf.model.spans import Span
from stadf.model.stakes import Stakes
from stadf.queries.asset_day import HISTORY, AssetReader
from stadf.queries.day_lines import read_day_lines
from stadf.rules.changes import ReportSnapshot
from stadf.store.assets import MARKET
from stadf.store.db.series_keys import Config
from stadf.store.judged_days import judged_in, stored_windows
from stadf.store.market import breadth, load_day_count, load_market_days
from stadf.store.reports import last_mailed_before
from stadf.store.settings_sets import load_config


@dataclass(frozen=True, kw_only=True)
class MarketOverview:
    """`tallies` counts the firm's watchlist by flag, and `breadth` does so for the year before.

    No coin that is fetched only for a book counts in either.
    """

    day: date
    market: MarketNight | None
    tallies: Mapping[str, int]
    breadth: tuple[Breadth, ...]


def load_overview(
    connection: Connection, config_id: int, day: date, windows: Collection[int], audience: Audience
) -> MarketOverview:
    config, method = load_config(connection, config_id)
    earlier = last_mailed_before(connection, day, audience)
    reader = AssetReader(connection, config, method, day, earlier, Stakes(), only=[MARKET.id])
    market = load_market(connection, config, windows, reader, day, earlier)
    market = market or load_market(
        connection, config, stored_windows(connection, config), reader, day, earlier
    )
    lines = read_day_lines(connection, [(config_id, load_day_count(connection, config_id, day))])
    return MarketOverview(
        day=day,
        market=market,
        tallies=lines[day].tallies,
        breadth=breadth(connection, config_id, day - HISTORY, day),
    )


def load_market(
    connection: Connection,
    config: Config,
    windows: Collection[int],
    reader: AssetReader,
    day: date,
    earlier: ReportSnapshot | None,
) -> MarketNight | None:
    """`earlier` is the last report that was mailed before the day."""
    today = Span(day, day)
    lines = load_market_days(connection, config.id, today)
    rows = judged_in(connection, config, windows, today, market=True)
    if not (lines and rows):
        return None
    line, found, reported = lines[0], reader.of(MARKET, rows), earlier.market if earlier else None
    return MarketNight(
        members=line.members,
        index=line.level,
        status=line.status,
        surging_share=line.surging_share,
        why=line.why or "",
        entry=found.entry if line.level else None,
        episodes=found.entry.episodes,
        episode_changes=tuple(found.changes),
        before=reported,
        revised_to=_revised_status(connection, config.id, reader.since, reported),
    )


def _revised_status(
    connection: Connection, config_id: int, day: date, reported: Status | None
) -> Status | None:
    for line in load_market_days(connection, config_id, Span(day, day)):
        if reported not in (None, line.status) and {reported, line.status} & {Status.ALERT, Status.WATCH}:
            return line.status
    return None
