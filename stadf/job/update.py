"""The part that nights and backfills share: fetch, then score."""

from collections.abc import Sequence

from stadf.errors import InputError, StadfError
from stadf.job.fetch import Haul, fetch_prices
from stadf.job.progress import Progress
from stadf.job.runner import Runner
from stadf.job.scoring import score_assets
from stadf.job.summary import Summary, grouped_problems
from stadf.settings import Settings
from stadf.store.assets import list_assets, set_watchlist
from stadf.store.database import Database
from stadf.store.results import drop_unpriced


def fetch_and_score(
    database: Database,
    settings: Settings,
    config: int,
    summary: Summary,
    only: Sequence[str] | None,
    runner: Runner,
    progress: Progress,
) -> None:
    span = summary.span
    haul = runner.stage(
        "fetch prices", lambda: fetch_prices(database, settings, config, span, only, progress)
    )
    if not haul.names:
        raise InputError("There is nothing to watch. Add [[sources]] to stadf.toml, or use `stadf import`.")
    summary.assets, summary.prices_added, summary.prices_revised = len(haul.names), haul.added, haul.revised
    summary.problems += grouped_problems(haul.problems)
    with database.begin() as connection:
        assets = list_assets(connection)
        if only is None:
            set_watchlist(connection, haul.names)
            gone = [
                a.id for a in assets.values() if a.watched and not a.last_price and a.name not in haul.names
            ]
            drop_unpriced(connection, config, gone, span)
    # A name mistyped on the command line leaves no rows; a watched one must show in the report.
    typos = {name for name in haul.unknown if only is not None and not assets[name].last_price}
    problems = {name: haul.problems.get(name) for name in haul.names - typos}
    summary.scored = runner.stage(
        "score", lambda: score_assets(database, settings, config, span, problems, runner, progress)
    )
    summary.problems += runner.problems
    latest = max((last for name in haul.names if (last := assets[name].last_price)), default=None)
    if haul.names <= set(haul.problems) and (latest is None or latest < span.last):
        raise _nothing_fetched(haul)


def _nothing_fetched(haul: Haul) -> StadfError:
    lines = grouped_problems(haul.problems)
    more = f" {len(lines) - 3} more failed." if lines[3:] else ""
    kind = InputError if haul.unknown == haul.names else StadfError
    return kind(f"No asset could be fetched. {' '.join(lines[:3])}{more}")
