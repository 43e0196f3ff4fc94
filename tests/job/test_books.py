"""Several books through whole nights, with a real mail server."""

import os
import time

import pytest

from stadf.commands.report import report_again
from stadf.market.practice import Reply
from stadf.model.audience import FIRM, Audience
from stadf.notify.mail.errors import MailError
from stadf.queries.book import read_book, read_books
from stadf.queries.errors import NotStoredError
from stadf.queries.private_assets import hidden_assets
from stadf.store.db.connection import open_database
from tests.support.books import book, coin, every_word, received, write_book
from tests.support.site import DAY, Site, ago, body, named

# Each book's name, an amount, and a coin that nothing else watches.
SECRETS = {
    "apollo": ("731,731", "731731", "sim_burst"),
    "boreas": ("842,842", "842842", "sim_surge"),
    "castor": ("953,953", "953953", "sim_nowhere"),
}


@pytest.fixture
def firm(tmp_path, exchange, mail):
    site = Site(tmp_path / "home", exchange, roles=("bubble",), holdings={"watch": True})
    site.mail_to(mail, retries=0).configure(books=[book(name) for name in SECRETS])
    for name, (_, amount, own) in SECRETS.items():
        write_book(site.home / f"{name}.csv", (own, "", amount), (coin("bubble"), 1))
    return site


def ask(site, query, *arguments):
    with open_database(site.settings, "read") as database, database.begin() as connection:
        return query(connection, *arguments)


def leaks(text, reader):
    others = [word for name, own in SECRETS.items() if name != reader for word in (name, *own)]
    return [word for word in others if word in text.lower()]


def test_no_reader_gets_a_word_of_another_book(firm, mail):
    mail.refuse = {"boreas@example.com": "451 Try later"}
    assert firm.night(ago(1)).exit_status == 3
    assert [len(received(mail, f"{name}@example.com")) for name in ("risk", *SECRETS)] == [1, 1, 0, 1]

    mail.refuse = {}
    changed = book("boreas", recipients=["new@example.com"])
    firm.configure(books=[book("apollo"), changed, book("castor")])
    assert firm.night().exit_status == 0
    report_again(firm.settings, ago(1), send=True)
    write_book(firm.home / "apollo.csv", ("sim_burst", "", 731731), (coin("bubble"), 2))
    firm.night()

    mailboxes = {"apollo": "apollo", "boreas": "new", "castor": "castor"}
    got = {name: received(mail, f"{mailbox}@example.com") for name, mailbox in mailboxes.items()}
    assert {name: len(messages) for name, messages in got.items()} == {"apollo": 4, "boreas": 3, "castor": 3}
    assert received(mail, "boreas@example.com") == []
    for name, messages in got.items():
        pages = [page.read_text() for page in (firm.home / "reports" / "books" / name).iterdir()]
        assert len(pages) > 2
        assert leaks(" ".join([*map(every_word, messages), *pages]), name) == []
        amount, _, own = SECRETS[name]
        assert all(amount in every_word(one) and own in every_word(one) for one in messages)
    side_by_side = every_word(received(mail, "risk@example.com")[-1])
    assert all(name in side_by_side and own[0] in side_by_side for name, own in SECRETS.items())
    assert len({message["Message-ID"] for message in mail.messages}) == len(mail.messages)


def test_a_coin_fetched_for_a_book_is_judged_but_joins_no_market(firm):
    firm.night()
    alone = firm.twin("alone", books=None, holdings=None, email=None)
    alone.night()
    assert set(firm.statuses()) - set(alone.statuses()) == {named("burst"), named("surge")}
    assert (firm.rows("market"), firm.everything()["counts"]) == (
        alone.rows("market"),
        alone.everything()["counts"],
    )
    assert [one.flag for one in ask(firm, read_book, FIRM, "castor").positions] == ["unwatched", "alert"]
    assert list(ask(firm, hidden_assets, Audience.of("apollo")).values()) == [named("surge")]
    assert (len(ask(firm, hidden_assets, Audience(frozenset()))), ask(firm, hidden_assets, FIRM)) == (2, {})
    assert [one.name for one in ask(firm, read_books, Audience.of("apollo"))] == ["apollo"]
    with pytest.raises(NotStoredError) as refused:
        ask(firm, read_book, Audience.of("apollo"), "boreas")
    assert refused.value.facts["books"] == ["apollo"]


def test_a_held_coin_stays_in_sight_while_its_file_or_its_exchange_fails(tmp_path, exchange):
    site = Site(tmp_path / "home", exchange, roles=("stablecoin",), holdings={"watch": True})
    write_book(site.home / "holdings.csv", (coin("bubble"), 5))
    site.night(ago(3))
    write_book(site.home / "holdings.csv", (coin("bubble"), "five"))
    assert (site.night(ago(2)).exit_status, site.statuses(ago(2))[named("bubble")]) == (3, "alert")
    write_book(site.home / "holdings.csv", (coin("bubble"), 5))
    exchange.intercept = lambda request: Reply.html(500) if "SIM_BUBBLE" in str(request) else None
    assert site.night(ago(1)).exit_status == 3
    assert [(row["day"], row["flag"], row["basis"]) for row in site.rows("holdings")] == [
        (ago(3), "alert", "close"),
        (ago(1), "alert", "close"),
    ]
    write_book(site.home / "holdings.csv")
    sold = site.night()
    assert (sold.exit_status, "withdrawn" in sold.subject, named("bubble") in site.statuses()) == (
        0,
        False,
        False,
    )


def test_a_message_for_a_book_that_is_gone_reaches_nobody(firm, mail):
    firm.configure(holdings=None, books=[book("apollo", recipients=["desk@example.com"])])
    mail.refuse = {"desk@example.com": "451 Try later"}
    firm.night(ago(1))
    mail.refuse = {}
    firm.configure(books=[book("boreas", recipients=["desk@example.com"])]).night()
    assert [leaks(every_word(one), "boreas") for one in received(mail, "desk@example.com")] == [[]]
    assert len(received(mail, "risk@example.com")) == 2


def test_a_shared_file_is_split_and_one_bad_book_stops_no_other(tmp_path, exchange, mail):
    books = [book(name, file=None) for name in SECRETS]
    site = Site(tmp_path / "home", exchange, roles=("bubble",)).mail_to(mail, send="changes")
    site.configure(books=[{key: value for key, value in one.items() if value} for one in books])
    rows = [("Apollo", 1500), ("boreas", -1500), ("castor", "some"), ("dione", 7)]
    write_book(
        site.home / "holdings.csv",
        *((fund, coin("bubble"), quantity) for fund, quantity in rows),
        headings="fund,coin,quantity",
    )
    summary = site.night(ago(1))
    assert (summary.exit_status, len(summary.problems)) == (3, 1)
    assert [(row["book"], row["quantity"], row["flag"]) for row in site.rows("holdings")] == [
        ("apollo", 1500, "alert"),
        ("boreas", -1500, "alert"),
    ]
    risk, *readers = (received(mail, f"{name}@example.com")[0] for name in ("risk", *SECRETS))
    assert ["line 4" in body(one) for one in (risk, *readers)] == [True, False, False, True]
    assert ["dione" in every_word(one) for one in (risk, *readers)] == [True, False, False, False]

    site.night()
    assert [len(received(mail, f"{name}@example.com")) for name in ("risk", *SECRETS)] == [2, 1, 1, 2]


@pytest.mark.parametrize(
    "database_url", ["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)], indirect=True
)
def test_other_holdings_on_a_rerun_are_a_revision_beside_the_old(tmp_path, exchange, database_url):
    site = Site(tmp_path / "home", exchange, roles=("bubble",), database_url=database_url)
    for quantity in (10, 10, 20):
        write_book(site.home / "holdings.csv", (coin("bubble"), quantity))
        site.night()
    assert sorted("revised" in message["Subject"] for message in site.outbox()) == [False, True]
    (row,) = site.rows("holdings")
    assert (row["day"], row["book"], row["quantity"], row["revision"]) == (DAY, "main", 20, 1)
    assert row["value"] == 20 * row["close"]
    assert [found[1:] for found in site.sql("SELECT * FROM holdings")] == [tuple(row.values())[1:]]
    assert ask(site, read_book, FIRM, "main", DAY, 0).positions[0].quantity == 10


@pytest.mark.parametrize("file", [pytest.param("apollo.csv", marks=pytest.mark.slow), "boreas.csv"])
def test_one_funds_stored_book_is_never_mailed_to_another(tmp_path, exchange, mail, file):
    site = Site(tmp_path / "home", exchange, roles=("bubble",), holdings={"file": "apollo.csv"})
    write_book(site.home / "apollo.csv", (coin("bubble"), "", 731731))
    site.mail_to(mail, recipients=["apollo@example.com"]).night()
    write_book(site.home / file, (coin("bubble"), "", 842842))
    site.mail_to(mail, recipients=["boreas@example.com"]).configure(holdings={"file": file})
    summary = report_again(site.settings, DAY, send=True)
    assert (summary.exit_status, received(mail, "boreas@example.com")) == (3, [])
    assert "Give each fund its own [[books]]" in summary.problems[0]
    site.night(send=True)
    (text,) = map(every_word, received(mail, "boreas@example.com"))
    assert ("842,842" in text, "731,731" in text) == (True, False)


def test_one_funds_waiting_report_is_never_mailed_to_another(tmp_path, exchange, mail):
    site = Site(tmp_path / "home", exchange, roles=("bubble",))
    for fund, amount in (("apollo", 731731), ("boreas", 842842)):
        write_book(site.home / f"{fund}.csv", (coin("bubble"), "", amount))
    mail.refuse = {"apollo@example.com": "451 Try later"}
    with pytest.raises(MailError):
        site.mail_to(mail, recipients=["apollo@example.com"], retries=0).configure(
            holdings={"file": "apollo.csv"}
        ).night()
    site.mail_to(mail, recipients=["boreas@example.com"]).configure(holdings={"file": "boreas.csv"}).night()
    (text,) = map(every_word, received(mail, "boreas@example.com"))
    assert ("842,842" in text, "731,731" in text) == (True, False)


def test_a_stale_file_is_told_once_and_a_missing_one_every_night(tmp_path, exchange):
    site = Site(tmp_path / "home", exchange, roles=("stablecoin", "bubble"), email={"send": "changes"})
    file = site.home / "holdings.csv"
    write_book(file, ("a", coin("bubble"), 5), ("b", coin("bubble"), -5), headings="fund,coin,quantity")
    site.night(ago(4))
    assert "were netted as one book" in body(site.outbox()[-1])
    os.utime(file, (time.mktime(ago(490).timetuple()) + 43_200,) * 2)
    assert [site.night(ago(days)).exit_status for days in (3, 2)] == [0, 0]
    assert len(site.outbox()) == 2
    assert "The holdings file is dated 26 Feb 2023" in body(site.outbox()[-1])[:400]
    file.unlink()
    assert [site.night(ago(days)).exit_status for days in (1, 0)] == [3, 3]
    assert ["has gone missing" in body(message)[:500] for message in site.outbox()[2:]] == [True, True]
    write_book(file)
    assert site.night().exit_status == 0


@pytest.mark.slow
def test_an_unchanged_quantity_is_not_valued_after_a_ticker_is_reused(tmp_path, exchange):
    symbol = named("jump").partition(":")[2]
    candles = exchange.market[symbol]
    prices = ("close", "open", "high", "low")
    candles[-2:] = [
        one._replace(**{name: getattr(one, name) * 1000 for name in prices}) for one in candles[-2:]
    ]
    site = Site(tmp_path / "home", exchange, roles=("jump", "bubble"))
    write_book(site.home / "holdings.csv", (coin("jump"), 100_000))
    for days in (2, 1, 0):
        site.night(ago(days))
    assert [(row["basis"], row["value"] is None) for row in site.rows("holdings")] == [
        ("close", False),
        ("break", True),
        ("break", True),
    ]
    assert "so it is not valued at the new price" in body(site.outbox()[-1])
