"""The two ends of the fetch stage: what to ask each exchange for, and the universe that results."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection

from stadf.errors import InputError, StadfError
from stadf.job.invalidation import invalidate_universe
from stadf.job.run.context import RunContext
from stadf.job.run.summary import grouped_problems
from stadf.job.stages.fetch.merge_prices import record_listing_event
from stadf.job.stages.fetch.records import FetchRequest, FetchResult
from stadf.model.episodes import ALERT, FLAGS
from stadf.model.records import ListingEvent
from stadf.model.spans import Span, outside
from stadf.model.universe import Universe
from stadf.report.text.formats import counted
from stadf.rules.prices.listing_events import file_event, was_unwatched
from stadf.store.assets import FILE_SOURCE, Asset, forget_days, list_assets, set_watchlist
from stadf.store.episodes import open_episodes
from stadf.store.reports import last_mailed_before
from stadf.store.runs import last_night, latest_runs
from stadf.store.universe import load_universe, save_universe


@dataclass(frozen=True)
class Watched:
    """The assets to measure over `span`, each with the reason why its download failed, if it did.

    `failure` is set if nothing arrived; the run fails with it once those days have their verdicts.
    """

    span: Span
    problems: Mapping[str, str | None]
    failure: str | None = None
    all_unknown: bool = False

    def __str__(self) -> str:
        return f"{counted(len(self.problems), 'asset')} from {self.span.first} to {self.span.last}"

    def require_prices(self) -> None:
        if self.failure:
            raise (InputError if self.all_unknown else StadfError)(self.failure)


def plan_fetches(run: RunContext) -> list[FetchRequest]:
    """An asset with an open episode stays watched after it leaves a ranking, so that the end is reported."""
    span = run.span
    if run.only is not None:
        named = _by_source(run.only)
        return [
            FetchRequest(source, span, symbols) for source, symbols in named.items() if source != FILE_SOURCE
        ]
    with run.database.begin() as connection:
        assets = list_assets(connection).values()
        kinds = _open_kinds(connection, run, assets)
    ranked = {source.exchange for source in run.settings.sources if source.top}
    flagged = [a for a in assets if ALERT in kinds[a.id] or (kinds[a.id] and a.ranked)]
    # A night that is run again must still hold the asset whose alert it ended.
    flagged += [asset for asset in assets if ListingEvent(span.last, "delisted") in asset.listing_events]
    kept = {asset.id for asset in flagged if asset.watched and asset.source in ranked}
    keep = _by_source([asset.name for asset in assets if asset.id in kept or asset.choice == "watch"])
    skip = _by_source([asset.name for asset in assets if asset.choice == "unwatch"])
    exchanges = dict.fromkeys(source.exchange for source in run.settings.sources)
    return [FetchRequest(name, span, keep=keep.get(name, ()), skip=skip.get(name, ())) for name in exchanges]


def _open_kinds(connection: Connection, run: RunContext, assets: Iterable[Asset]) -> dict[int, set[str]]:
    """By asset id. New settings have judged nothing yet, so the last run's and the last mail's count too.

    Half of all coins are in a crash or a rally, so one of those counts only if readers were told of it.
    """
    configs = {run.config.id, *(earlier.config_id for earlier in latest_runs(connection, 2))}
    stored = open_episodes(connection, configs, run.settings.analysis.windows)
    mailed = last_mailed_before(connection, run.summary.span.last)
    reported = mailed.episodes if mailed else {}
    return {
        asset.id: {episode.kind for episode in stored.get(asset.id, ()) if episode.kind in FLAGS}
        | {kind for kind, shown in reported.items() if asset.name in shown}
        for asset in assets
    }


def record_universe(run: RunContext, results: Sequence[FetchResult]) -> Watched:
    summary, span = run.summary, _closed_days(run, results)
    problems = {name: problem for result in results for name, problem in result.problems.items()}
    unknown = {name for result in results for name in result.unknown}
    with run.database.begin() as connection:
        assets = list_assets(connection)
        names = {
            asset.name
            for asset in assets.values()
            if asset.source == FILE_SOURCE
            and (asset.choice != "unwatch" if run.only is None else asset.name in run.only)
        }.union(*(result.names for result in results))
        if not names:
            raise InputError(
                "There is nothing to watch. Add [[sources]] to stadf.toml, "
                "or use `stadf import` or `stadf watch`."
            )
        if run.only is None:
            _record(connection, run, span, assets, names)
        if run.is_latest:
            _record_listing_events(connection, assets.values(), names, span.last)
    summary.assets = len(names)
    summary.prices_added = sum(result.added for result in results)
    summary.prices_revised = sum(result.revised for result in results)
    summary.problems += [
        *grouped_problems(problems),
        *(remark for result in results for remark in result.remarks),
    ]
    # A name mistyped on the command line leaves no rows; a watched one must show in the report.
    typos = {name for name in unknown if run.only is not None and not assets[name].last_price}
    latest = max(assets[name].last_price or date.min for name in names)
    alive = names.difference(*(result.gone for result in results))
    failure = (
        _nothing_fetched(problems) if problems and alive <= set(problems) and latest < span.last else None
    )
    return Watched(
        span, {name: problems.get(name) for name in sorted(names - typos)}, failure, unknown == names
    )


def _closed_days(run: RunContext, results: Sequence[FetchResult]) -> Span:
    """Leave out the days that no exchange has seen close, since their verdicts would outdate real nights."""
    complaint = next((result.clock for result in results if result.clock), None)
    if complaint is None:
        return run.span
    span, last = run.span, max(result.last_closed or date.min for result in results)
    if last < span.last:
        span = run.summary.span = Span(min(span.first, last), last)
        with run.database.begin() as connection:
            latest = last_night(connection, finished=True)
        if run.is_latest and latest and last < latest.last_day:
            raise StadfError(complaint)
        complaint += f" This run stops at {last}."
    run.summary.problems.append(complaint)
    return span


def _record_listing_events(
    connection: Connection, assets: Iterable[Asset], names: Collection[str], day: date
) -> None:
    """The listing events that no exchange reports. `assets` are as they were before tonight's watchlist."""
    for asset in assets:
        kind = None
        if asset.name not in names:
            kind = "unwatched" if asset.choice == "unwatch" and asset.watched else None
        elif asset.source == FILE_SOURCE:
            kind = file_event(asset.life, day, asset.last_price)
        is_back = asset.name in names and not asset.watched and asset.life == "listed" and asset.last_price
        if not kind and is_back and (asset.choice == "watch" or was_unwatched(asset.listing_events)):
            kind = "listed"
        if kind:
            record_listing_event(connection, asset, ListingEvent(day, kind))


def _record(
    connection: Connection, run: RunContext, span: Span, assets: Mapping[str, Asset], names: Collection[str]
) -> None:
    old = load_universe(connection)
    named = {f"{source.exchange}:{symbol}" for source in run.settings.sources for symbol in source.symbols}
    named.update(asset.name for asset in assets.values() if asset.choice == "watch")
    set_watchlist(connection, names, named)
    # A misspelt symbol, once corrected, must not linger as an untested asset.
    gone = [a.id for a in assets.values() if a.watched and not a.last_price and a.name not in names]
    forget_days(connection, gone, span)
    kept = Universe(
        {id_: outside(spans, [span]) if id_ in gone else spans for id_, spans in old.spans.items()}
    )
    new = kept.watching([assets[name].id for name in names], span, replace=run.is_latest)
    save_universe(connection, old, new)
    invalidate_universe(connection, old, new)


def _nothing_fetched(problems: Mapping[str, str]) -> str:
    lines = grouped_problems(problems)
    more = f" {len(lines) - 3} more failed." if lines[3:] else ""
    return f"No asset could be fetched. {' '.join(lines[:3])}{more}"


def _by_source(names: Sequence[str]) -> dict[str, tuple[str, ...]]:
    grouped: dict[str, list[str]] = {}
    for name in names:
        source, _, symbol = name.partition(":")
        grouped.setdefault(source, []).append(symbol)
    return {source: tuple(symbols) for source, symbols in grouped.items()}
