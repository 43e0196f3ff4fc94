"""Send the scoring out in batches and store each batch whole, so that a stopped run resumes."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from stadf.job.progress import Progress
from stadf.job.runner import Batch, Pending, Runner, short_turns
from stadf.settings import Settings
from stadf.store.assets import Asset, list_assets
from stadf.store.database import Database
from stadf.store.days import owed_days, sum_up_day
from stadf.store.results import load_job, owed_scores, save_updates
from stadf.watch.jobs import Span

# Reading an asset's history and a short lead-in cost about as much as scoring this many days.
_OVERHEAD_DAYS = 10
_DAYS_PER_SUMMARY = 50


class _Order(NamedTuple):
    asset: Asset
    window: int
    asked: Span | None
    check_from: date

    @property
    def days(self) -> int:
        return len(self.asked) if self.asked else 0


@short_turns()
def score_assets(
    database: Database,
    settings: Settings,
    config: int,
    span: Span,
    problems: Mapping[str, str | None],
    runner: Runner,
    progress: Progress,
) -> int:
    """Score the span for the assets in `problems`, and whatever changed prices have made out of date.

    Returns the number of samples tested. Only this thread touches the database.
    """
    orders = _plan(database, settings, config, span, problems)
    progress.start("Scoring", sum(order.days for order in orders))
    flying: deque[tuple[Sequence[_Order], Pending]] = deque()
    scored = 0

    def land() -> int:
        batch, pending = flying.popleft()
        updates = [(order.asset.id, update) for order, update in zip(batch, pending(), strict=True)]
        with database.begin() as connection:
            save_updates(connection, config, updates)
        progress.advance(sum(order.days for order in batch))
        return sum(packed is not None for _, update in updates for packed in update.profiles.values())

    method = settings.method
    for batch in _batches(orders, runner):
        with database.begin() as connection:
            jobs = [
                load_job(connection, config, method, *order, problems.get(order.asset.name))
                for order in batch
            ]
        flying.append((batch, runner.submit(Batch(jobs))))
        if len(flying) > 2 * runner.workers:
            scored += land()
    while flying:
        scored += land()
    _sum_up(database, settings, config, progress)
    return scored


def _plan(
    database: Database, settings: Settings, config: int, span: Span, names: Mapping[str, object]
) -> list[_Order]:
    with database.begin() as connection:
        assets = list_assets(connection)
        owed = owed_scores(connection, config, settings.analysis.windows)
    orders = []
    for asset in assets.values():
        for window in settings.analysis.windows:
            changed_from = owed.get((asset.id, window))
            if asset.name in names:
                orders.append(_Order(asset, window, span, min(span.first, changed_from or span.first)))
            elif changed_from:
                orders.append(_Order(asset, window, None, changed_from))
    return orders


def _batches(orders: Sequence[_Order], runner: Runner) -> Iterator[list[_Order]]:
    total = sum(order.days + _OVERHEAD_DAYS for order in orders)
    limit = min(runner.batch_days, total / (2 * runner.workers))
    batch: list[_Order] = []
    weight = 0
    for order in orders:
        batch.append(order)
        weight += order.days + _OVERHEAD_DAYS
        if weight >= limit:
            yield batch
            batch, weight = [], 0
    if batch:
        yield batch


def _sum_up(database: Database, settings: Settings, config: int, progress: Progress) -> None:
    with database.begin() as connection:
        days = owed_days(connection, config)
    if len(days) > _DAYS_PER_SUMMARY:
        progress.start("Summing up days", len(days))
    for start in range(0, len(days), _DAYS_PER_SUMMARY):
        with database.begin() as connection:
            for day in days[start : start + _DAYS_PER_SUMMARY]:
                sum_up_day(connection, config, day, settings.analysis.windows)
                progress.advance()
