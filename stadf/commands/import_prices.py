"""Store price files under the source `file`, each whole or not at all."""

from collections.abc import Callable
from contextlib import ExitStack
from datetime import date
from pathlib import Path

from sqlalchemy import Connection

from stadf.errors import InputError
from stadf.market.candles import Candle
from stadf.market.files import PriceSeries, ReadOptions, read_prices
from stadf.market.files.history_conflicts import clash
from stadf.model.closed_days import yesterday
from stadf.report.text.formats import counted
from stadf.settings import Settings
from stadf.store.assets import FILE_SOURCE, add_assets
from stadf.store.db.connection import Database, open_database
from stadf.store.prices import Saved, load_prices, save_prices


class Importer(ExitStack):
    """Opens the database at the first file that reads, so that a refused file leaves nothing behind."""

    def __init__(self, settings: Settings, on_wait: Callable[[], object]) -> None:
        super().__init__()
        self._opening = open_database(settings, "write", on_wait)
        self._database: Database | None = None

    def store(self, path: Path, options: ReadOptions, replace: bool = False) -> list[str]:
        """Returns lines that say what was read, what was stored and what was not.

        A file that disagrees with a stored history is refused, unless it may `replace` it.
        """
        file = read_prices(path, options)
        last = yesterday()
        for series in file.series:
            if series.frequency in ("weekly", "monthly", "quarterly", "yearly"):
                raise InputError(
                    f"{path} holds {series.frequency} prices, and only daily ones can be watched. "
                    "Use `stadf test` on it instead."
                )
        if not any(candle.day <= last for series in file.series for candle in series.candles):
            raise InputError(f"{path} has no day that has closed in UTC. Check its dates.")
        self._database = self._database or self.enter_context(self._opening)
        lines = [f"{path.name}: {file.reading}"]
        with self._database.begin() as connection:
            ids = add_assets(connection, FILE_SOURCE, (series.symbol for series in file.series))
            for series in file.series:
                closed = [candle for candle in series.candles if candle.day <= last]
                left = _check_history(connection, ids[series.symbol], series.symbol, closed, path, replace)
                # Noted for the file's own last day, since that is the report its reader will ask for.
                noted_for = closed[-1].day if closed else last
                saved = save_prices(connection, ids[series.symbol], closed, series.flaws, noted_for)
                lines += _account(series, [candle.day for candle in closed], saved) + left
        return lines


def _check_history(
    connection: Connection, asset_id: int, symbol: str, candles: list[Candle], path: Path, replace: bool
) -> list[str]:
    """Returns a line on what a replaced history leaves behind."""
    prices = load_prices(connection, asset_id)
    stored = dict(zip(prices.days.tolist(), prices.closes.tolist(), strict=True))
    if not (why := clash(stored, candles)):
        return []
    if not replace:
        raise InputError(
            f"{path} disagrees with the history of {FILE_SOURCE}:{symbol}: {why}. Nothing was changed. "
            "If it is another asset, name it with --symbol. To overwrite the history, give --replace."
        )
    if not (left := sorted(stored.keys() - {candle.day for candle in candles})):
        return []
    return [
        f"The old closes stay on {counted(len(left), 'day')} that the file lacks, between {left[0]} and "
        f"{left[-1]}. To keep the two histories apart, import the file under another --symbol."
    ]


def _account(series: PriceSeries, days: list[date], saved: Saved) -> list[str]:
    span = f" from {days[0]} to {days[-1]}" if days else ""
    lines = [
        f"{FILE_SOURCE}:{series.symbol}: {len(days):,} days{span}; "
        f"{saved.added:,} new, {saved.revised:,} revised."
    ]
    lines += [f"Set aside {flaw.day}: {flaw.detail}" for flaw in series.flaws[:3]]
    if series.flaws[3:]:
        lines.append(f"Set aside {len(series.flaws) - 3:,} more.")
    if unclosed := len(series.candles) - len(days):
        lines.append(f"Left out {counted(unclosed, 'day')} that had not closed yet in UTC.")
    if series.frequency != "daily":
        lines.append(
            "Many days have no price, so nights may find it too gappy. `stadf test` takes it as it is."
        )
    return lines
