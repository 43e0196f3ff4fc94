"""A book's risk over time, and how its figures would have held. One day's risk comes with the book."""

from dataclasses import fields
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Connection

from stadf.books.risk.exposures import Exposures
from stadf.books.risk.track_record import backtest
from stadf.model.audience import Audience
from stadf.model.books import BookDay
from stadf.model.risk import BookBacktest, RiskDay, RiskFigures
from stadf.model.spans import Span
from stadf.queries.as_json import to_plain
from stadf.queries.night import choose_day
from stadf.settings import Settings
from stadf.store.books.price_history import load_price_history
from stadf.store.books.quotes import load_board
from stadf.store.books.risk import RISK, risk_rows


class RiskLine(NamedTuple):
    """One night of one book. `pnl` is that day's gain, and is set against the line before's figures."""

    day: date
    currency: str
    gross: float
    net: float
    pnl: float | None
    var_95: float | None
    var_99: float | None
    shortfall_95: float | None
    var_95_30d: float | None
    breached_95: bool | None
    breached_99: bool | None


def read_risk_lines(connection: Connection, audience: Audience, book: str, span: Span) -> list[RiskLine]:
    """Oldest first. Another audience's book has none."""
    places = [RISK.index(name) for name in RiskLine._fields]
    rows = risk_rows(connection, span, book) if audience.sees(book) else ()
    return [RiskLine._make(row[place] for place in places) for row in rows]


def flattened(risk: RiskDay) -> dict[str, Any]:
    """As JSON's types, with the figures beside the totals as in the export. They are None if withheld."""
    plain = to_plain(risk)
    figures = plain.pop("figures") or dict.fromkeys(field.name for field in fields(RiskFigures))
    return dict(plain | figures)


def read_backtest(connection: Connection, settings: Settings, book: BookDay) -> BookBacktest:
    """It reads all the stored past of the book's coins, and takes seconds."""
    config_id, day = choose_day(connection, settings, book.day)
    board = load_board(connection, config_id, day, settings.analysis.windows)
    history = load_price_history(connection, board, [book], settings.analysis.max_gap)
    return backtest(book, Exposures(book, board.rates, history))
