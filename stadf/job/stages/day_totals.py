"""The end of the judge stage: each changed day's counts by status, and the market's line."""

from collections import defaultdict

from stadf.job.run.context import RunContext
from stadf.job.stages.pool import MOST_CELLS
from stadf.model.spans import Span, in_parts, spans_of, within
from stadf.rules.market.day_totals import market_day, tally
from stadf.store.assets import list_assets
from stadf.store.judged_days import judged_in
from stadf.store.market import load_index, marks_in, save_counts, save_market_days
from stadf.store.pending_work import clear_pending_totals, load_pending_totals
from stadf.store.universe import load_universe


def add_up_days(run: RunContext) -> None:
    config, windows = run.config, run.settings.analysis.windows
    with run.database.begin() as connection:
        if not (pending := spans_of(load_pending_totals(connection, config))):
            return
        names = {asset.id: asset.name for asset in list_assets(connection).values()}
        universe = load_universe(connection)
    for span in in_parts(pending, MOST_CELLS // (len(names) * len(windows))):
        with run.database.begin() as connection:
            tallies = tally(marks_in(connection, config, windows, span), names, universe, span)
            index, market = load_index(connection, span), defaultdict(list)
            for judged in judged_in(connection, config, windows, span, market=True):
                verdict, p_live = judged.verdict, judged.measurement and judged.measurement.p_live
                for day in within([Span(verdict.first_day, verdict.last_day)], span)[0].days():
                    market[day].append((verdict, p_live))
            lines = [
                market_day(day, index.get(day), found, tallies[day].surging_share if day in tallies else None)
                for day, found in market.items()
            ]
            save_counts(connection, config, tallies)
            save_market_days(connection, config, lines)
            clear_pending_totals(connection, config, span)
        run.progress.advance(0)
