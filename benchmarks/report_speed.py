"""How much CPU time a large night takes to render, and how large its mail is.

python -m benchmarks.report_speed [--assets 500]
"""

import argparse
import platform
import time
from contextlib import closing
from dataclasses import replace

from benchmarks.pipeline.harness import LAST_DAY, watching
from stadf.books.netting import value_book
from stadf.books.price_board import PriceBoard, Quote
from stadf.books.valuation import Valuer
from stadf.job.compute.runner import Runner
from stadf.job.nightly import run_night
from stadf.job.run.progress import Progress
from stadf.market.holdings import Position
from stadf.market.practice import ROLES, simulated_market
from stadf.model.night import Night
from stadf.notify.mail.mime import report_message
from stadf.report.nightly.render import render_night
from stadf.settings import Email, load_settings

# The simulated assets whose prices are copied, in turn.
MIXES = {
    "a fifth flagged": [
        ROLES["bubble"],
        ROLES["crash"],
        ROLES["surge"],
        ROLES["surge"],
        *["SIM_CALM/USDT"] * 16,
    ],
    "all in alert": [ROLES["bubble"]],
}


def real_night(count: int, symbols: list[str]) -> Night:
    simulated = simulated_market(LAST_DAY)
    with watching({f"C{k}/USDT": simulated[symbols[k % len(symbols)]] for k in range(count)}) as home:
        settings = load_settings(home.folder)
        with closing(Runner(settings)) as runner:
            night = run_night(settings, LAST_DAY, runner, Progress()).night
    assert night
    return night


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assets", type=int, default=500)
    count = parser.parse_args().assets
    print(f"{count} assets, {platform.machine()}, Python {platform.python_version()}")
    print("| Night | Page, text and CSV | Mail with its charts | Page | HTML part | Message |")
    print("|---|---|---|---|---|---|")
    for name, symbols in MIXES.items():
        night = real_night(count, symbols)
        board = PriceBoard(night.day, (Quote.of(one.asset, one.result, surge=False) for one in night.assets))
        rows = [Position(one.coin, 10) for one in night.assets]
        night = replace(night, books=(value_book("main", rows, Valuer(board)),))
        start = time.process_time()
        rendered = render_night(night, None)
        middle = time.process_time()
        message = report_message(rendered, Email(), "benchmark@stadf.invalid")
        raw = message.as_bytes()
        end = time.process_time()
        print(
            f"| {name} | {middle - start:.1f} s | {end - middle:.1f} s "
            f"| {len(rendered.page.encode()) / 1e6:.1f} MB "
            f"| {len(message.get_body('html').as_bytes()) / 1e3:.0f} kB | {len(raw) / 1e6:.1f} MB |"
        )


if __name__ == "__main__":
    main()
