"""Each book's risk, beside the revision of the book that it was worked out for."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import Connection, select

from stadf.model.books import BookDay
from stadf.model.risk import LimitReading, RiskDay
from stadf.model.spans import Span
from stadf.store.books.nights import of_revisions
from stadf.store.db.bulk_insert import upsert
from stadf.store.tables import book_nights, book_risks

_FIGURES = ("var_95", "var_99", "shortfall_95", "var_95_30d")
_BURSTS, _BREACHES = ("burst_30", "burst_60"), ("breached_95", "breached_99")
RISK = (
    "day",
    "book",
    "currency",
    "gross",
    "net",
    "pnl",
    *_FIGURES,
    *_BURSTS,
    *_BREACHES,
    "left_out",
    "revision",
)

_RISK_DAY = TypeAdapter(RiskDay)
_R, _N = book_risks.c, book_nights.c
_LATEST = book_risks.join(
    book_nights, (_N.book == _R.book) & (_N.day == _R.day) & (_N.revision == _R.revision) & _N.latest
)


def save_risk(connection: Connection, risk: RiskDay, revision: int) -> None:
    """`detail` is the whole record. The other columns repeat what exports and later nights read."""
    row = {
        "book": risk.book,
        "day": risk.day,
        "revision": revision,
        "pnl": risk.pnl,
        **{name: risk.figures and getattr(risk.figures, name) for name in _FIGURES},
        **dict(zip(_BURSTS, (burst.loss for burst in risk.bursts), strict=False)),
        **dict(zip(_BREACHES, risk.breached, strict=False)),
        "left_out": sum(one.share or 0.0 for one in risk.left_out),
        "limits": risk.limits,
        "detail": _RISK_DAY.dump_json(risk, exclude_defaults=True).decode(),
    }
    upsert(connection, book_risks, [row])


def load_risk(connection: Connection, book: str, day: date) -> RiskDay | None:
    """That of the book's latest revision."""
    detail = connection.scalar(select(_R.detail).select_from(_LATEST).where(_R.book == book, _R.day == day))
    return _RISK_DAY.validate_json(detail) if detail else None


def with_risks(connection: Connection, books: Sequence[BookDay]) -> list[BookDay]:
    """The books are of one day."""
    rows = connection.execute(select(_R.book, _R.detail).where(of_revisions(book_risks, books)))
    risks = {name: _RISK_DAY.validate_json(detail) for name, detail in rows}
    return [replace(book, risk=risks.get(book.name)) for book in books]


def breaches_before(connection: Connection, book: str, day: date, nights: int) -> list[tuple[bool, ...]]:
    """Of the last `nights` that had a figure to compare with, oldest first."""
    query = select(*_R[_BREACHES]).select_from(_LATEST).where(_R.book == book, _R.day < day)
    query = query.where(_R.breached_95.is_not(None)).order_by(_R.day.desc()).limit(nights)
    return [tuple(row) for row in connection.execute(query)][::-1]


def load_readings(
    connection: Connection, books: Collection[str]
) -> dict[str, dict[date, list[LimitReading]]]:
    """By book, every night's readings of its limits, oldest first."""
    found: dict[str, dict[date, list[LimitReading]]] = defaultdict(dict)
    query = select(_R.book, _R.day, _R.limits).select_from(_LATEST).where(_R.book.in_(books))
    for book, day, readings in connection.execute(query.order_by(_R.day)):
        found[book][day] = list(map(LimitReading._make, readings))
    return found


def risk_rows(connection: Connection, span: Span, book: str | None = None) -> Iterator[tuple[Any, ...]]:
    """The columns of `RISK` for each night's latest revision, by day and then by book."""
    query = select(*(_R[name] if name in _R else _N[name] for name in RISK)).select_from(_LATEST)
    query = query.where(_R.day.between(span.first, span.last), *([_R.book == book] if book else []))
    return iter(sorted(map(tuple, connection.execute(query)), key=lambda row: row[:2]))
