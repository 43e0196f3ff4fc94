"""Refuse a reading whose result shows that it went wrong."""

from itertools import pairwise

from stadf.market.files.records import FileError, PriceSeries


def check_readable(series: list[PriceSeries]) -> None:
    kept = sum(len(one.candles) for one in series)
    flaws = [flaw for one in series for flaw in one.flaws]
    unreadable = [flaw for flaw in flaws if flaw.kind == "unreadable"]
    if len(unreadable) > max(2, kept // 10) or (unreadable and not kept):
        raise FileError(
            f"{len(unreadable)} of its prices cannot be read, the first on {unreadable[0].day}. "
            f"{unreadable[0].detail} Write prices as plain numbers, or check --price-column and --decimal."
        )
    if not kept:
        example = f" On {flaws[0].day}: {flaws[0].detail}" if flaws else ""
        raise FileError(f"it has no positive price.{example} Download it again, or check --price-column.")


def check_closes(series: list[PriceSeries], column: str) -> None:
    """A column that we chose ourselves must behave as a price does."""
    candles = [candle for one in series for candle in one.candles]
    negative = sum(flaw.kind == "negative" for one in series for flaw in one.flaws)
    outside = sum(not c.low / 2 <= c.close <= 2 * c.high for c in candles if c.low and c.high)
    if negative > max(2, len(candles) // 4):
        doubt = f"{negative} of its values are negative, as returns are"
    elif outside > max(2, len(candles) // 2):
        doubt = "most of its values are far outside the day's low and high"
    else:
        return
    raise FileError(f"{column} may not hold prices: {doubt}. Name the closes with --price-column.")


def check_magnitudes(series: list[PriceSeries]) -> None:
    """A spreadsheet that takes 47680.02 for 4768002 leaves prices that leap up and down by powers of ten."""
    steps = [pair for one in series for pair in pairwise(one.candles)]
    rises = [(before, after) for before, after in steps if after.close > 8 * before.close]
    falls = sum(before.close > 8 * after.close for before, after in steps)
    if min(len(rises), falls) >= max(2, len(steps) // 50):
        before, after = rises[0]
        raise FileError(
            f"its prices leap up or down about tenfold or more {len(rises) + falls} times, as from "
            f"{before.close:g} to {after.close:g} on {after.day}; a spreadsheet may have dropped the decimal "
            "marks. Use the file as it was downloaded, or give --decimal to confirm these prices."
        )
