"""Score the alert rule on the stored prices. Nothing is written."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from stadf.errors import InputError
from stadf.job.choosing import stored_assets
from stadf.job.progress import Progress
from stadf.job.runner import worker_count
from stadf.settings import Settings
from stadf.store.assets import list_assets
from stadf.store.database import open_database
from stadf.store.prices import load_prices
from stadf.watch.scorecard import Scorecard, add_up
from stadf.watch.trials import run_trial


def evaluate(settings: Settings, wanted: Sequence[str], seed: int, progress: Progress) -> Scorecard:
    with open_database(settings, "read") as database, database.begin() as connection:
        assets = list_assets(connection)
        names = stored_assets(wanted, assets) if wanted else list(assets)
        prices = {name: load_prices(connection, assets[name].id) for name in names if assets[name].last_price}
    progress.start("Trying the rules", sum(len(series.days) for series in prices.values()))
    threads = ThreadPoolExecutor(worker_count(settings))
    trials = []
    try:
        found = threads.map(
            lambda name: run_trial(name, prices[name], settings.analysis.windows, settings.method, seed),
            prices,
        )
        for series, trial in zip(prices.values(), found, strict=True):
            progress.advance(len(series.days))
            if trial:
                trials.append(trial)
    finally:
        threads.shutdown(cancel_futures=True)
    if not trials:
        raise InputError(
            "No stored asset has a day that can be tested. Use `stadf backfill` or `stadf import`."
        )
    return add_up(trials)
