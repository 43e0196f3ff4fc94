"""Forget the untested days of assets that never had a price, such as a symbol that was misspelt."""

from collections.abc import Collection

from sqlalchemy import Connection, delete, func, select, update

from stadf.model.spans import Span
from stadf.store.tables import coverage, latest_verdicts, verdicts
from stadf.store.universe import cut_out


def forget_days(connection: Connection, asset_ids: Collection[int], span: Span) -> None:
    same = [verdicts.c[column.name] == column for column in latest_verdicts.primary_key]
    newest = select(func.max(verdicts.c.last_day)).where(*same).scalar_subquery()
    for asset_id in asset_ids:
        for table in (coverage, verdicts):
            cut_out(connection, table, asset_id, span)
        connection.execute(delete(latest_verdicts).filter_by(asset_id=asset_id).where(newest.is_(None)))
        connection.execute(update(latest_verdicts).filter_by(asset_id=asset_id).values(day=newest))
