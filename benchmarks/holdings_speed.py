"""The CPU time of reading holdings, and of refusing too many. Exits with 1 if a target is missed."""

import gzip
import random
import sys
import tempfile
import time
from pathlib import Path

from stadf.market.full_names import TICKERS
from stadf.market.holdings import HoldingsError, read_holdings

ROWS = 100_000
READ_SECONDS, REFUSE_SECONDS = 5, 2


def plain() -> bytes:
    draw = random.Random(0)
    coins = draw.choices(sorted(TICKERS), k=ROWS)
    return "\n".join(["coin,quantity", *(f"{coin},{draw.uniform(0, 1000):.6f}" for coin in coins)]).encode()


def custodian() -> bytes:
    draw = random.Random(0)
    lines = ["as of,fund,account,category,asset,quantity,price (USD),value (USD)"]
    for row, coin in enumerate(draw.choices(sorted(TICKERS), k=ROWS)):
        size, price = draw.uniform(0, 1000), draw.uniform(1, 5000)
        amounts = f'{size:.8f},"{price:,.2f}","{size * price:,.2f}"'
        lines.append(f"2025-03-05,fund {row % 20},account {row},asset,{coin},{amounts}")
    return "\n".join(lines).encode()


def measure(content: bytes) -> tuple[float, int | None]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "holdings.csv")
        path.write_bytes(content)
        start = time.process_time()
        try:
            rows = len(read_holdings(path))
        except HoldingsError:
            rows = None
        return time.process_time() - start, rows


def main() -> int:
    files = [
        ("100,000 rows of 2 columns", plain(), ROWS, READ_SECONDS),
        ("100,000 rows of 8 columns", custodian(), ROWS, READ_SECONDS),
        (
            "a gzip of 15 million rows",
            gzip.compress(b"coin,qty\n" + b"BTC,1\n" * 15_000_000),
            None,
            REFUSE_SECONDS,
        ),
    ]
    missed = False
    for label, content, expected, limit in files:
        seconds, rows = measure(content)
        print(f"{label}: {'refused' if rows is None else 'read'} in {seconds:.1f} s")
        missed |= rows != expected or seconds > limit
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
