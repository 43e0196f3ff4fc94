"""Stopped at any transaction or any step of sending, and then run again, a run loses nothing."""

import shutil
import smtplib
from contextlib import contextmanager

import pytest
from sqlalchemy import Engine, event

from stadf.commands.ack import decide
from stadf.job.stages import deliver
from stadf.market.practice import ROLES
from stadf.notify import chat
from stadf.notify.mail import sender as mailing
from stadf.notify.webhooks import endpoint
from stadf.report.pages import folder
from stadf.store.db.connection import open_database
from tests.support.books import book, coin, write_book
from tests.support.http_receivers import Hook, WebhookReceiver
from tests.support.site import ago, body, monitoring


class Stop(BaseException):
    pass


class Points:
    """Counts the points that a run passes. From point `stop_at` on the process is as good as dead."""

    def __init__(self, stop_at=None):
        self.stop_at, self.passed = stop_at, []

    def __call__(self, name):
        self.passed.append(name)
        if self.stop_at is not None and len(self.passed) > self.stop_at:
            raise Stop

    def around(self, name, function):
        def watched(*arguments, **options):
            self(f"before {name}")
            result = function(*arguments, **options)
            self(f"after {name}")
            return result

        return watched


@contextmanager
def counting(points):
    """A transaction that wrote nothing leaves no trace, so the commits of those that wrote are the points."""
    wrote = []

    def note(connection, cursor, statement, *_):
        if statement.lstrip().startswith(("INSERT", "UPDATE", "DELETE")):
            wrote.append(statement)

    def commit(connection):
        if wrote:
            wrote.clear()
            points("commit")

    steps = [(smtplib.SMTP, name) for name in ("connect", "mail", "rcpt", "data")]
    steps += [
        (chat, "_post"),
        (endpoint, "_post"),
        (deliver, "send_heartbeat"),
        (folder, "write_whole"),
        (mailing, "write_whole"),
    ]
    with pytest.MonkeyPatch.context() as patch:
        for owner, name in steps:
            patch.setattr(owner, name, points.around(name, getattr(owner, name)))
        event.listen(Engine, "before_cursor_execute", note)
        event.listen(Engine, "commit", commit)
        try:
            yield
        finally:
            event.remove(Engine, "before_cursor_execute", note)
            event.remove(Engine, "commit", commit)


@pytest.mark.parametrize("kind", [pytest.param("night", marks=pytest.mark.slow), "backfill"])
@pytest.mark.parametrize(
    "database_url", ["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)], indirect=True
)
def test_a_run_stopped_at_each_point_ends_with_the_same_rows_and_mail(
    site, exchange, mail, database_url, kind, request
):
    symbols = [ROLES["bubble"], ROLES["burst"], "SIM_CALM/USDT", "SIM_PLAIN/USDT", "SIM_QUIET/USDT"]
    for symbol in symbols:
        del exchange.market[symbol][:-200]
    site.watch(symbols=symbols).configure(
        database_url=database_url, analysis={"windows": [120]}, compute={"workers": 1}
    )
    write_book(site.home / "alpha.csv", (coin("burst"), 900), ("SIM_CALM", -5))
    site.configure(books=[book("alpha", limits={"coin": 0.5})])
    with Hook() as chatting, WebhookReceiver() as receiver, monitoring() as monitor:
        receiver.refuses = lambda event: 503 if len(receiver.bodies) % 3 == 1 else None
        site.configure(webhooks=[receiver.settings()])
        site.mail_to(mail).configure(chat=chatting.chat, heartbeat_url=monitor.url).night(ago(2))
        decide_on = next(row["id"] for row in site.rows("episodes") if not row["closed"])
        with open_database(site.settings, "write") as database, database.begin() as connection:
            decide(connection, site.settings, decide_on, by="Ann", text="Hold")
        candles = exchange.market[ROLES["bubble"]]
        candles[-3] = candles[-3]._replace(close=round(candles[-3].close * 1.01, 4))

        def attempt(stop_at):
            copy = copied(site, request)
            for heard in (mail.messages, chatting.bodies, monitor.requests, receiver.events, receiver.bodies):
                heard.clear()
            run = copy.night if kind == "night" else lambda: copy.backfill(ago(4))
            with counting(points := Points(stop_at)):
                if stop_at is None:
                    run()
                else:
                    with pytest.raises(Stop):
                        run()
            if stop_at is not None:
                assert run().exit_status == 0
            told = {(message["Message-ID"], body(message)) for message in mail.messages}
            posted = bool(chatting.notices), bool(monitor.requests), receiver.stories()
            kept = [copy.rows(dataset) for dataset in ("episodes", "holdings", "risk")]
            kept.append([(row["day"], row["book"], row["text"]) for row in copy.rows("messages")])
            return points.passed, (copy.everything(), told, *posted, kept)

        points, undisturbed = attempt(None)
        assert points.count("commit") > 12
        assert ("after data" in points) == (kind == "night") == (len(undisturbed[1]) == 2) == undisturbed[2]
        types = {event_type for story in undisturbed[4].values() for event_type, _ in story}
        assert (types >= {"decision.recorded", "episode.ended"}) == (kind == "night")
        for stop_at, point in enumerate(points):
            assert attempt(stop_at)[1] == undisturbed, f"stopped at point {stop_at}, {point}"
    print(f"{len(points)} points, {points.count('commit')} of them commits")


def copied(site, request):
    home = site.home.with_name("copy")
    shutil.rmtree(home, ignore_errors=True)
    shutil.copytree(site.home, home)
    if not (url := site.values["database_url"]):
        return site.twin("copy")
    name, postgres = url.partition("@/")[2].partition("?")[0], request.getfixturevalue("postgres")
    postgres.admin(f"DROP DATABASE IF EXISTS {name}_copy WITH (FORCE)")
    postgres.admin(f"CREATE DATABASE {name}_copy TEMPLATE {name} OWNER stadf")
    return site.twin("copy", database_url=url.replace(name, f"{name}_copy"))
