"""Whatever stops a night or the schedule is told once, and again if it comes back."""

from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from stadf.errors import SettingsError
from stadf.notify.failures import announce_failure, announce_killed_nights, load_or_announce
from stadf.notify.outbox import send_report
from stadf.store.db.connection import open_database
from tests.support.http_receivers import Hook
from tests.support.site import DAY, ago, body


@pytest.fixture
def chat():
    with Hook() as hook:
        yield hook


@pytest.fixture
def site(site, mail, chat):
    return site.mail_to(mail).configure(chat=chat.chat)


def start_broken(site, slip="[alerts]\nburst_drop = 30%"):
    with (site.configure().home / "stadf.toml").open("a") as file:
        file.write(f"\n{slip}\n")
    with pytest.raises(SettingsError):
        load_or_announce(site.home)


def test_broken_settings_are_told_once_and_again_after_a_recovery(site, mail, chat):
    for _ in range(3):
        start_broken(site)
    assert (len(mail.messages), len(chat.notices)) == (1, 1)
    assert "not valid TOML" in body(mail.messages[0])
    load_or_announce(site.configure().home)
    start_broken(site)
    assert (len({message["Message-ID"] for message in mail.messages}), len(chat.notices)) == (2, 2)


def test_another_slip_and_another_lost_night_each_have_their_notice(site, mail):
    start_broken(site)
    start_broken(site, "colour = 1")
    with time_machine.travel(datetime.now(UTC) + timedelta(1)):
        start_broken(site, "colour = 1")
    assert len(mail.messages) == 3


def test_a_notice_that_did_not_get_through_is_not_taken_for_told(site, mail, chat):
    mail.refuse_message = "451 Later"
    start_broken(site)
    mail.refuse_message = None
    start_broken(site)
    assert (len(mail.messages), len(chat.notices)) == (1, 1)


def test_a_home_that_cannot_be_written_is_no_reason_to_repeat(site, mail, tmp_path, monkeypatch):
    monkeypatch.setenv("STADF_CACHE_DIR", str(tmp_path / "cache"))
    (site.home / "notices").touch()
    start_broken(site)
    start_broken(site)
    assert len(mail.messages) == 1


@pytest.mark.parametrize("directly", [False, True])
def test_a_failing_night_is_told_once_and_again_after_one_that_worked(site, mail, chat, directly):
    for seconds in (59, 120):
        announce_failure(site.settings, DAY, f"Banned for {seconds} s.", directly=directly)
    assert (len(mail.messages), len(chat.notices)) == (1, 1)
    with open_database(site.settings, "write") as database:
        send_report(database, site.settings, DAY, site.home / "page.html")
    announce_failure(site.settings, DAY, "Banned for 59 s.", directly=directly)
    assert (len({message["Message-ID"] for message in mail.messages}), len(chat.notices)) == (2, 2)


def test_a_run_under_cron_tells_of_two_killed_nights_but_not_of_two_tries_at_one(site, mail):
    for day in (ago(2), ago(1), ago(1)):
        site.night(day)
    mail.messages.clear()
    site.sql("UPDATE runs SET state = 'crashed'")
    assert announce_killed_nights(site.settings, on_two_days=True) == []
    site.sql("DELETE FROM runs WHERE id = 3")
    for _ in range(2):
        announce_killed_nights(site.settings, on_two_days=True)
    (notice,) = mail.messages
    assert "last two nights' processes were stopped" in body(notice)


@pytest.mark.parametrize("directly", [False, True])
def test_a_books_readers_hear_of_a_failed_night_but_not_its_cause(site, mail, chat, directly):
    with Hook() as own:
        alpha = {"name": "alpha", "file": "a.csv", "recipients": ["alpha@example.com"], "chat": own.chat}
        site.configure(books=[alpha, {"name": "beta", "file": "b.csv"}])
        for _ in range(2):
            announce_failure(site.settings, DAY, "No price for beta's PEPE.", directly=directly)
    assert [envelope.rcpt_tos for envelope in mail.envelopes] == [["risk@example.com"], ["alpha@example.com"]]
    told = [*map(body, mail.messages), *chat.notices, *own.notices]
    assert ["PEPE" in text for text in told] == [True, False, True, False]
