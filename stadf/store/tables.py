"""The schema. A change here needs a migration in sql/versions, and a test compares the two."""

from datetime import date

from sqlalchemy import (
    JSON,
    Boolean,
    CheckConstraint,
    Column,
    Date,
    DateTime,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    text,
)

MARKET_ID = 0

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
    }
)


def _partial_index(name: str, columns: list[str], rows: str) -> Index:
    return Index(name, *columns, sqlite_where=text(rows), postgresql_where=text(rows))


def _config_key() -> Column[int]:
    return Column("config_id", Integer, ForeignKey("configs.id"), primary_key=True)


def _asset_key() -> Column[int]:
    return Column("asset_id", Integer, ForeignKey("assets.id"), primary_key=True)


def _measure_key() -> Column[int]:
    return Column("measure_id", Integer, ForeignKey("measure_sets.id"), primary_key=True)


def _series_key() -> tuple[Column[int], ...]:
    """The market index is the series with asset id 0. With no row in `assets`, it never counts as one."""
    return Column("asset_id", Integer, primary_key=True), Column("window", Integer, primary_key=True)


def _span() -> tuple[Column[date], ...]:
    return Column("first_day", Date, nullable=False), Column("last_day", Date, primary_key=True)


def _reason(*, nullable: bool) -> tuple[Column[str], ...]:
    """A code, and its facts as JSON text."""
    return Column("reason", Text, nullable=nullable), Column("facts", Text)


def _day_key() -> Column[date]:
    return Column("day", Date, primary_key=True)


def _figures(names: str) -> list[Column[float]]:
    return [Column(name, Double) for name in names.split()]


# One random id, which keeps the Message-IDs of two installations apart.
instance = Table("instance", metadata, Column("id", Text, primary_key=True))

# One row for each set of measuring settings, and below it one for each set of settings as a whole.
measure_sets = Table(
    "measure_sets",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("settings", JSON, nullable=False),
)

configs = Table(
    "configs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("settings", JSON, nullable=False),
    Column("measure_id", Integer, ForeignKey("measure_sets.id")),
)

assets = Table(
    "assets",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("source", Text, nullable=False),
    Column("symbol", Text, nullable=False),
    Column("market_id", Text),
    Column("active", Boolean),
    Column("watched", Boolean, nullable=False),
    # The exchange has been asked for every day from this one to the last stored price.
    Column("fetched_from", Date),
    # "watch" or "unwatch", if one of those commands overrules the settings.
    Column("choice", Text),
    # Whether a ranking, and not its name in the settings, put it on the watchlist.
    Column("ranked", Boolean),
)

asset_events = Table(
    "asset_events",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("asset_id", Integer, ForeignKey("assets.id"), nullable=False),
    Column("day", Date, nullable=False),
    Column("kind", Text, nullable=False),
    Index("ix_asset_events_asset_id", "asset_id"),
)

universe = Table("universe", metadata, _asset_key(), *_span())

# What was fetched only because a book holds it. It is in no universe, and only that book's readers see it.
held_assets = Table("held_assets", metadata, _asset_key(), *_span())

prices = Table(
    "prices",
    metadata,
    _asset_key(),
    _day_key(),
    Column("close", Double, nullable=False),
    *_figures("open high low volume"),
    CheckConstraint("close > 0", name="ck_prices_close"),
    sqlite_with_rowid=False,
)

# `noted_for` is the last day of the run that found it, so that day's report tells of it.
revisions = Table(
    "revisions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("asset_id", Integer, ForeignKey("assets.id"), nullable=False),
    Column("day", Date, nullable=False),
    Column("old_close", Double, nullable=False),
    Column("new_close", Double, nullable=False),
    Column("noted_for", Date, nullable=False),
    Column("noted_at", DateTime(timezone=True), nullable=False),
)

flaws = Table(
    "flaws",
    metadata,
    _asset_key(),
    _day_key(),
    Column("kind", Text, primary_key=True),
    Column("detail", Text, nullable=False),
    Column("noted_for", Date, nullable=False),
)

# The days that a run has asked for. A measured day outside them is a lead-in.
coverage = Table("coverage", metadata, _measure_key(), *_series_key(), *_span())

# A revised price gives a day a second measurement. The first stays while a verdict rests on it.
measurements = Table(
    "measurements",
    metadata,
    _measure_key(),
    *_series_key(),
    _day_key(),
    Column("sample_hash", Text, primary_key=True),
    Column("superseded", Boolean, nullable=False),
    Column("cause", Text),
    *_reason(nullable=True),
    Column("close", Double),
    Column("sample_start", Date),
    Column("sample_size", Integer),
    Column("missing_days", Integer),
    Column("break_day", Date),
    *_figures("sadf gsadf stadf gstadf p_sadf p_gsadf p_stadf p_gstadf p_corrected"),
    Column("span_start", Date),
    Column("span_end", Date),
    Column("direction", Text),
    *_figures("live_tadf p_live"),
    Column("runup_start", Date),
    Column("runup_close", Double),
    Column("peak_day", Date),
    Column("peak_close", Double),
    Column("min_window", Integer),
    *_figures("bandwidth p_sadf_b p_sbz p_sign_union"),
    sqlite_with_rowid=False,
)

profiles = Table(
    "profiles",
    metadata,
    _measure_key(),
    *_series_key(),
    _day_key(),
    Column("sample_hash", Text, primary_key=True),
    Column("packed", LargeBinary, nullable=False),
)

q_values = Table(
    "q_values",
    metadata,
    _config_key(),
    Column("window", Integer, primary_key=True),
    _day_key(),
    _asset_key(),
    Column("q_live", Double, nullable=False),
    sqlite_with_rowid=False,
)

market_index = Table(
    "market_index", metadata, _day_key(), Column("members", Integer, nullable=False), Column("level", Double)
)

# Days in a row that have no close, and the same verdict, share a row.
verdicts = Table(
    "verdicts",
    metadata,
    _config_key(),
    *_series_key(),
    *_span(),
    Column("status", Text, nullable=False),
    *_reason(nullable=False),
    Column("sample_hash", Text, nullable=False),
    Column("cause", Text),
    Column("lead_in", Boolean, nullable=False),
    Column("alert_since", Date),
    Column("surge", Boolean, nullable=False),
    Column("fall_odds", Double),
    Column("no_odds", Text),
    sqlite_with_rowid=False,
)

# Each series' newest day, with its reason in words, since a view cannot word one.
latest_verdicts = Table(
    "latest_verdicts",
    metadata,
    _config_key(),
    *_series_key(),
    Column("day", Date, nullable=False),
    Column("words", Text, nullable=False),
)

market_days = Table(
    "market_days",
    metadata,
    _config_key(),
    _day_key(),
    Column("members", Integer, nullable=False),
    Column("level", Double),
    Column("status", Text, nullable=False),
    *_figures("p_live surging_share"),
    *_reason(nullable=True),
)

# Every id that an episode was ever given, with the day on which it then opened. It is only added to.
episode_ids = Table(
    "episode_ids",
    metadata,
    Column("id", Text, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("asset_id", Integer),
    Column("window", Integer),
    Column("book", Text),
    Column("subject", Text),
    Column("opened", Date, nullable=False),
    Index("ix_episode_ids_asset_id", "asset_id"),
)

# Each state of each episode, with the days on which it was the latest known. The current one has no
# `known_until`. `last_day` is the episode's end, or else the last day on which it was seen in this state.
episode_states = Table(
    "episode_states",
    metadata,
    Column("episode_id", Text, ForeignKey("episode_ids.id"), primary_key=True),
    _config_key(),
    Column("known_from", Date, primary_key=True),
    Column("known_until", Date),
    Column("last_day", Date, nullable=False),
    Column("opened", Date, nullable=False),
    Column("start_day", Date, nullable=False),
    Column("start_value", Double, nullable=False),
    Column("peak_day", Date, nullable=False),
    Column("peak_value", Double, nullable=False),
    Column("closed", Date),
    Column("outcome", Text),
    Column("step", Integer, nullable=False),
    Column("worsened", Date),
    Index("ix_episode_states_days", "last_day", "known_from"),
    _partial_index(
        "ix_episode_states_current", ["episode_id", "config_id", "closed", "opened"], "known_until IS NULL"
    ),
    _partial_index(
        "ix_episode_states_undone", ["known_until"], "closed IS NOT NULL AND known_until IS NOT NULL"
    ),
)

# The record is this table and the next four. Triggers refuse any change to their rows.
# `quantities` has what each book then held of the episode's coin.
decision_log = Table(
    "decision_log",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("episode", Text, ForeignKey("episode_ids.id"), nullable=False),
    Column("book", Text),
    Column("by", Text, nullable=False),
    Column("at", DateTime(timezone=True), nullable=False),
    Column("decision", Text, nullable=False),
    Column("until", Date),
    Column("day", Date, nullable=False),
    Column("step", Integer, nullable=False),
    Column("quantities", JSON, nullable=False),
    Index("ix_decision_log_episode", "episode"),
)

# The desk's tokens, sign-in links and sessions, each under the hash of its secret.
desk_credentials = Table(
    "desk_credentials",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("who", Text, nullable=False),
    Column("made_at", DateTime(timezone=True), nullable=False),
    Column("expires_at", DateTime(timezone=True)),
    Column("token", Text),
    Column("books", JSON),
    Column("read_only", Boolean, nullable=False),
)

# Each mail as it was queued. `html` is compressed. `settings` is the digest of a part, and `books` has each
# book's totals with the digest of its part.
message_log = Table(
    "message_log",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("message_id", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("day", Date, nullable=False),
    Column("audience", Text, nullable=False),
    Column("book", Text),
    Column("revision", Integer),
    Column("queued_at", DateTime(timezone=True), nullable=False),
    Column("version", Text),
    Column("subject", Text, nullable=False),
    Column("settings", Text),
    Column("books", JSON, nullable=False),
    Column("text", Text),
    Column("html", LargeBinary),
    Index("ix_message_log_day", "day"),
)

# Compressed JSON, stored once however many messages rest on it.
message_parts = Table(
    "message_parts",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("packed", LargeBinary, nullable=False),
)

# A row for each attempt that reached somebody. `recipients` names all who had the message after it.
message_deliveries = Table(
    "message_deliveries",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("message", Integer, ForeignKey("message_log.number"), nullable=False),
    Column("at", DateTime(timezone=True), nullable=False),
    Column("recipients", Text, nullable=False),
    Column("route", Text, nullable=False),
    Index("ix_message_deliveries_message", "message"),
)

message_episodes = Table(
    "message_episodes",
    metadata,
    Column("episode", Text, primary_key=True),
    Column("message", Integer, ForeignKey("message_log.number"), primary_key=True),
    Column("transition", Text, primary_key=True),
    Index("ix_message_episodes_message", "message"),
)

# Assets by their strongest status. `tested_*` leave out assets whose alert outlasts an untested day.
day_counts = Table(
    "day_counts",
    metadata,
    _config_key(),
    _day_key(),
    *(
        Column(name, Integer, nullable=False)
        for name in ("alert", "watch", "falling", "explained", "untested", "clear", "tested", "tested_alert")
    ),
)

# Work still owed, written in the transaction that caused it, so that a crash cannot forget it.
pending_prices = Table("pending_prices", metadata, _asset_key(), Column("first_day", Date, nullable=False))
pending_scores = Table(
    "pending_scores", metadata, _measure_key(), *_series_key(), Column("first_day", Date, nullable=False)
)
pending_pools = Table(
    "pending_pools",
    metadata,
    _config_key(),
    Column("window", Integer, primary_key=True),
    Column("first_day", Date, primary_key=True),
    Column("last_day", Date, primary_key=True),
)
pending_verdicts = Table(
    "pending_verdicts", metadata, _config_key(), *_series_key(), Column("first_day", Date, nullable=False)
)
pending_days = Table("pending_days", metadata, _config_key(), _day_key())

runs = Table(
    "runs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("first_day", Date, nullable=False),
    Column("last_day", Date, nullable=False),
    Column("state", Text, nullable=False),
    Column("started_at", DateTime(timezone=True), nullable=False),
    Column("finished_at", DateTime(timezone=True)),
    Column("version", Text, nullable=False),
    Column("config_id", Integer, ForeignKey("configs.id"), nullable=False),
    Column("assets", Integer),
    Column("scored", Integer),
    Column("problem", Text),
)

reports = Table(
    "reports",
    metadata,
    _day_key(),
    Column("revision", Integer, primary_key=True),
    # The book whose readers it is for, or "" for the firm.
    Column("audience", Text, primary_key=True),
    Column("digest", Text, nullable=False),
    Column("verdicts", JSON, nullable=False),
    Column("mailed", Boolean, nullable=False),
)

outbox = Table(
    "outbox",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("message_id", Text, nullable=False, unique=True),
    Column("kind", Text, nullable=False),
    Column("day", Date, nullable=False),
    Column("subject", Text, nullable=False),
    # Emptied once sent: a year of messages would outweigh the results.
    Column("message", LargeBinary),
    Column("settled", JSON, nullable=False, key="done_recipients"),
    Column("queued_at", DateTime(timezone=True), nullable=False),
    Column("sent_at", DateTime(timezone=True)),
    Column("attempts", Integer, nullable=False),
    Column("problem", Text),
    Column("tried_at", DateTime(timezone=True)),
    Column("given_up_at", DateTime(timezone=True)),
    # Names the message's file in the outbox folder.
    Column("name", Text, nullable=False),
    # With `day`, the row of `reports` that it carries. A resent copy and a failure notice have none.
    Column("revision", Integer),
    # As in `reports`. It goes to that audience's recipients of the day on which it is sent.
    Column("audience", Text, nullable=False),
    # "mail", "chat" or "webhook".
    Column("channel", Text, nullable=False),
    # A webhook's event has its endpoint's name, and its episode's id as the thread that is sent in order.
    Column("endpoint", Text),
    Column("thread", Text),
    Index("ix_outbox_sent_at", "sent_at"),
)

# How far each webhook's events have been queued. An endpoint is stored by its name, never by its address.
webhook_progress = Table(
    "webhook_progress",
    metadata,
    Column("endpoint", Text, primary_key=True),
    Column("first_day", Date, nullable=False),
    Column("day", Date, nullable=False),
    Column("steps", JSON, nullable=False),
)

# The decisions that need no further event. The highest id would not do, as ids may commit out of order.
webhook_decisions = Table(
    "webhook_decisions",
    metadata,
    Column("endpoint", Text, primary_key=True),
    Column("decision_id", Integer, primary_key=True),
)

# The rows of each distinct file, which most nights share with the night before.
book_rows = Table(
    "book_rows", metadata, Column("digest", Text, primary_key=True), Column("content", JSON, nullable=False)
)

# Each book as each night read it. A rerun that changes its figures adds a revision, and only one is `latest`.
book_nights = Table(
    "book_nights",
    metadata,
    Column("book", Text, primary_key=True),
    Column("day", Date, primary_key=True),
    Column("revision", Integer, primary_key=True),
    Column("latest", Boolean, nullable=False),
    Column("digest", Text, ForeignKey("book_rows.digest"), nullable=False),
    # Both are null for a night of a release that did not record them.
    Column("file", Text),
    Column("recipients", JSON),
    Column("problem", Text, nullable=False),
    Column("currency", Text, nullable=False),
    # Null only during an upgrade, until the rows that an earlier release stored are valued.
    Column("gross", Double),
    Column("net", Double),
    Column("warnings", JSON, nullable=False),
    Column("notes", JSON, nullable=False),
    Index("ix_book_nights_day", "day"),
)

book_moves = Table(
    "book_moves",
    metadata,
    Column("book", Text, primary_key=True),
    Column("day", Date, primary_key=True),
    Column("revision", Integer, primary_key=True),
    Column("baseline", Text, primary_key=True),
    Column("content", JSON, nullable=False),
)

book_positions = Table(
    "book_positions",
    metadata,
    Column("book", Text, primary_key=True),
    Column("day", Date, primary_key=True),
    Column("revision", Integer, primary_key=True),
    Column("place", Integer, primary_key=True),
    Column("coin", Text, nullable=False),
    Column("quantity", Double),
    Column("value", Double),
    *(Column(name, Text, nullable=False) for name in ("currency", "flag", "basis", "form")),
    Column("asset", Text),
    Column("close", Double),
    Column("priced_on", Date),
    Column("rate", Double, nullable=False),
    Column("held_since", Date),
    sqlite_with_rowid=False,
)

# The risk of each revision in `book_nights`. `detail` has all of it as JSON.
book_risks = Table(
    "book_risks",
    metadata,
    Column("book", Text, primary_key=True),
    Column("day", Date, primary_key=True),
    Column("revision", Integer, primary_key=True),
    *(Column(name, Double) for name in ("pnl", "var_95", "var_99", "shortfall_95", "var_95_30d")),
    *(Column(name, Double) for name in ("burst_30", "burst_60")),
    *(Column(name, Boolean) for name in ("breached_95", "breached_99")),
    Column("left_out", Double, nullable=False),
    Column("limits", JSON, nullable=False),
    Column("detail", Text, nullable=False),
)
