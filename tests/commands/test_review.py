"""The review of a period."""

import re
import sqlite3
import subprocess
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest

from stadf.commands.messages import open_message
from stadf.errors import StadfError
from stadf.market.practice import PracticeExchange, folder_market
from stadf.model.spans import Span
from stadf.queries.review.period import read_review
from stadf.report.text.formats import money, spoken_day
from stadf.store.db.connection import open_database
from tests.support.page_text import Page
from tests.support.record import ack, command, episode_of, hold
from tests.support.site import DAY, Site, ago, body


def reviewed(site, capsys, first, last, *more):
    status, out, error = command(site, capsys, "review", "--from", first, "--to", last, *more)
    assert (status, error) == (0, "")
    return Path(out.strip())


def test_it_shows_gaps_decisions_and_breaches_and_keeps_books_apart(tmp_path, exchange, database_url, capsys):
    books = [
        {"name": "alpha", "file": "alpha.csv", "limits": {"coin": 0.5}},
        {"name": "beta", "file": "beta.csv"},
    ]
    site = Site(
        tmp_path / "home", exchange, roles=("bubble", "burst"), books=books, database_url=database_url
    )
    hold(site, "alpha.csv", SIM_BUBBLE=731)
    hold(site, "beta.csv", SIM_BURST=5)
    site.night(ago(4))
    ack(site, episode_of(site, "bubble"), "<i>Alpha</i> sells.", book="alpha")
    ack(site, next(row["id"] for row in site.rows("episodes") if row["kind"] == "limit"), "Waived.")
    site.night(ago(1))
    assert "Still over the limit" not in body(site.outbox()[-1])
    site.sql(f"UPDATE runs SET state = 'failed', last_day = '{DAY}', problem = 'No prices.' WHERE id = 2")
    site.configure(alerts={"open_days": 30, "near_peak": 0.01}).backfill(ago(1), ago(1))

    paths = [
        reviewed(site, capsys, ago(9), DAY, *more) for more in ((), ("--book", "alpha"), ("--book", "BETA"))
    ]
    assert len({*paths, reviewed(site, capsys, ago(4), ago(1))}) == 4
    firm, alpha, beta = (Page(path.read_text()).text for path in paths)
    for text in (firm, alpha, beta):
        assert "5 nights: 2 mailed; 1 failed; 2 missed." in text
        assert "27 Jun 2024 to 28 Jun 2024: missed" in text
    assert ["No prices." in text for text in (firm, alpha, beta)] == [True, False, False]
    for text in (firm, alpha):
        assert re.search(
            rf"{episode_of(site, 'bubble')} . Alert 11 Jun.* 26 Jun 2024 withdrawn .* <i>Alpha</i> sells",
            text,
        )
        assert "100% against 50% Waived." in text
    assert "alpha" not in paths[2].read_text().lower()

    # Nobody decided on beta's alert, and it was no news that night, but the mail showed it.
    last_night = Page(reviewed(site, capsys, ago(1), ago(1), "--book", "beta").read_text()).text
    assert re.search(r"SIM_BURST/USDT alert-\w+ . Alert \d+ \w+ 2024 26 Jun 2024 withdrawn", last_night)

    status, _, error = command(site, capsys, "review", "--from", "2001-01-01", "--to", "2001-02-01")
    assert (status, f"between {ago(4)} and" in error) == (2, True)
    status, _, error = command(site, capsys, "review", "--from", ago(4), "--to", DAY, "--book", "../gamma")
    assert (status, "alpha, beta" in error) == (2, True)


def restored_from_backup(site, request):
    if url := site.values["database_url"]:
        postgres = request.getfixturevalue("postgres")
        restored, dump = site.twin("restored", database_url=postgres.new_database()), site.home / "stadf.dump"
        source, target = (one.replace("+psycopg", "") for one in (url, restored.values["database_url"]))
        subprocess.run([postgres.tools / "pg_dump", "-Fc", "-f", dump, source], check=True)
        subprocess.run([postgres.tools / "pg_restore", "-d", target, dump], check=True)
        return restored
    restored = site.twin("restored")
    with closing(sqlite3.connect(site.home / "stadf.db")) as database:
        database.execute("VACUUM INTO ?", (str(restored.home / "stadf.db"),))
    return restored


@pytest.mark.slow
def test_the_record_of_2021_outlasts_everything_and_may_agrees_with_its_mails(
    shared, tmp_path, database_url, mail, capsys, request
):
    held = {"BTC": 150, "ETH": 1500, "DOGE": 4_000_000, "ADA": 900_000, "XRP": -500_000}
    symbols = [f"{coin}/USDT" for coin in (*held, "BNB", "LTC", "ETC")]
    may, missed = Span(date(2021, 5, 1), date(2021, 5, 31)), date(2021, 5, 15)
    with PracticeExchange(folder_market(shared / "data" / "binance", symbols)) as exchange:
        site = Site(
            tmp_path / "home", exchange, database_url=database_url, holdings={"limits": {"var": 0.08}}
        )
        hold(site.watch(symbols=symbols).mail_to(mail), **held)
        site.backfill(date(2021, 1, 1), date(2021, 1, 30))
        month_ends = [date(2021, month, 28) for month in (2, 4, 8, 12)]
        for day in sorted({*month_ends, *may.days()} - {missed}):
            site.night(day)
            still_open = [
                row for row in site.rows("episodes") if not row["closed"] and row["kind"] != "rally"
            ]
            for row in still_open[:3] if day.day in (7, 20, 28) else ():
                ack(site, row["id"], f"Seen on {day}.\nNo change to the position.")

        def record(home):
            messages = home.rows("messages")
            decisions = [{**row, "withdrawn": None} for row in home.rows("decisions")]
            ids = home.sql("SELECT id, kind, asset_id, opened FROM episode_ids")
            return decisions, [open_message(home.settings, row["id"]) for row in messages], ids

        before, mails = record(site), [one for one in mail.messages if one["Subject"].startswith("2021-05")]
        standing = {row["id"] for row in site.rows("episodes")}
        site.night(date(2021, 5, 19))
        site.backfill(date(2020, 11, 1), date(2020, 12, 31))
        site.night(date(2021, 5, 7))
        site.configure(alerts={"open_level": 0.002, "open_days": 4}).night(date(2021, 12, 28))
        restored = restored_from_backup(site, request)
    decisions, messages, ids = record(restored)
    assert (decisions, messages[: len(before[1])]) == before[:2]
    assert set(before[2]) <= set(ids)
    assert standing <= {row["id"] for row in restored.rows("episodes")}
    with pytest.raises(StadfError, match="only added to"):
        restored.sql("DELETE FROM decision_log")

    text = Page(reviewed(restored, capsys, may.first, may.last).read_text()).text
    with open_database(restored.settings, "read") as database, database.begin() as connection:
        review = read_review(connection, restored.settings, may)
    assert "31 nights: 30 mailed; 1 missed." in text
    for message, totals in zip(mails, review.books["main"], strict=True):
        assert f"{spoken_day(totals.day)} {message['Subject']}" in text
        assert f"{spoken_day(totals.day)} {money(totals.gross)} {money(totals.net)}" in text
        assert money(totals.gross) in body(message)
        assert money(totals.var_95) in body(message)
    sent = {message["Subject"][:10]: body(message) for message in mails}
    first_told = [
        one for one in review.episodes if one.told and one.told[0].message.day in may and one.line.asset
    ]
    assert len(first_told) > 5
    for one in first_told:
        coin = one.line.asset.removeprefix("binance:").removesuffix("/USDT")
        assert coin in sent[str(one.told[0].message.day)]
