"""Find what of the user's own an upgrade would replace or break, so that it can stop before it starts."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from sqlalchemy import Connection

from stadf.errors import StoreError
from stadf.store.db.schema_objects import Inventory, SchemaObject, inventory

_MOST_NAMED = 12
# Tables, views, indexes, sequences and types cannot share a name. Columns, triggers and policies can.
_PARTS = ("column", "trigger", "policy")
_MARKER = "rehearsal_marker_"


@dataclass
class UpgradePlan:
    """What stadf has `before` an upgrade, what it has at any `later` step, and what it drops on the way.

    `dropped` has a (table, column) pair for a column, and (table, "") for a whole table.
    """

    before: set[SchemaObject]
    later: set[SchemaObject] = field(default_factory=set)
    dropped: set[tuple[str, str]] = field(default_factory=set)


def rehearse(scratch: Connection, steps: Sequence[Callable[[], None]], views: Sequence[str]) -> UpgradePlan:
    """Run the steps on an empty copy of the old schema. `views` are those that the old schema had."""
    before = set(inventory(scratch))
    plan = UpgradePlan(before | {SchemaObject("view", name) for name in views})
    columns = {part.table: part.name for part in before if part.kind == "column"}
    # An index stays with a table that is altered, and goes with one that is dropped or renamed.
    for table, column in columns.items():
        scratch.exec_driver_sql(f'CREATE INDEX {_MARKER}{table} ON "{table}" ("{column}")')
    now = before
    for step in steps:
        step()
        now = set(inventory(scratch))
        plan.later |= now
    plan.dropped |= {(t, "") for t in columns if SchemaObject("index", f"{_MARKER}{t}", t) not in now}
    plan.dropped |= {(part.table, part.name) for part in before - now if part.kind == "column"}
    return plan


def users_objects(found: Inventory, plan: UpgradePlan) -> Inventory:
    """The columns of a view are left out, since they come and go with the view."""
    views = {view.name for view in found if view.kind == "view"}
    return {
        thing: reads
        for thing, reads in found.items()
        if thing not in plan.before and not (thing.kind == "column" and thing.table in views)
    }


def conflicts(found: Inventory, plan: UpgradePlan) -> Iterator[str]:
    """A sentence for each thing of the user's that is in the way, with its remedy."""
    needed = {thing.name for thing in plan.later if thing.kind not in _PARTS}
    ours = {thing.name for thing in plan.before if thing.kind in ("table", "view")}
    dropped_tables = {table for table, column in plan.dropped if not column}
    for thing, reads in sorted(users_objects(found, plan).items()):
        gone = sorted(
            table if table in dropped_tables else f"{table}.{column}"
            for table, column in reads
            if table in dropped_tables or (table, column) in plan.dropped
        )
        if (thing.table in ours and thing in plan.later) if thing.kind in _PARTS else thing.name in needed:
            yield f"Your {thing} has a name that stadf now needs: rename it."
        elif thing.table in dropped_tables:
            yield f"Your {thing} would be lost, since stadf replaces that table: save it and drop it."
        elif gone:
            yield (
                f"Your {thing} rests on {gone[0]}, which stadf replaces: save its definition, drop it, "
                "and build it again on stadf's views afterwards."
            )
    widened = {part.table for part in found if part.kind == "column" and part not in plan.later}
    for view in sorted(view for view in plan.before if view.kind == "view" and view.name in widened):
        yield f"You have changed stadf's {view}: copy it under another name, and drop it."


def losses(before: Inventory, after: Mapping[SchemaObject, object]) -> Iterator[str]:
    """What the rehearsal cannot foresee: SQLite drops a table's triggers when it has to rebuild the table."""
    for thing in sorted(before.keys() - after.keys()):
        yield f"Your {thing} would be lost: save its definition, drop it, and create it again afterwards."


def refuse(name: str, reasons: Sequence[str]) -> None:
    if reasons:
        more = f" There are {len(reasons) - _MOST_NAMED} more." if reasons[_MOST_NAMED:] else ""
        raise StoreError(
            f"The database {name} was left untouched, since this release of stadf cannot be set up in it "
            f"without harm to what stadf did not make. {' '.join(reasons[:_MOST_NAMED])}{more} "
            "Then run again, or give stadf a database of its own."
        )
