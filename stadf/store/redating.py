"""Correct the days of a run that began under a wrong clock."""

from sqlalchemy import Connection, update

from stadf.store.tables import runs
from stadf.watch.spans import Span


def redate_run(connection: Connection, run: int, span: Span) -> None:
    connection.execute(update(runs).filter_by(id=run).values(first_day=span.first, last_day=span.last))
