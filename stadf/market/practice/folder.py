"""A market from a folder of price files."""

import csv
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from stadf.errors import InputError
from stadf.market.candles import Candle
from stadf.market.practice.wire import Market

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
        rows = csv.DictReader(file)
        try:
            candles = [
                Candle(
                    date.fromisoformat(row["date"]),
                    float(row["close"]),
                    *(float(row[name]) if row.get(name) else None for name in Candle._fields[2:]),
                )
                for row in rows
            ]
        except (KeyError, TypeError, ValueError, csv.Error):
            raise InputError(
                f"Cannot read line {max(rows.line_num, 1)} of {path}. Save it as UTF-8 with the columns "
                "date (YYYY-MM-DD) and close."
            ) from None
    return sorted(candles, key=lambda candle: candle.day)
