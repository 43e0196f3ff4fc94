"""Score the alert rule and the other signals on the stored prices. Nothing is written."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from stadf.errors import InputError
from stadf.job.compute.workers import worker_count
from stadf.job.run.progress import Progress
from stadf.queries.asset_names import stored_assets
from stadf.scorecard.asset_trials import run_trial
from stadf.scorecard.market_trial import try_market
from stadf.scorecard.totals import Scorecard, add_up
from stadf.settings import Settings
from stadf.store.assets import list_assets
from stadf.store.db.connection import migrate_database, open_database
from stadf.store.prices import load_prices


def evaluate(
    settings: Settings, wanted: Sequence[str], seed: int, progress: Progress, least_turnover: float = 0
) -> Scorecard:
    migrate_database(settings)
    with open_database(settings, "read") as database, database.begin() as connection:
        assets = list_assets(connection)
        names = stored_assets(wanted, assets) if wanted else list(assets)
        prices = {name: load_prices(connection, assets[name].id) for name in names if assets[name].last_price}
    windows, method = settings.analysis.windows, settings.method
    progress.start("Trying the rules", sum(len(series.days) for series in prices.values()))
    threads = ThreadPoolExecutor(worker_count(settings))
    trials = []
    try:
        found = threads.map(
            lambda name: run_trial(name, prices[name], windows, method, seed, least_turnover), prices
        )
        for series, trial in zip(prices.values(), found, strict=True):
            progress.advance(len(series.days))
            if trial:
                trials.append(trial)
        if not trials:
            raise _nothing_to_try(least_turnover)
        progress.start("Trying the market")
        market = try_market(prices, windows, method, seed, least_turnover, threads.map)
    finally:
        threads.shutdown(cancel_futures=True)
    return add_up(trials, market, seed)


def _nothing_to_try(least_turnover: float) -> InputError:
    problem = "No stored asset has a day that can be tested"
    if least_turnover:
        return InputError(
            f"{problem} with a turnover of {least_turnover:,.0f}. Lower --min-turnover, or leave it out "
            "if the prices have no volumes."
        )
    return InputError(f"{problem}. Use `stadf backfill` or `stadf import`.")
