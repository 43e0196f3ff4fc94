"""A market from a folder of price files."""

import csv
from collections.abc import Iterable
from datetime import date
from operator import itemgetter
from pathlib import Path

from stadf.errors import InputError
from stadf.market.candles import Candle
from stadf.market.practice.messages import Market

_QUOTES = ("USDT", "USDC", "USD", "EUR", "GBP", "BTC", "ETH")


def folder_market(folder: Path | str, symbols: Iterable[str] | None = None) -> Market:
    """Read files named like BTCUSDT.csv or BTC-USD.csv; a bare btc.csv is quoted in USD.

    Each has the columns date and close, and may have open, high, low and volume. Nothing is cleaned,
    since finding flaws is the client's job.
    """
    paths = {_symbol(path.stem): path for path in sorted(Path(folder).glob("*.csv"))}
    if not paths:
        raise InputError(f"{folder} holds no .csv file. Give a folder of files named like BTCUSDT.csv.")
    chosen = list(paths if symbols is None else symbols)
    if missing := [symbol for symbol in chosen if symbol not in paths]:
        raise InputError(
            f"{folder} has no file for {', '.join(missing)}. Write symbols such as {next(iter(paths))}."
        )
    return {symbol: _read(paths[symbol]) for symbol in chosen}


def _symbol(stem: str) -> str:
    name = stem.upper()
    if "-" in name:
        return name.replace("-", "/", 1)
    # Three letters before USD keep BUSD and TUSD whole.
    for quote in _QUOTES:
        if name.endswith(quote) and len(name) >= len(quote) + (1 if len(quote) > 3 else 3):
            return f"{name.removesuffix(quote)}/{quote}"
    return f"{name}/USD"


def _read(path: Path) -> list[Candle]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = csv.reader(file)
        try:
            header = next(rows, ["date", "close"])
            # A column that the file lacks is read from the blanks that pad each row.
            blanks = [""] * (len(header) + 1)
            others = [header.index(name) if name in header else -1 for name in Candle._fields[2:]]
            pick = itemgetter(header.index("date"), header.index("close"), *others)
            candles = [
                Candle(
                    date.fromisoformat(day),
                    float(close),
                    float(first) if first else None,
                    float(high) if high else None,
                    float(low) if low else None,
                    float(volume) if volume else None,
                )
                for day, close, first, high, low, volume in (pick(row + blanks) for row in rows if row)
            ]
        except (ValueError, csv.Error):
            raise InputError(
                f"Cannot read line {max(rows.line_num, 1)} of {path}. Save it as UTF-8 with the columns "
                "date (YYYY-MM-DD) and close."
            ) from None
    return sorted(candles, key=lambda candle: candle.day)
