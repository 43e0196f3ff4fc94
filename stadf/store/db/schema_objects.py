"""List what a database holds: its tables, columns, views, indexes, triggers and foreign keys."""

import re
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from sqlalchemy import Connection, text


class SchemaObject(NamedTuple):
    """`table` is the table or view that it is part of, if it is part of one."""

    kind: str
    name: str
    table: str = ""

    def __str__(self) -> str:
        return f"{self.kind} {self.name}" + (f" on {self.table}" if self.table else "")


# Each object, with the (table, column) pairs that it reads. The column is "" if it names none.
Inventory = dict[SchemaObject, set[tuple[str, str]]]

_POSTGRES_OBJECTS = """
SELECT CASE c.relkind WHEN 'v' THEN 'view' WHEN 'm' THEN 'materialized view' WHEN 'S' THEN 'sequence'
                      WHEN 'i' THEN 'index' WHEN 'I' THEN 'index' ELSE 'table' END,
       c.relname, COALESCE(t.relname, '')
FROM pg_class AS c
LEFT JOIN pg_index AS i ON i.indexrelid = c.oid LEFT JOIN pg_class AS t ON t.oid = i.indrelid
WHERE c.relnamespace = {schema} AND c.relkind <> 'c'
  AND NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = c.oid AND contype IN ('p', 'u'))
UNION ALL SELECT 'type', typname, '' FROM pg_type LEFT JOIN pg_class AS c ON c.oid = typrelid
WHERE typnamespace = {schema} AND typelem = 0 AND COALESCE(c.relkind, 'c') = 'c'
UNION ALL SELECT 'trigger', tgname, c.relname FROM pg_trigger JOIN pg_class AS c ON c.oid = tgrelid
WHERE c.relnamespace = {schema} AND NOT tgisinternal
UNION ALL SELECT 'policy', polname, c.relname FROM pg_policy JOIN pg_class AS c ON c.oid = polrelid
WHERE c.relnamespace = {schema}
UNION ALL SELECT 'column', attname, c.relname FROM pg_attribute JOIN pg_class AS c ON c.oid = attrelid
WHERE c.relnamespace = {schema} AND c.relkind IN ('r', 'v') AND attnum > 0 AND NOT attisdropped
"""
# Views, foreign keys and SQL functions, in any schema, that rest on a table or view of this one.
_POSTGRES_READS = """
SELECT o.type, CASE WHEN v.relnamespace = {schema} THEN v.relname ELSE o.identity END,
       c.relname, COALESCE(a.attname, '')
FROM pg_depend AS d
JOIN pg_class AS c ON d.refclassid = 'pg_class'::regclass AND c.oid = d.refobjid
LEFT JOIN pg_attribute AS a ON a.attrelid = c.oid AND a.attnum = d.refobjsubid
LEFT JOIN pg_rewrite AS r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
LEFT JOIN pg_constraint AS k ON d.classid = 'pg_constraint'::regclass AND k.oid = d.objid AND k.contype = 'f'
LEFT JOIN pg_class AS v ON v.oid = COALESCE(r.ev_class, k.conrelid),
pg_identify_object(CASE WHEN v.oid IS NULL THEN d.classid ELSE d.refclassid END,
                   COALESCE(v.oid, d.objid), 0) AS o
WHERE d.deptype = 'n' AND c.relnamespace = {schema}
  AND (v.oid <> c.oid OR d.classid = 'pg_proc'::regclass)
"""
_SCHEMA = "(SELECT oid FROM pg_namespace WHERE nspname = current_schema())"


def inventory(connection: Connection) -> Inventory:
    found: Inventory = defaultdict(set)
    if connection.dialect.name == "sqlite":
        found.update(_sqlite_objects(connection))
    else:
        for row in connection.execute(text(_POSTGRES_OBJECTS.format(schema=_SCHEMA))):
            found[SchemaObject(*row)] = set()
        for kind, name, table, column in connection.execute(text(_POSTGRES_READS.format(schema=_SCHEMA))):
            found[SchemaObject(kind, name)].add((table, column))
    return dict(found)


def _sqlite_objects(connection: Connection) -> Iterator[tuple[SchemaObject, set[tuple[str, str]]]]:
    """Names are in lower case, since SQLite takes Risk and risk for the same."""
    query = "SELECT type, lower(name), lower(tbl_name), lower(sql) FROM sqlite_master"
    objects = connection.execute(text(f"{query} WHERE name NOT GLOB 'sqlite_*'")).all()
    quote = connection.dialect.identifier_preparer.quote_identifier
    driver = connection.connection.driver_connection
    assert isinstance(driver, sqlite3.Connection)
    for kind, name, table, definition in objects:
        if kind in ("index", "trigger"):
            yield SchemaObject(kind, name, table), _trigger_reads(definition) if kind == "trigger" else set()
            continue
        keys = driver.execute('SELECT lower("table") FROM pragma_foreign_key_list(?)', [name])
        reads = {(parent, "") for (parent,) in keys}
        if kind == "view":
            reads = _view_reads(driver, quote(name), definition)
        yield SchemaObject(kind, name), reads
        # A view that is broken already, or a table of an extension that is not loaded, has no columns.
        with suppress(sqlite3.Error):
            for (column,) in driver.execute(
                "SELECT lower(name) FROM pragma_table_info(?)", [name]
            ).fetchall():
                yield SchemaObject("column", column, name), set()


def _trigger_reads(definition: str) -> set[tuple[str, str]]:
    """Read from its text, since SQLite compiles a trigger only when it fires."""
    return {(table, "") for table in re.findall(r"\b(?:from|join|into|update)\W+(\w+)", definition)}


def _view_reads(driver: sqlite3.Connection, view: str, definition: str) -> set[tuple[str, str]]:
    """SQLite keeps no such list, but names each column as it compiles the view."""
    reads, named = set(), set(re.findall(r"\w+", definition))

    def note(action: int, table: str | None, column: str | None, *_: str | None) -> int:
        # What is read only through another view is that view's affair.
        if action == sqlite3.SQLITE_READ and table and table.lower() in named:
            reads.add((table.lower(), (column or "").lower()))
        return sqlite3.SQLITE_OK

    driver.set_authorizer(note)
    try:
        with suppress(sqlite3.Error):
            driver.execute(f"EXPLAIN SELECT * FROM {view}").close()
    finally:
        driver.set_authorizer(None)
    return reads
