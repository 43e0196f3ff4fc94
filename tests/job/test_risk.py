import json
from datetime import date

import pytest

from stadf.flows.cli import execute
from stadf.job.stages.publish import assess_risk
from stadf.market.practice import ROLES
from stadf.model.audience import Audience
from stadf.model.spans import Span
from stadf.queries.risk import read_risk_lines
from stadf.store.db.connection import open_database
from tests.support.site import DAY, Site, ago, body

BUBBLE, BURST = (ROLES[role].partition("/")[0] for role in ("bubble", "burst"))


@pytest.fixture
def site(tmp_path, exchange):
    return Site(tmp_path / "home", exchange, roles=("bubble", "burst"))


def hold(site, name="holdings", **values):
    rows = "".join(f"{coin},{value},USDT\n" for coin, value in values.items())
    (site.home / f"{name}.csv").write_text(f"coin,value,currency\n{rows}")


def command(site, capsys, *arguments):
    status = execute([*map(str, arguments), "--home", str(site.home)])
    return status, *capsys.readouterr()


def limits(site):
    rows = (
        row
        for row in site.rows("episodes", settings_hash=site.settings.method.digest)
        if row["kind"] == "limit"
    )
    return [
        (row["id"], row["book"], row["subject"], row["opened"], row["closed"], row["outcome"]) for row in rows
    ]


def test_the_mail_the_command_the_export_and_the_view_agree(site, database_url, capsys):
    site.configure(database_url=database_url)
    hold(site, **{BUBBLE: 100_000, BURST: 900_000, "NOWHERE": 50_000})
    site.night(ago(1))
    site.night()
    before, tonight = site.rows("risk")
    assert site.sql("SELECT var_95, pnl FROM risk ORDER BY day")[1] == (tonight["var_95"], tonight["pnl"])
    assert before["pnl"] is None and -tonight["pnl"] > before["var_99"] and tonight["breached_99"]
    text = body(site.outbox()[-1])
    assert f"A bad day, 1 in 20, costs {tonight['var_95']:,.0f} USDT" in text
    assert (
        f"alert or surge costs {tonight['burst_30']:,.0f} USDT" in text and "Left out: NOWHERE (5%)." in text
    )
    page = (site.home / "reports" / f"{DAY}.html").read_text()
    assert f"{tonight['var_95_30d']:,.0f}" in page and "passed yesterday&#39;s 99% figure" in page
    (shown,) = json.loads(command(site, capsys, "risk", "--json")[1])["books"]
    assert all(shown[name] == tonight[name] for name in ("gross", "pnl", "var_95", "shortfall_95"))
    assert [(count["days"], count["breaches"]) for count in shown["track_record"]] == [(1, 1), (1, 1)]
    assert f"{before['var_99']:,.0f}" in command(site, capsys, "risk", "--as-of", ago(1))[1]
    assert "95%, plain historical" in command(site, capsys, "risk", "--backtest")[1]


def test_later_prices_change_no_past_night_and_a_missed_night_is_not_counted(site):
    hold(site, **{BUBBLE: 100, BURST: 100})
    site.night(ago(3))
    stored = site.sql("SELECT detail FROM book_risks")
    site.night()
    site.night(ago(3))
    assert site.sql("SELECT detail FROM book_risks ORDER BY day")[:1] == stored
    assert [row["breached_95"] for row in site.rows("risk")] == [None, None]


def test_a_breach_is_news_once_and_keeps_its_id(site, database_url):
    site.configure(database_url=database_url, holdings={"limits": {"coin": 0.6}}, email={"send": "changes"})
    site.watch(symbols=[ROLES["bubble"]])
    mailed = []
    for back, share in ((5, 50), (4, 61), (3, 55), (2, 62), (1, 53)):
        hold(site, **{BUBBLE: share, "USDT": 100 - share})
        site.night(ago(back))
        mailed.append(len(site.outbox()))
    assert mailed == [1, 2, 2, 2, 2]
    assert f"1 limit breached ({BUBBLE})" in site.outbox()[1]["Subject"]
    assert f"Limit breached: {BUBBLE} (61.0% against 60%)" in body(site.outbox()[1])
    found = limits(site)
    assert [row[1:] for row in found] == [("main", BUBBLE, ago(4), ago(1), "recovered")]
    site.configure(surges={"multiple": 4}).backfill(ago(5), ago(1))
    assert limits(site) == found
    site.night(send=True)
    assert f"Back within the limit: {BUBBLE}" in body(site.outbox()[-1]) and limits(site) == found


def test_a_rerun_without_the_limit_withdraws_its_breach(site):
    hold(site, **{BUBBLE: 100})
    site.configure(holdings={"limits": {"coin": 0.6}}).night()
    site.configure(holdings={}).night()
    assert limits(site) == []
    assert sum(f"Limit breach withdrawn: {BUBBLE}" in body(mail) for mail in site.outbox()) == 1


def test_each_book_has_its_own_risk_and_one_that_fails_stops_no_mail(site, monkeypatch):
    books = [{"name": name, "file": f"{name}.csv", "limits": {"coin": 0.5}} for name in ("alpha", "beta")]
    site.configure(books=books)
    hold(site, "alpha", **{BUBBLE: 1000})
    hold(site, "beta", **{BURST: 7000})
    assess = assess_risk.assess
    monkeypatch.setattr(
        assess_risk, "assess", lambda book, *rest: assess(book, *rest) if book.gross < 5000 else 1 / 0
    )
    (problem,) = site.night(ago(1)).problems
    assert "The risk of the book beta could not be worked out" in problem
    mails = {mail["Message-ID"]: body(mail) for mail in site.outbox()}
    alpha, beta = (next(text for id_, text in mails.items() if name in id_) for name in ("alpha", "beta"))
    assert "A bad day" in alpha and f"Limit breached: {BUBBLE} (100.0% against 50%)." in alpha
    assert "No risk figure" in beta and "beta" not in alpha and "alpha" not in beta
    assert any("alpha: bad day" in text and f"{BURST} in beta (100.0%" in text for text in mails.values())
    with open_database(site.settings, "read") as database, database.begin() as connection:
        lines = [
            read_risk_lines(connection, Audience.of("alpha"), b["name"], Span(date.min, DAY)) for b in books
        ]
    assert [[line.gross for line in own] for own in lines] == [[1000], []]
    site.configure(books=books[:1]).night()
    assert {row[1]: row[4:] for row in limits(site)} == {"alpha": (None, None), "beta": (DAY, "interrupted")}


def test_the_command_says_what_is_missing(site, capsys):
    site.night()
    status, _, error = command(site, capsys, "risk")
    assert status == 2 and "No holdings are stored" in error
    status, _, error = command(site, capsys, "risk", "--book", "gamma")
    assert status == 2 and "no book 'gamma'" in error
