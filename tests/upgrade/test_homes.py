"""A home made by any release opens whole. make_release.py says what is in it."""

import csv
import io
import json
import re
import shutil
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import time_machine
from alembic import command
from alembic.config import Config
from sqlalchemy import Engine, event, text

from stadf.errors import StadfError
from stadf.flows.cli import execute
from stadf.market.exchanges.bans import Bans
from stadf.market.exchanges.failures import Failure
from stadf.notify.failures import announce_failure
from tests.support.releases import RELEASES, outside
from tests.support.site import DAY, ago, body, named

on_sqlite = pytest.mark.parametrize("database_url", [None], ids=["sqlite"])
# The first release had no surges, market, holdings, bans or notices.
LATER = [release for release in RELEASES if release.commit != "525d716"]
with_later_features = pytest.mark.parametrize("release", LATER, ids=repr)


def in_old_columns(then, now):
    then, now = (list(csv.reader(io.StringIO(table))) for table in (then, now))
    return then, [row[: len(then[0])] for row in now]


def exported(release, site, capsys, dataset):
    """The release's rows, and today's."""
    export = release.expected["exports"][dataset]
    assert execute(site.command(*export["arguments"])[1:]) == 0
    return in_old_columns(export["output"], capsys.readouterr().out)


def assert_same_view(found, expected):
    def plain(rows):
        width = len(expected[0])
        return sorted([str(int(v) if isinstance(v, bool) else v) for v in row[:width]] for row in rows)

    assert plain(found) == plain(expected)


def days_mailed(mail):
    return [message["Subject"][:10] for message in mail.messages]


def nearly(row):
    """The fixture's last digits are those of the processor that made it."""
    return {name: pytest.approx(v, rel=1e-9) if isinstance(v, float) else v for name, v in row.items()}


def with_odds_as_numbers(table):
    """The next night works the past's odds out again. Every other cell must keep its text."""
    rows = [dict(zip(table[0], row, strict=True)) for row in table[1:]]
    return [row | {"fall_odds": float(row["fall_odds"])} if row.get("fall_odds") else row for row in rows]


def test_every_exported_row_and_view_row_is_as_it_was(release, old, capsys):
    for dataset in release.expected["exports"]:
        then, now = exported(release, old, capsys, dataset)
        assert len(then) > 2
        assert now == then
    for view, rows in release.expected["views"].items():
        assert_same_view(old.sql(f"SELECT * FROM {view}"), rows)


def report_again(release, site, mail):
    """With the release's templates, so that a new section in ours is no difference."""
    shutil.copytree(release.templates, site.home / "templates", dirs_exist_ok=True)
    assert execute(site.command("report", "--as-of", release.expected["report"]["day"], "--send")[1:]) == 0
    return mail.messages[-1]


# What has been said otherwise on purpose. The count of surges used to leave out coins that were in alert too.
REWORDED = {
    "1 surge open": "5 surges open",
    "56% of coins are in a surge": "5 coins are in a surge",
    "Survives the volatility correction.": "Tonight's evidence of a bubble is very strong.",
    "Does not survive the correction for volatility and jumps.": (
        "Tonight shows no evidence of a bubble, which does not make it safe."
    ),
    ", against the usual 25%": "",
    "Open the attached stadf-2024-06-28.html for every asset, chart and test.": (
        "Full report attached: stadf-2024-06-28.html."
    ),
    " The figures are attached as CSV.": "",
}


def reworded(text):
    text = " ".join(text.split())
    for then, now in REWORDED.items():
        text = text.replace(then, now)
    return text


def test_a_past_day_is_reported_as_it_was(release, old, mail):
    then, message = release.expected["report"], report_again(release, old, mail)
    (table,) = (part for part in message.iter_attachments() if part.get_filename().endswith(".csv"))
    rows_then, rows_now = in_old_columns(then["csv"], table.get_content())
    # The first release wrongly reported an asset that had only been backfilled on the side.
    assert rows_now == [row for row in rows_then if "CALM" not in row[0]]
    if release in LATER:
        assert message["Subject"] == reworded(then["subject"])
        assert body(message) == reworded(then["text"])
    else:
        # The second release reworded the mail, but for the paragraph on each asset.
        paragraphs = [" ".join(part.split()) for part in re.split(r"\r?\n\r?\n", then["text"])]
        assets = [paragraph for paragraph in paragraphs if paragraph.startswith("* ")]
        assert (len(assets), [one for one in assets if one not in body(message)]) == (8, [])


@with_later_features
def test_stored_holdings_become_the_book_main(release, old):
    assert execute(old.command("migrate")[1:]) == 0
    rows = old.rows("holdings")
    held = {("main", "SIM_BUBBLE", 250), ("main", "SIM_BURST", -1000), ("main", "SIM_STABLE", 40_000)}
    assert {(row["book"], row["coin"], row["quantity"]) for row in rows} == held
    assert [row["value"] for row in rows] == [row["quantity"] * row["close"] for row in rows]
    assert len(old.sql("SELECT * FROM holdings")) == len(rows) > len(held)


def test_the_next_night_measures_no_old_day_and_mails_no_old_news(release, old, mail, capsys):
    measured = f"SELECT * FROM measurements WHERE asset_id > 0 AND day < '{DAY}'"
    before = set(old.sql(measured))
    summary = old.night()
    # Eight assets can be tested, in two windows.
    assert (summary.exit_status, summary.scored, set(old.sql(measured))) == (0, 2 * 8, before)
    night = summary.night
    assert [(change.asset, change.kind, change.day) for change in night.changes] == [
        (named("burst"), "burst", DAY)
    ]
    assert {(change.kind, change.day) for change in night.surge_changes} == {("burst", DAY)}
    assert (night.first, night.events, night.market.changes) == (False, (), ())
    assert days_mailed(mail) == [str(ago(1)), str(DAY)]
    crashes = {row["asset"]: row["opened"] for row in old.rows("episodes") if row["kind"] == "crash"}
    assert crashes[named("crash")] < ago(1)
    assert all(change.day == DAY for change in night.episode_changes + night.other_changes)
    assert "Ask the desk. 4" in mail.messages[1].get_body(("html",)).get_content()
    assert "SIM_BUBBLE" in body(mail.messages[1])
    then, now = exported(release, old, capsys, "results")
    earlier = with_odds_as_numbers([row for row in now if row[1] != str(DAY)])
    assert earlier == [nearly(row) for row in with_odds_as_numbers(then)]
    past = old.rows("results", last=ago(1), settings_hash=old.settings.method.digest)
    assert {row["asset"] for row in past if row["surge"]} >= {named("burst"), named("surge")}
    assert {row["asset"] for row in past if row["fall_odds"] is None} == {named("stablecoin"), named("young")}
    market = old.rows("market", settings_hash=old.settings.method.digest)
    assert [(row["day"], row["status"]) for row in market] == [(ago(n), "alert") for n in range(7, -1, -1)]


@on_sqlite
def test_the_last_night_run_again_sends_its_unsent_mail_and_no_correction(old, mail):
    (unsent,) = old.outbox()
    old.night(ago(1))
    (sent,) = mail.messages
    assert (sent["Message-ID"], body(sent), old.outbox()) == (unsent["Message-ID"], body(unsent), [])


@on_sqlite
def test_an_old_report_that_is_given_up_counts_as_never_mailed(old, mail):
    mail.refuse_message = "554 Spam"
    with pytest.raises(StadfError, match="given up"):
        old.night(ago(1))
    assert old.sql("SELECT day FROM reports WHERE NOT mailed") == [(str(ago(1)),)]


@pytest.mark.parametrize("release", [release for release in LATER if release.commit == "594c1aa"], ids=repr)
def test_revisions_and_a_pending_chat_notice_move_from_strings_to_columns(old):
    with outside(old).begin() as connection:
        said = connection.scalar(text(f"SELECT CAST(verdicts AS TEXT) FROM reports WHERE day = '{ago(1)}'"))
        change = text(f"UPDATE reports SET verdicts = :said WHERE day = '{ago(1)}'")
        connection.execute(change, {"said": json.dumps(json.loads(said) | {"chat_owed": True})})
    assert old.sql("SELECT CAST(day AS TEXT) FROM outbox WHERE channel = 'chat'") == [(str(ago(1)),)]
    assert old.sql("SELECT revision FROM outbox WHERE channel = 'mail' ORDER BY id") == [
        (0,),
        (0,),
        (1,),
        (0,),
        (None,),
        (0,),
    ]


@on_sqlite
@with_later_features
def test_a_failure_that_was_announced_is_not_announced_again(release, old, mail):
    announce_failure(old.settings, ago(1), release.expected["failure"], directly=True)
    assert mail.messages == []
    announce_failure(old.settings, ago(1), "Another cause.", directly=True)
    assert len(mail.messages) == 1


@with_later_features
def test_a_ban_is_still_obeyed(release, tmp_path):
    home = release.unpack(tmp_path)
    (source,) = tomllib.loads((home / "stadf.toml").read_text())["sources"]
    (ban,) = json.loads((home / "bans.json").read_text()).values()
    with time_machine.travel(ban["since"] + 60), pytest.raises(Failure, match="has banned this address"):
        Bans(home / "bans.json", source["exchange"], source["base_url"]).obey()


@on_sqlite
def test_the_older_settings_catch_up_when_the_user_returns_to_them(old):
    old.configure(analysis={"windows": [180, 365]}).night()
    fresh = old.twin("fresh")
    fresh.backfill(ago(7))
    digest = fresh.settings.method.digest
    watched = [row for row in old.rows("results", settings_hash=digest) if "CALM" not in row["asset"]]
    # The first release had pooled the side backfill into those days' q-values.
    assert [row | {"q_live": None} for row in watched] == [
        nearly(row) | {"q_live": None} for row in fresh.rows("results")
    ]


def test_what_users_built_on_a_view_survives(old):
    with outside(old).begin() as connection:
        connection.execute(text("CREATE VIEW mine AS SELECT asset FROM latest_status WHERE status = 'alert'"))
    assert (named("bubble"),) in old.sql("SELECT * FROM mine")


# The views are defined last, once every migration has run.
LAST_STEP = "FROM market_days"


def test_an_upgrade_that_fails_at_its_last_step_leaves_the_old_database_whole(release, old, capsys):
    def fail(connection, cursor, statement, *_):
        if LAST_STEP in statement:
            raise OSError("the disk went away")

    event.listen(Engine, "before_cursor_execute", fail)
    try:
        with pytest.raises(OSError, match="went away"):
            old.sql("SELECT 1")
    finally:
        event.remove(Engine, "before_cursor_execute", fail)
    assert_is_old_and_then_opens(release, old, capsys)


KILLED = """
import os, sys
from sqlalchemy import Engine, event
from stadf.flows.cli import execute

@event.listens_for(Engine, "after_cursor_execute")
def die(connection, cursor, statement, *_):
    if sys.argv[1] in statement:
        os.kill(os.getpid(), 9)

execute(["status", "--home", sys.argv[2]])
"""


@pytest.mark.slow
@pytest.mark.parametrize("step", ["ALTER TABLE", "UPDATE outbox", "UPDATE alembic_version", LAST_STEP])
def test_a_killed_upgrade_leaves_the_old_database_whole(release, old, capsys, step):
    assert subprocess.run([sys.executable, "-c", KILLED, step, old.home]).returncode == -signal.SIGKILL
    assert_is_old_and_then_opens(release, old, capsys)


def assert_is_old_and_then_opens(release, site, capsys):
    with outside(site).begin() as connection:
        assert (
            connection.scalar(text("SELECT version_num FROM alembic_version")) == release.expected["schema"]
        )
        for view, rows in release.expected["views"].items():
            assert_same_view(connection.execute(text(f"SELECT * FROM {view}")), rows)
    then, now = exported(release, site, capsys, "results")
    assert now == then


def test_autogenerate_works_from_the_checkout_and_finds_nothing_to_do():
    command.check(Config(Path(__file__).parents[2] / "alembic.ini"))
