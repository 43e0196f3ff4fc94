"""How events reach an endpoint that fails."""

import json
import logging
import random
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from stadf.flows.cli import execute
from stadf.market.practice import ROLES
from stadf.model.audience import FIRM
from stadf.notify.outbox import send_pending
from stadf.notify.webhooks.payload import payload
from stadf.store import outbox
from stadf.store.db.connection import open_database
from tests.support.http_receivers import Hook
from tests.support.prefect_services import free_port
from tests.support.site import DAY


def send(site, *threads):
    """Queue an event in each of these episodes, numbered from 0, and send the outbox."""
    with open_database(site.settings, "write") as database:
        with database.begin() as connection:
            for number, thread in enumerate(threads):
                body = json.dumps(payload("test", thread=thread, number=number)).encode()
                where = {"day": DAY, "audience": FIRM, "endpoint": "default", "thread": thread}
                outbox.queue_post(connection, "webhook", f"msg_{number}", "", body, kind="event", **where)
        return send_pending(database, site.settings).problems


def arrived(receiver, threads):
    return [
        event["data"]["number"] for event in receiver.events.values() if event["data"]["thread"] in threads
    ]


def test_with_a_third_of_replies_failing_every_event_arrives_in_order(site, receiver):
    chance = random.Random(0)
    receiver.refuses = lambda event: chance.choice([500, 429, 503]) if chance.random() < 1 / 3 else None
    assert send(site.configure(webhooks=[receiver.settings(retries=6)]), *"abc" * 8) == []
    assert [arrived(receiver, thread) for thread in "abc"] == [list(range(n, 24, 3)) for n in range(3)]
    assert len(receiver.bodies) > 28


def test_a_refused_event_holds_back_only_its_own_episode_and_is_never_given_up(site, receiver):
    receiver.refuses = lambda event: 400 if event["data"]["number"] == 0 else None
    (problem,) = send(site.configure(webhooks=[receiver.settings()]), *"abab")
    assert (arrived(receiver, "ab"), "HTTP 400" in problem, "2 messages" in problem) == ([1, 3], True, True)
    with time_machine.travel(datetime.now(UTC) + timedelta(60)):
        send(site)
        receiver.refuses = lambda event: None
        assert (send(site), arrived(receiver, "a")) == ([], [0, 2])


def test_events_outlast_a_run_without_their_endpoint_and_reach_its_new_address(site, receiver):
    closed = receiver.settings(url=f"http://127.0.0.1:{free_port()}/", retries=0)
    assert "could not be reached" in send(site.configure(webhooks=[closed]), "a", "b")[0]
    assert send(site.configure(webhooks=[])) == []
    assert (send(site.configure(webhooks=[receiver.settings()])), arrived(receiver, "ab")) == ([], [0, 1])


@pytest.mark.parametrize("status", [302, 307, 308])
def test_no_redirect_is_followed(site, receiver, status):
    with Hook() as elsewhere:
        receiver.refuses = lambda event: status
        receiver.reply_headers = [("Location", f"http://127.0.0.1:{elsewhere.port}/")]
        assert "Redirects are not followed" in send(site.configure(webhooks=[receiver.settings()]), "a")[0]
    assert elsewhere.bodies == []


def test_a_failing_webhook_exits_3_after_the_mail_and_leaks_nothing(site, mail, receiver, caplog, capsys):
    caplog.set_level(logging.DEBUG)
    mailed = []
    receiver.refuses = lambda event: mailed.append(len(mail.messages)) or 500
    summary = (
        site.watch(symbols=[ROLES["bubble"]]).mail_to(mail).configure(webhooks=[receiver.settings()]).night()
    )
    assert (summary.exit_status, set(mailed)) == (3, {1})
    execute(site.command("status")[1:])
    assert "The webhook default answered HTTP 500" in (status := capsys.readouterr().out)
    stored = b"".join(file.read_bytes() for file in site.home.glob("stadf.db*")).decode("latin-1")
    for secret in ("hush-", receiver.SECRET[6:], f"127.0.0.1:{receiver.port}"):
        assert secret not in f"{caplog.text} {summary.problems} {status} {stored}"


@pytest.mark.parametrize(("key", "code", "types"), [("aHVz", 0, ["test"]), ("AAAA", 1, [])])
def test_check_proves_the_secret_only_when_asked_to_send(site, receiver, key, code, types):
    site.configure(sources=[], webhooks=[receiver.settings(secret=receiver.SECRET.replace("aHVz", key))])
    assert (execute(site.command("check")[1:]), receiver.bodies) == (0, [])
    assert execute(site.command("check", "--send")[1:]) == code
    assert [event["type"] for event in receiver.events.values()] == types
