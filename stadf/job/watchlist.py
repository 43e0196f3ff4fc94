"""The two ends of the fetch stage: what to ask each exchange for, and the universe that results."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection

from stadf.errors import InputError, StadfError
from stadf.job.fetch import Haul, Order
from stadf.job.owing import owe_universe
from stadf.job.run import Run
from stadf.job.summary import grouped_problems
from stadf.store.assets import FILE_SOURCE, Asset, list_assets, set_watchlist
from stadf.store.ranges import load_universe, save_universe
from stadf.store.unpriced import forget_days
from stadf.store.verdicts import open_alerts, surging_assets
from stadf.watch.spans import Span, outside
from stadf.watch.universe import Universe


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
        return f"{len(self.problems):,} assets from {self.span.first} to {self.span.last}"

    def require_prices(self) -> None:
        if self.failure:
            raise (InputError if self.all_unknown else StadfError)(self.failure)


def orders(run: Run) -> list[Order]:
    """An asset in alert or in a surge outstays its place in a ranking, so that the end is told."""
    span = run.summary.span
    if run.only is not None:
        named = _by_source(run.only)
        return [Order(source, span, symbols) for source, symbols in named.items() if source != FILE_SOURCE]
    with run.database.begin() as connection:
        assets = list_assets(connection).values()
        in_alert = dict(open_alerts(connection, run.config.id, run.settings.analysis.windows))
        surging = surging_assets(connection, run.config.id)
    ranked = {source.exchange for source in run.settings.sources if source.top}
    flagged = [a for a in assets if a.id in in_alert or (a.id in surging and a.ranked)]
    keep = _by_source([asset.name for asset in flagged if asset.watched and asset.source in ranked])
    exchanges = dict.fromkeys(source.exchange for source in run.settings.sources)
    return [Order(exchange, span, keep=keep.get(exchange, ())) for exchange in exchanges]


def record_universe(run: Run, hauls: Sequence[Haul]) -> Watched:
    summary, span = run.summary, run.summary.span
    problems = {name: problem for haul in hauls for name, problem in haul.problems.items()}
    unknown = {name for haul in hauls for name in haul.unknown}
    with run.database.begin() as connection:
        assets = list_assets(connection)
        files = {a.name for a in assets.values() if a.source == FILE_SOURCE}
        names = files.intersection(files if run.only is None else run.only).union(*(h.names for h in hauls))
        if not names:
            raise InputError(
                "There is nothing to watch. Add [[sources]] to stadf.toml, or use `stadf import`."
            )
        if run.only is None:
            _record(connection, run, assets, names)
    summary.assets = len(names)
    summary.prices_added = sum(haul.added for haul in hauls)
    summary.prices_revised = sum(haul.revised for haul in hauls)
    summary.problems += grouped_problems(problems)
    # A name mistyped on the command line leaves no rows; a watched one must show in the report.
    typos = {name for name in unknown if run.only is not None and not assets[name].last_price}
    latest = max(assets[name].last_price or date.min for name in names)
    failure = _nothing_fetched(problems) if names <= set(problems) and latest < span.last else None
    return Watched(
        span, {name: problems.get(name) for name in sorted(names - typos)}, failure, unknown == names
    )


def _record(connection: Connection, run: Run, assets: Mapping[str, Asset], names: Collection[str]) -> None:
    span, old = run.summary.span, load_universe(connection)
    named = {f"{source.exchange}:{symbol}" for source in run.settings.sources for symbol in source.symbols}
    set_watchlist(connection, names, named)
    # A misspelt symbol, once corrected, must not linger as an untested asset.
    gone = [a.id for a in assets.values() if a.watched and not a.last_price and a.name not in names]
    forget_days(connection, gone, span)
    kept = Universe(
        {id_: outside(spans, [span]) if id_ in gone else spans for id_, spans in old.spans.items()}
    )
    new = kept.watching([assets[name].id for name in names], span, replace=run.decides)
    save_universe(connection, old, new)
    owe_universe(connection, old, new)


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
