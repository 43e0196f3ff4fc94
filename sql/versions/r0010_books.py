"""Keep each book's positions by night and revision. The old holdings become those of the book main.

Their rows are carried over whole. They are valued afterwards, by the code that values a night.
"""

import hashlib
import json

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    rows, nights = _create_tables()
    connection, carried = op.get_bind(), set()
    old = sa.table("holdings", sa.column("day", sa.Date()), sa.column("book", sa.JSON()))
    night = {"book": "main", "revision": 0, "latest": True, "currency": "", "warnings": [], "notes": []}
    for day in connection.scalars(sa.select(old.c.day)).all():
        book = connection.execute(sa.select(old.c.book).filter_by(day=day)).scalar_one()
        digest = hashlib.sha256(json.dumps(book["positions"]).encode()).hexdigest()[:32]
        if digest not in carried:
            connection.execute(rows.insert().values(digest=digest, content=book["positions"]))
            carried.add(digest)
        connection.execute(nights.insert().values(day=day, digest=digest, problem=book["problem"], **night))
    op.drop_table("holdings")


def _create_tables() -> tuple[sa.Table, sa.Table]:
    rows = op.create_table(
        "book_rows",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("content", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_book_rows")),
    )
    nights = op.create_table(
        "book_nights",
        sa.Column("book", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("latest", sa.Boolean(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("file", sa.Text(), nullable=True),
        sa.Column("recipients", sa.JSON(), nullable=True),
        sa.Column("problem", sa.Text(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("gross", sa.Double(), nullable=True),
        sa.Column("net", sa.Double(), nullable=True),
        sa.Column("warnings", sa.JSON(), nullable=False),
        sa.Column("notes", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["digest"], ["book_rows.digest"], name=op.f("fk_book_nights_digest")),
        sa.PrimaryKeyConstraint("book", "day", "revision", name=op.f("pk_book_nights")),
    )
    op.create_index("ix_book_nights_day", "book_nights", ["day"])
    op.create_table(
        "book_positions",
        sa.Column("book", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("place", sa.Integer(), nullable=False),
        sa.Column("coin", sa.Text(), nullable=False),
        sa.Column("quantity", sa.Double(), nullable=True),
        sa.Column("value", sa.Double(), nullable=True),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("currency", "flag", "basis", "form")),
        sa.Column("asset", sa.Text(), nullable=True),
        sa.Column("close", sa.Double(), nullable=True),
        sa.Column("priced_on", sa.Date(), nullable=True),
        sa.Column("rate", sa.Double(), nullable=False),
        sa.Column("held_since", sa.Date(), nullable=True),
        sa.PrimaryKeyConstraint("book", "day", "revision", "place", name=op.f("pk_book_positions")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "held_assets",
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_held_assets_asset_id")),
        sa.PrimaryKeyConstraint("asset_id", "last_day", name=op.f("pk_held_assets")),
    )
    return rows, nights
