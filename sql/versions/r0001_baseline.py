"""The first schema."""

import uuid

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "assets",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("symbol", sa.Text(), nullable=False),
        sa.Column("market_id", sa.Text(), nullable=True),
        sa.Column("active", sa.Boolean(), nullable=True),
        sa.Column("watched", sa.Boolean(), nullable=False),
        sa.Column("fetched_from", sa.Date(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_assets")),
        sa.UniqueConstraint("name", name=op.f("uq_assets_name")),
    )
    op.create_table(
        "configs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_configs")),
        sa.UniqueConstraint("digest", name=op.f("uq_configs_digest")),
    )
    instance = op.create_table(
        "instance",
        sa.Column("id", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_instance")),
    )
    op.create_table(
        "outbox",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("message_id", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("message", sa.LargeBinary(), nullable=True),
        sa.Column("settled", sa.JSON(), nullable=False),
        sa.Column("queued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("sent_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("problem", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_outbox")),
        sa.UniqueConstraint("message_id", name=op.f("uq_outbox_message_id")),
    )
    op.create_table(
        "reports",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("verdicts", sa.JSON(), nullable=False),
        sa.Column("mailed", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("day", "revision", name=op.f("pk_reports")),
    )
    op.create_table(
        "alerts",
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("window", sa.Integer(), nullable=False),
        sa.Column("opened", sa.Date(), nullable=False),
        sa.Column("runup_start", sa.Date(), nullable=False),
        sa.Column("runup_close", sa.Double(), nullable=False),
        sa.Column("peak_day", sa.Date(), nullable=False),
        sa.Column("peak_close", sa.Double(), nullable=False),
        sa.Column("closed", sa.Date(), nullable=True),
        sa.Column("outcome", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_alerts_asset_id")),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_alerts_config_id")),
        sa.PrimaryKeyConstraint("config_id", "asset_id", "window", "opened", name=op.f("pk_alerts")),
    )
    op.create_table(
        "day_counts",
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("alert", sa.Integer(), nullable=False),
        sa.Column("watch", sa.Integer(), nullable=False),
        sa.Column("falling", sa.Integer(), nullable=False),
        sa.Column("explained", sa.Integer(), nullable=False),
        sa.Column("untested", sa.Integer(), nullable=False),
        sa.Column("clear", sa.Integer(), nullable=False),
        sa.Column("tested", sa.Integer(), nullable=False),
        sa.Column("tested_alert", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_day_counts_config_id")),
        sa.PrimaryKeyConstraint("config_id", "day", name=op.f("pk_day_counts")),
    )
    op.create_table(
        "flaws",
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.Column("noted_for", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_flaws_asset_id")),
        sa.PrimaryKeyConstraint("asset_id", "day", "kind", name=op.f("pk_flaws")),
    )
    op.create_table(
        "pending_days",
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_pending_days_config_id")),
        sa.PrimaryKeyConstraint("config_id", "day", name=op.f("pk_pending_days")),
    )
    op.create_table(
        "pending_scores",
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("window", sa.Integer(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_pending_scores_asset_id")),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_pending_scores_config_id")),
        sa.PrimaryKeyConstraint("config_id", "asset_id", "window", name=op.f("pk_pending_scores")),
    )
    op.create_table(
        "prices",
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("close", sa.Double(), nullable=False),
        sa.Column("open", sa.Double(), nullable=True),
        sa.Column("high", sa.Double(), nullable=True),
        sa.Column("low", sa.Double(), nullable=True),
        sa.Column("volume", sa.Double(), nullable=True),
        sa.CheckConstraint("close > 0", name="ck_prices_close"),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_prices_asset_id")),
        sa.PrimaryKeyConstraint("asset_id", "day", name=op.f("pk_prices")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "profiles",
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("window", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_profiles_asset_id")),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_profiles_config_id")),
        sa.PrimaryKeyConstraint("config_id", "asset_id", "window", "day", name=op.f("pk_profiles")),
    )
    op.create_table(
        "results",
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("window", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("sample_hash", sa.Text(), nullable=False),
        sa.Column("cause", sa.Text(), nullable=True),
        sa.Column("lead_in", sa.Boolean(), nullable=False),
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
        sa.Column("q_live", sa.Double(), nullable=True),
        sa.Column("runup_start", sa.Date(), nullable=True),
        sa.Column("runup_close", sa.Double(), nullable=True),
        sa.Column("peak_day", sa.Date(), nullable=True),
        sa.Column("peak_close", sa.Double(), nullable=True),
        sa.Column("min_window", sa.Integer(), nullable=True),
        sa.Column("bandwidth", sa.Double(), nullable=True),
        sa.Column("p_sadf_b", sa.Double(), nullable=True),
        sa.Column("p_sbz", sa.Double(), nullable=True),
        sa.Column("p_sign_union", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_results_asset_id")),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_results_config_id")),
        sa.PrimaryKeyConstraint("config_id", "asset_id", "window", "day", name=op.f("pk_results")),
    )
    op.create_index("ix_results_day", "results", ["day"], unique=False)
    op.create_table(
        "revisions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("old_close", sa.Double(), nullable=False),
        sa.Column("new_close", sa.Double(), nullable=False),
        sa.Column("noted_for", sa.Date(), nullable=False),
        sa.Column("noted_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name=op.f("fk_revisions_asset_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_revisions")),
    )
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("config_id", sa.Integer(), nullable=False),
        sa.Column("assets", sa.Integer(), nullable=True),
        sa.Column("scored", sa.Integer(), nullable=True),
        sa.Column("problem", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["config_id"], ["configs.id"], name=op.f("fk_runs_config_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_runs")),
    )
    op.bulk_insert(instance, [{"id": uuid.uuid4().hex[:16]}])
