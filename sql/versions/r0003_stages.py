"""Split results into measurements and verdicts, and add the universe, surges and the market."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_FIGURES = """close, sample_start, sample_size, missing_days, break_day, sadf, gsadf, stadf, gstadf, p_sadf,
    p_gsadf, p_stadf, p_gstadf, p_corrected, span_start, span_end, direction, live_tadf, p_live, runup_start,
    runup_close, peak_day, peak_close, min_window, bandwidth, p_sadf_b, p_sbz, p_sign_union"""
_RESULTS = "results AS r JOIN configs AS c ON c.id = r.config_id"


def upgrade() -> None:
    owed = _select('SELECT config_id, asset_id, "window", first_day FROM pending_scores', "first_day")
    _reshape()
    _create_tables()
    measure_of = _group_settings()
    _move_results()
    _cover_days(measure_of)
    _settle_disagreements(owed)
    _invalidate_measurements([(measure_of[config], *rest) for config, *rest in owed])
    op.drop_table("old_profiles")
    op.drop_table("results")


def _reshape() -> None:
    with op.batch_alter_table("alerts") as alerts:
        alerts.drop_constraint(op.f("fk_alerts_asset_id"), type_="foreignkey")
    op.add_column("assets", sa.Column("choice", sa.Text(), nullable=True))
    op.add_column("assets", sa.Column("ranked", sa.Boolean(), nullable=True))
    op.drop_table("pending_scores")
    op.rename_table("profiles", "old_profiles")
    if not _is_sqlite():
        op.execute("ALTER TABLE old_profiles RENAME CONSTRAINT pk_profiles TO pk_old_profiles")


def _group_settings() -> dict[int, int]:
    """By the id of each set of settings, that of its measuring part."""
    # Written out, since Alembic would add the key apart, which SQLite cannot do.
    op.execute(
        "ALTER TABLE configs ADD COLUMN measure_id INTEGER "
        "CONSTRAINT fk_configs_measure_id REFERENCES measure_sets (id)"
    )
    sets = sa.table("measure_sets", sa.column("id"), sa.column("digest"), sa.column("settings", sa.JSON))
    connection, ids, found = op.get_bind(), {}, {}
    stored = sa.text("SELECT id, settings FROM configs ORDER BY id").columns(settings=sa.JSON)
    for config, settings in connection.execute(stored).all():
        measuring = {name: settings[name] for name in ("version", "scale", "min_sample", "max_gap")}
        digest = hashlib.sha256(json.dumps(measuring, sort_keys=True).encode()).hexdigest()[:16]
        if digest not in ids:
            added = sets.insert().values(digest=digest, settings=measuring).returning(sets.c.id)
            ids[digest] = connection.execute(added).scalar_one()
        found[config] = ids[digest]
        op.execute(f"UPDATE configs SET measure_id = {ids[digest]:d} WHERE id = {config:d}")
    return found


def _move_results() -> None:
    """Each sentence is kept as it was, as the one fact of a reason."""
    opened = """(SELECT MAX(a.opened) FROM alerts AS a WHERE a.config_id = r.config_id
        AND a.asset_id = r.asset_id AND a."window" = r."window" AND a.opened <= r.day)"""
    # An untested day in an alert began with two sentences of a fixed length, which the report adds again.
    skipped = len("An alert is open since YYYY-MM-DD. Not tested today. ")
    words = f"""CASE WHEN r.cause IS NOT NULL AND r.status = 'alert'
        THEN SUBSTR(r.reason, {skipped + 1}) ELSE r.reason END"""
    facts = f"CAST({'json_object' if _is_sqlite() else 'json_build_object'}('text', {words}) AS TEXT)"
    key = 'r.asset_id, r."window", r.day'
    op.execute(
        f"""INSERT INTO measurements (measure_id, asset_id, "window", day, sample_hash, superseded, cause,
            reason, facts, {_FIGURES})
        SELECT c.measure_id, {key}, r.sample_hash, false, r.cause,
            CASE WHEN r.cause IS NOT NULL THEN 'worded' END, CASE WHEN r.cause IS NOT NULL THEN {facts} END,
            {_FIGURES}
        FROM {_RESULTS} WHERE r.close IS NOT NULL
        ORDER BY r.p_sadf_b IS NULL, r.cause IS NOT NULL, c.measure_id, {key}
        ON CONFLICT DO NOTHING"""
    )
    op.execute(
        f"""INSERT INTO profiles (measure_id, asset_id, "window", day, sample_hash, packed)
        SELECT c.measure_id, {key}, r.sample_hash, p.packed
        FROM {_RESULTS} JOIN old_profiles AS p ON p.config_id = r.config_id AND p.asset_id = r.asset_id
            AND p."window" = r."window" AND p.day = r.day
        WHERE true ON CONFLICT DO NOTHING"""
    )
    op.execute(
        f"""INSERT INTO verdicts (config_id, asset_id, "window", first_day, last_day, status, reason, facts,
            sample_hash, cause, lead_in, alert_since, surge)
        SELECT r.config_id, {key}, r.day, r.status, 'worded', {facts}, r.sample_hash, r.cause, r.lead_in,
            CASE WHEN r.status = 'alert' THEN {opened} END, false
        FROM results AS r"""
    )
    op.execute(
        f"""INSERT INTO q_values (config_id, asset_id, "window", day, q_live)
        SELECT r.config_id, {key}, r.q_live FROM results AS r WHERE r.q_live IS NOT NULL"""
    )
    op.execute(
        f"""INSERT INTO latest_verdicts (config_id, asset_id, "window", day, words)
        SELECT r.config_id, {key}, r.reason FROM results AS r JOIN (
            SELECT config_id, asset_id, "window", MAX(day) AS day FROM results
            GROUP BY config_id, asset_id, "window"
        ) AS n ON n.config_id = r.config_id AND n.asset_id = r.asset_id AND n."window" = r."window"
            AND n.day = r.day"""
    )


def _cover_days(measure_of: dict[int, int]) -> None:
    """Record what was covered and watched, and owe each set of settings the verdicts that it lacks."""
    number = "CAST(julianday(day) AS INTEGER)" if _is_sqlite() else "(day - DATE '2000-01-01')"
    series = 'config_id, asset_id, "window"'
    runs = _select(
        f"""SELECT {series}, MIN(day) AS first_day, MAX(day) AS last_day FROM (
            SELECT {series}, day, {number} - ROW_NUMBER() OVER (PARTITION BY {series} ORDER BY day) AS run
            FROM results WHERE NOT lead_in
        ) AS numbered GROUP BY {series}, run""",
        "first_day",
        "last_day",
    )
    covered: defaultdict[tuple[int, ...], set[int]] = defaultdict(set)
    judged: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    watched: defaultdict[int, set[int]] = defaultdict(set)
    # One object for each day keeps these sets small.
    shared: dict[int, int] = {}
    for config, asset, window, first, last in runs:
        days = [shared.setdefault(day, day) for day in range(first.toordinal(), last.toordinal() + 1)]
        for found in (covered[measure_of[config], asset, window], judged[config, window], watched[asset]):
            found.update(days)
    _leave_out_untold(watched)
    _insert("coverage", [(*key, *span) for key, days in covered.items() for span in _spans(days)])
    _insert("universe", [(asset, *span) for asset, days in watched.items() for span in _spans(days)])
    verdicts, pools = [], set()
    for config, measure in measure_of.items():
        for (owner, asset, window), days_covered in covered.items():
            if owner == measure:
                verdicts.append((config, asset, window, date.fromordinal(min(days_covered))))
                pools |= {(config, window, *span) for span in _spans(days_covered - judged[config, window])}
    _insert("pending_verdicts", verdicts)
    _insert("pending_pools", sorted(pools))
    # A day that was not yet summed up lacks its q-values too.
    op.execute(
        """INSERT INTO pending_pools (config_id, "window", first_day, last_day)
        SELECT DISTINCT d.config_id, l."window", d.day, d.day
        FROM pending_days AS d JOIN latest_verdicts AS l ON l.config_id = d.config_id
        WHERE true ON CONFLICT DO NOTHING"""
    )


def _settle_disagreements(owed: list[tuple[Any, ...]]) -> None:
    """Settings that were not in use when a price changed have the older sample, and q-values from it."""
    behind = {row[:3]: row[3] for row in owed}
    both = _select(
        f"""SELECT c.measure_id, r.config_id, r.asset_id, r."window", r.day AS day, r.sample_hash
        FROM {_RESULTS} WHERE EXISTS (SELECT 1 FROM measurements AS m WHERE m.measure_id = c.measure_id
            AND m.asset_id = r.asset_id AND m."window" = r."window" AND m.day = r.day
            AND m.sample_hash <> r.sample_hash)""",
        "day",
    )
    current, pools = {}, set()
    for measure, config, asset, window, day, sample_hash in both:
        if day >= behind.get((config, asset, window), date.max):
            pools.add((config, window, day, day))
        else:
            current[measure, asset, window, day] = sample_hash
    statement = sa.text(
        """UPDATE measurements SET superseded = true WHERE measure_id = :measure AND asset_id = :asset
        AND "window" = :length AND day = :day AND sample_hash <> :hash"""
    ).bindparams(sa.bindparam("day", type_=sa.Date()))
    for (measure, asset, window, day), sample_hash in current.items():
        values = {"measure": measure, "asset": asset, "length": window, "day": day, "hash": sample_hash}
        op.get_bind().execute(statement, values)
    _insert(
        "pending_pools",
        sorted(pools.difference(_select("SELECT * FROM pending_pools", "first_day", "last_day"))),
    )


def _leave_out_untold(watched: dict[int, set[int]]) -> None:
    """Where a day was reported, its universe is what the report covered, not what was backfilled since."""
    names = dict(_select("SELECT id, name FROM assets"))
    reported = sa.text("SELECT day, verdicts FROM reports ORDER BY day, revision")
    rows = op.get_bind().execute(reported.columns(day=sa.Date, verdicts=sa.JSON))
    for day, told in {day: verdicts["statuses"].keys() for day, verdicts in rows}.items():
        for asset, days in watched.items():
            if names[asset] not in told:
                days.discard(day.toordinal())


def _invalidate_measurements(owed: list[tuple[Any, ...]]) -> None:
    """Days whose tests failed are tried again too."""
    failed = _select(
        """SELECT measure_id, asset_id, "window", MIN(day) AS first_day FROM measurements
        WHERE cause = 'failed' GROUP BY measure_id, asset_id, "window" """,
        "first_day",
    )
    earliest = {row[:3]: row for row in sorted([*owed, *failed], reverse=True)}
    _insert("pending_scores", list(earliest.values()))


def _spans(days: Iterable[int]) -> Iterator[tuple[date, date]]:
    present = set(days)
    firsts, lasts = (sorted(day for day in present if day + step not in present) for step in (-1, 1))
    return zip(map(date.fromordinal, firsts), map(date.fromordinal, lasts), strict=True)


def _select(query: str, *days: str) -> list[tuple[Any, ...]]:
    return list(map(tuple, op.get_bind().execute(sa.text(query).columns(**dict.fromkeys(days, sa.Date())))))


def _insert(name: str, rows: list[tuple[Any, ...]]) -> None:
    if rows:
        table = sa.Table(name, sa.MetaData(), autoload_with=op.get_bind())
        op.bulk_insert(table, [dict(zip(table.c.keys(), row, strict=True)) for row in rows])


def _is_sqlite() -> bool:
    return op.get_bind().dialect.name == "sqlite"


def _create_tables() -> None:
    op.create_table(
        "market_index",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("members", sa.Integer(), nullable=False),
        sa.Column("level", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("day", name=op.f("pk_market_index")),
    )
    op.create_table(
        "measure_sets",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_measure_sets")),
        sa.UniqueConstraint("digest", name=op.f("uq_measure_sets_digest")),
    )
    op.create_table(
        "asset_events",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_asset_events_asset_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_asset_events")),
    )
    op.create_index("ix_asset_events_asset_id", "asset_events", ["asset_id"])

    op.create_table(
        "coverage",
        sa.Column("measure_id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("window", sa.Integer(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["measure_id"], ["measure_sets.id"], name=op.f("fk_coverage_measure_id")),
        sa.PrimaryKeyConstraint("measure_id", "asset_id", "window", "last_day", name=op.f("pk_coverage")),
    )
    op.create_table(
        "measurements",
        sa.Column("measure_id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("window", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("sample_hash", sa.Text(), nullable=False),
        sa.Column("superseded", sa.Boolean(), nullable=False),
        sa.Column("cause", sa.Text(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("facts", sa.Text(), nullable=True),
        sa.Column("close", sa.Double(), nullable=True),
        sa.Column("sample_start", sa.Date(), nullable=True),
        sa.Column("sample_size", sa.Integer(), nullable=True),
        sa.Column("missing_days", sa.Integer(), nullable=True),
        sa.Column("break_day", sa.Date(), nullable=True),
        sa.Column("sadf", sa.Double(), nullable=True),
        sa.Column("gsadf", sa.Double(), nullable=True),
        sa.Column("stadf", sa.Double(), nullable=True),
        sa.Column("gstadf", sa.Double(), nullable=True),
        sa.Column("p_sadf", sa.Double(), nullable=True),
        sa.Column("p_gsadf", sa.Double(), nullable=True),
        sa.Column("p_stadf", sa.Double(), nullable=True),
        sa.Column("p_gstadf", sa.Double(), nullable=True),
        sa.Column("p_corrected", sa.Double(), nullable=True),
        sa.Column("span_start", sa.Date(), nullable=True),
        sa.Column("span_end", sa.Date(), nullable=True),
        sa.Column("direction", sa.Text(), nullable=True),
        sa.Column("live_tadf", sa.Double(), nullable=True),
        sa.Column("p_live", sa.Double(), nullable=True),
        sa.Column("runup_start", sa.Date(), nullable=True),
        sa.Column("runup_close", sa.Double(), nullable=True),
        sa.Column("peak_day", sa.Date(), nullable=True),
        sa.Column("peak_close", sa.Double(), nullable=True),
        sa.Column("min_window", sa.Integer(), nullable=True),
        sa.Column("bandwidth", sa.Double(), nullable=True),
        sa.Column("p_sadf_b", sa.Double(), nullable=True),
        sa.Column("p_sbz", sa.Double(), nullable=True),
        sa.Column("p_sign_union", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["measure_id"], ["measure_sets.id"], name=op.f("fk_measurements_measure_id")),
        sa.PrimaryKeyConstraint(
            "measure_id", "asset_id", "window", "day", "sample_hash", name=op.f("pk_measurements")
        ),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "pending_prices",
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_pending_prices_asset_id")),
        sa.PrimaryKeyConstraint("asset_id", name=op.f("pk_pending_prices")),
    )
    op.create_table(
        "universe",
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_universe_asset_id")),
        sa.PrimaryKeyConstraint("asset_id", "last_day", name=op.f("pk_universe")),
    )
    op.create_table(
        "latest_verdicts",
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("window", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("words", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_latest_verdicts_config_id")),
        sa.PrimaryKeyConstraint("config_id", "asset_id", "window", name=op.f("pk_latest_verdicts")),
    )
    op.create_table(
        "market_days",
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("members", sa.Integer(), nullable=False),
        sa.Column("level", sa.Double(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("p_live", sa.Double(), nullable=True),
        sa.Column("surging_share", sa.Double(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("facts", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_market_days_config_id")),
        sa.PrimaryKeyConstraint("config_id", "day", name=op.f("pk_market_days")),
    )
    op.create_table(
        "pending_pools",
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("window", sa.Integer(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_pending_pools_config_id")),
        sa.PrimaryKeyConstraint(
            "config_id", "window", "first_day", "last_day", name=op.f("pk_pending_pools")
        ),
    )
    op.create_table(
        "pending_verdicts",
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("window", sa.Integer(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_pending_verdicts_config_id")),
        sa.PrimaryKeyConstraint("config_id", "asset_id", "window", name=op.f("pk_pending_verdicts")),
    )
    op.create_table(
        "q_values",
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("window", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("q_live", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_q_values_asset_id")),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_q_values_config_id")),
        sa.PrimaryKeyConstraint("config_id", "window", "day", "asset_id", name=op.f("pk_q_values")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "surge_spells",
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("opened", sa.Date(), nullable=False),
        sa.Column("low_day", sa.Date(), nullable=False),
        sa.Column("low_close", sa.Double(), nullable=False),
        sa.Column("peak_day", sa.Date(), nullable=False),
        sa.Column("peak_close", sa.Double(), nullable=False),
        sa.Column("closed", sa.Date(), nullable=True),
        sa.Column("outcome", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_surge_spells_asset_id")),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_surge_spells_config_id")),
        sa.PrimaryKeyConstraint("config_id", "asset_id", "opened", name=op.f("pk_surge_spells")),
    )
    op.create_table(
        "verdicts",
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("window", sa.Integer(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("facts", sa.Text(), nullable=True),
        sa.Column("sample_hash", sa.Text(), nullable=False),
        sa.Column("cause", sa.Text(), nullable=True),
        sa.Column("lead_in", sa.Boolean(), nullable=False),
        sa.Column("alert_since", sa.Date(), nullable=True),
        sa.Column("surge", sa.Boolean(), nullable=False),
        sa.Column("fall_odds", sa.Double(), nullable=True),
        sa.Column("no_odds", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_verdicts_config_id")),
        sa.PrimaryKeyConstraint("config_id", "asset_id", "window", "last_day", name=op.f("pk_verdicts")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "profiles",
        sa.Column("measure_id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("window", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("sample_hash", sa.Text(), nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["measure_id"], ["measure_sets.id"], name=op.f("fk_profiles_measure_id")),
        sa.PrimaryKeyConstraint(
            "measure_id", "asset_id", "window", "day", "sample_hash", name=op.f("pk_profiles")
        ),
    )
    op.create_table(
        "pending_scores",
        sa.Column("measure_id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("window", sa.Integer(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(
            ["measure_id"], ["measure_sets.id"], name=op.f("fk_pending_scores_measure_id")
        ),
        sa.PrimaryKeyConstraint("measure_id", "asset_id", "window", name=op.f("pk_pending_scores")),
    )
