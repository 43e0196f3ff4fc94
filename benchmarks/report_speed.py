"""How much CPU time a large night takes to render, and how large its mail is.

python -m benchmarks.report_speed [--assets 500]
"""

import argparse
import platform
import time
from dataclasses import replace

from stadf.market.holdings import Book, Position
from stadf.notify.mail.mime import report_message
from stadf.report.nightly.render import render_night
from stadf.settings import Email
from tests.support.made_up_nights import crowded

MIXES = {
    "a fifth with charts": ["alert", "watch", "explained", "explained", "untested", *["clear"] * 15],
    "all in alert": ["alert"],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assets", type=int, default=500)
    count = parser.parse_args().assets
    print(f"{count} assets, {platform.machine()}, Python {platform.python_version()}")
    print("The first line includes loading numba and matplotlib.\n")
    print("| Night | Page, text and CSV | Mail with its charts | Page | HTML part | Message |")
    print("|---|---|---|---|---|---|")
    for name, statuses in MIXES.items():
        night = crowded(count, statuses)
        night = replace(night, book=Book(tuple(Position(item.coin, 10) for item in night.assets)))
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
