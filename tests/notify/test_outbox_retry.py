"""What becomes of mail that is refused. Most tests queue a short message, since a night costs a second."""

import logging
from datetime import UTC, datetime, timedelta
from functools import partial

import pytest
import time_machine

from stadf.errors import StadfError
from stadf.flows.cli import execute
from stadf.market.practice import ROLES
from stadf.model.records import ListingEvent
from stadf.model.spans import Span
from stadf.notify.mail.mime import failure_message
from stadf.notify.outbox import send_pending
from stadf.notify.outbox_retry import Retrier
from stadf.queries.health import read_health
from stadf.report.text.health import trouble_in_words
from stadf.rules.changes import ReportSnapshot
from stadf.store import outbox
from stadf.store.asset_events import add_listing_event
from stadf.store.assets import add_assets
from stadf.store.db.connection import open_database
from stadf.store.reports import last_mailed_before, record_report
from stadf.store.runs import finish_run, start_run
from tests.support.http_receivers import Hook
from tests.support.mail_server import MailServer
from tests.support.site import DAY, ago, body

BOTH = ["risk@example.com", "desk@example.com"]


@pytest.fixture
def chat():
    with Hook() as hook:
        yield hook


@pytest.fixture
def site(site, mail, chat):
    return site.watch(symbols=[ROLES["burst"]]).mail_to(mail).configure(chat=chat.chat)


def queue(site, day=DAY, revision=0):
    with open_database(site.settings, "write") as database, database.begin() as connection:
        compose = partial(failure_message, day, "text", site.settings.email, home=None)
        outbox.queue(connection, f"{day}-report", compose, kind="report", day=day, revision=revision)
        record_report(connection, ReportSnapshot(day=day), 0, mailed=True)


def empty(site):
    with open_database(site.settings, "write") as database:
        return send_pending(database, site.settings)


def last_mailed_day(site):
    with open_database(site.settings, "read") as database, database.begin() as connection:
        return last_mailed_before(connection, DAY + timedelta(1)).day


def answer(mail, *replies):
    """The server's replies to the next messages, after which it accepts. Returns those not yet given."""
    left = list(replies)
    mail.on_message = lambda: setattr(mail, "refuse_message", left.pop(0) if left else None)
    return left


def status(site, capsys):
    execute(site.command("status")[1:])
    return capsys.readouterr().out


def later(**span):
    return datetime.now(UTC) + timedelta(**span)


@pytest.mark.parametrize("reply", ["451 Greylisted", "421 Closing"])
def test_a_transient_refusal_is_retried_within_the_run(site, mail, caplog, reply):
    queue(site.mail_to(mail, backoff=0.01))
    answer(mail, reply, reply)
    with caplog.at_level(logging.WARNING):
        delivery = empty(site)
    assert (delivery.problems, len(mail.messages), site.outbox()) == ([], 1, [])
    assert [(reply in line, line.rpartition(" in ")[2]) for line in caplog.messages] == [
        (True, "0.01 s."),
        (True, "0.02 s."),
    ]


def test_only_the_deferred_recipient_is_retried_and_the_refused_one_is_reported(site, mail, capsys):
    mail.refuse = {BOTH[1]: "450 Greylisted", "gone@example.com": "550 No such user"}
    mail.on_message = lambda: mail.refuse.pop(BOTH[1], None)
    queue(site.mail_to(mail, recipients="; ".join([*BOTH, "gone@example.com"])))
    (problem,) = empty(site).problems
    assert [envelope.rcpt_tos for envelope in mail.envelopes] == [BOTH[:1], BOTH[1:]]
    assert "gone@example.com (550 No such user)" in problem
    assert problem in status(site, capsys)


def test_a_refused_login_is_not_repeated_and_loses_nothing(site):
    with MailServer(login=("desk", "right")) as mail:
        queue(site.mail_to(mail))
        mail.login = ("desk", "changed")
        assert "stays in the outbox" in empty(site).problems[0]
        assert site.sql("SELECT attempts FROM outbox") == [(1,)]
        retrier = Retrier()
        for minutes in (1, 30):
            retrier.retry(site.settings, later(minutes=minutes))
        assert site.sql("SELECT attempts FROM outbox") == [(2,)]
        assert retrier.retry(site.mail_to(mail).settings, later(minutes=31))[1]
    assert len(mail.messages) == 1


def test_a_report_refused_for_good_is_given_up_once_and_its_news_is_told_next(site, mail, capsys):
    site.mail_to(mail, send="changes").night(ago(1))
    answer(mail, "554 Spam")
    with pytest.raises(StadfError, match=r"554 Spam.*given up"):
        site.night()
    assert "554 Spam" in body(mail.messages[1])
    assert ("--send" in site.night().mail[-1], len(mail.messages)) == (True, 2)
    assert "Unsent mail: 0.\nMail given up in the last 7 days: 1." in status(site, capsys)
    market = site.exchange.market[ROLES["burst"]]
    market.append(market[-1]._replace(day=DAY + timedelta(1)))
    summary = site.night(DAY + timedelta(1))
    assert (summary.exit_status, summary.night.since, len(mail.messages)) == (0, ago(1), 3)
    assert "burst" in mail.messages[2]["Subject"]


def test_news_is_kept_though_a_later_report_went_out_first(site, database_url, mail, chat):
    site.configure(database_url=database_url)
    for day in (ago(2), ago(1), DAY):
        queue(site, day)
    answer(mail, None, "552 Too large")
    (problem,) = empty(site).problems
    assert (len(mail.messages), last_mailed_day(site), empty(site).problems) == (2, ago(2), [])
    assert chat.notices == [f"{ago(1)}: a stadf mail was given up {problem}"]


def test_a_refused_copy_takes_no_news_back_and_a_refused_notice_ends_there(site, mail):
    queue(site, revision=None)
    mail.refuse_message = "554 No"
    assert (len(empty(site).unsent), last_mailed_day(site), empty(site).problems) == (2, DAY, [])


def test_serve_retries_with_growing_waits_until_the_mail_goes(site, mail):
    queue(site.mail_to(mail, retries=0))
    mail.refuse_message = "451 Later"
    empty(site)
    retrier, start = Retrier(), datetime.now(UTC)
    for seconds, attempts in [(5, 1), (25, 2), (30, 2), (600, 3), (800, 3), (901, 4)]:
        with time_machine.travel(start + timedelta(seconds=seconds)):
            assert not retrier.retry(site.settings, datetime.now(UTC))[1]
        assert site.sql("SELECT attempts FROM outbox") == [(attempts,)]
    mail.refuse_message = None
    with open_database(site.settings, "write"):
        assert retrier.retry(site.settings, later(hours=1)) == ([], False)
    assert retrier.retry(site.settings, later(hours=1))[1]
    assert len(mail.messages) == 1


def test_a_recipient_refused_between_nights_is_told_to_chat(site, mail, chat):
    queue(site.mail_to(mail, recipients=BOTH))
    mail.refuse = {BOTH[1]: "550 Gone"}
    Retrier().retry(site.settings, later(minutes=1))
    assert [BOTH[1] in notice for notice in chat.notices] == [True]


@pytest.mark.parametrize(
    ("address", "sent"),
    [
        ("Zoë <zoe@bücher.example>", "zoe@xn--bcher-kva.example"),
        ("a@Straße.example", "a@xn--strae-oqa.example"),
    ],
)
def test_a_domain_with_accents_is_sent_in_its_ascii_form(site, mail, address, sent):
    queue(site)
    empty(site.mail_to(mail, recipients=[address], sender=address))
    (envelope,), (message,) = mail.envelopes, mail.messages
    assert (envelope.mail_from, envelope.rcpt_tos) == (sent, [sent])
    assert envelope.original_content.count(sent.encode()) == 2
    assert (len(message.get_all("To")), "text" in body(message)) == (1, True)


def test_a_night_run_by_a_clock_a_year_fast_hides_no_missed_night(site, mail, capsys):
    site.night(ago(10))
    now = datetime.now(UTC)
    with time_machine.travel(now + timedelta(365)):
        future = datetime.now(UTC).date() - timedelta(1)
        with open_database(site.settings, "write") as database, database.begin() as connection:
            config = connection.exec_driver_sql("SELECT config_id FROM runs").scalar()
            finish_run(
                connection, start_run(connection, "nightly", Span(ago(9), future), config), "done", None, 1, 1
            )
        queue(site, future)
        queue(site, ago(9))
        mail.refuse_message = "451 Later"
        empty(site)
    assert f"the last one was {ago(10)}" in trouble_in_words(read_health(site.settings, now))
    assert f"A run is dated {future}" in status(site, capsys)
    mail.refuse_message = None
    said, _ = Retrier().retry(site.settings, now)
    assert "Check this machine's clock" in " ".join(said)
    assert [message["Subject"][:10] for message in mail.messages] == [str(ago(10)), str(ago(9))]
    assert site.night(ago(8)).span.first == ago(9)


@pytest.mark.parametrize("life", ["delisted", "halted", "ended"])
def test_status_expects_no_prices_of_an_asset_that_does_not_trade(site, capsys, life):
    with open_database(site.settings, "write") as database, database.begin() as connection:
        add_listing_event(
            connection, add_assets(connection, "file", ["gone", "late"])["gone"], ListingEvent(DAY, life)
        )
    wanted = (
        f"0 of 1 watched asset. Behind: file:late (no prices).\nNo prices are expected of file:gone ({life})."
    )
    assert wanted in status(site, capsys)


class TestCheck:
    def check(self, site, capsys, *flags):
        return execute(site.configure(sources=[]).command("check", *flags)[1:]), capsys.readouterr().out

    def test_it_sends_only_when_asked(self, site, mail, chat, capsys):
        assert (self.check(site, capsys)[0], mail.messages, chat.notices) == (0, [], [])
        assert self.check(site, capsys, "--send")[0] == 0
        assert ("test" in mail.messages[0]["Subject"], len(chat.notices)) == (True, 1)
        assert site.sql("SELECT id FROM outbox") == []

    def test_a_test_message_that_misses_anyone_fails(self, site, mail, chat, capsys):
        mail.refuse, chat.status = {BOTH[1]: "450 Busy"}, 403
        code, printed = self.check(site.mail_to(mail, recipients=BOTH), capsys, "--send")
        assert (code, "FAILED mail" in printed, "FAILED chat" in printed) == (1, True, True)

    @pytest.mark.parametrize("url", ["hush-token", "nosuch://hush-token", "tgram://hush-token"])
    def test_an_invalid_chat_address_fails_unquoted(self, site, chat, capsys, url):
        code, printed = self.check(site.configure(chat={"urls": [*chat.chat["urls"], url]}), capsys)
        assert (code, "FAILED chat: Chat address 2" in printed, "hush" in printed) == (2, True, False)

    def test_it_reads_the_holdings(self, site, capsys):
        (site.home / "holdings.csv").write_text("coin,quantity\nBTC,2\n")
        assert "ok     holdings" in self.check(site, capsys)[1]
        code, printed = self.check(site.configure(holdings={"file": "gone.csv"}), capsys)
        assert (code > 0, "FAILED holdings" in printed) == (True, True)

    def test_a_home_where_no_report_can_be_written_fails(self, site, capsys):
        (site.home / "reports").touch()
        code, printed = self.check(site, capsys)
        assert (code, "FAILED home" in printed) == (1, True)
