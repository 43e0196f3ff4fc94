"""The sets of settings that measurements and verdicts were made under."""

from typing import Any

from sqlalchemy import Connection, Table, insert, literal, select

from stadf.settings import Method
from stadf.store.db.series_keys import Config
from stadf.store.measurements import load_coverage
from stadf.store.pending_work import add_pending_verdicts
from stadf.store.tables import configs, measure_sets, pending_pools, q_values


def add_config(connection: Connection, method: Method) -> Config:
    """Under new thresholds, all that was measured before is pending a verdict."""
    measure_id, _ = _found_or_added(connection, measure_sets, method.measuring_digest, method.measuring())
    config_id, new = _found_or_added(
        connection, configs, method.digest, method.deciding(), measure_id=measure_id
    )
    if new and (older := max(set(configs_by_measure(connection)[measure_id]) - {config_id}, default=None)):
        covered = load_coverage(connection, measure_id)
        add_pending_verdicts(connection, [config_id], {key: spans[0].first for key, spans in covered.items()})
        # No threshold changes a q-value.
        for table in (q_values, pending_pools):
            copied = select(literal(config_id), *list(table.c)[1:]).where(table.c.config_id == older)
            connection.execute(insert(table).from_select(table.c.keys(), copied))
    return Config(config_id, measure_id)


def _found_or_added(
    connection: Connection, table: Table, digest: str, settings: dict[str, Any], **more: int
) -> tuple[int, bool]:
    if found := connection.scalar(select(table.c.id).filter_by(digest=digest)):
        return found, False
    statement = insert(table).values(digest=digest, settings=settings, **more).returning(table.c.id)
    return connection.execute(statement).scalar_one(), True


def load_config(connection: Connection, config_id: int) -> tuple[Config, Method]:
    row = connection.execute(select(configs).filter_by(id=config_id)).one()
    return Config(row.id, row.measure_id), Method.model_validate(row.settings)


def configs_by_measure(connection: Connection) -> dict[int, list[int]]:
    """The ids of the sets of settings that share each set of measurements."""
    found: dict[int, list[int]] = {}
    for measure_id, config_id in connection.execute(select(configs.c.measure_id, configs.c.id)):
        found.setdefault(measure_id, []).append(config_id)
    return found


def find_config(connection: Connection, method: Method) -> int | None:
    found: int | None = connection.scalar(select(configs.c.id).where(configs.c.digest == method.digest))
    return found
