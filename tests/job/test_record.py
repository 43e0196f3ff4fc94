"""Decisions and sent mail, through whole nights."""

import csv
import io
import json

import pytest

from stadf.commands.messages import open_message
from stadf.errors import StoreError
from stadf.model.audience import Audience
from stadf.queries.episode import read_episode, read_episodes
from stadf.queries.errors import NotStoredError
from stadf.queries.messages import read_message, read_messages
from stadf.store.db.connection import open_database
from tests.support.mail_server import MailServer
from tests.support.page_text import Page
from tests.support.record import ack, command, episode_of, hold
from tests.support.site import DAY, Site, ago, body

HOSTILE = '=1+1 <script>alert("x")</script> \x1b[31m{{ 7 * 7 }}\nsecond line'


@pytest.fixture
def home(tmp_path, exchange):
    site = Site(tmp_path / "home", exchange, roles=("bubble", "burst"))
    hold(site, SIM_BUBBLE=100, SIM_BURST=100)
    return site


def test_an_acknowledged_episode_is_quiet_until_something_changes(home):
    home.night(ago(5))
    assert "decision" not in body(home.outbox()[-1]).lower()
    bubble, burst = episode_of(home, "bubble"), episode_of(home, "burst")
    ack(home, bubble, until=ago(3))

    quiet = home.night(ago(4))
    assert "SIM_BUBBLE" not in quiet.subject
    assert "1 bubble alert acknowledged" in quiet.subject
    text = body(home.outbox()[-1])
    assert "Acknowledged: SIM_BUBBLE alert (Ann Lee, " in text
    opened = next(row["opened"] for row in home.rows("episodes") if row["id"] == burst)
    assert (
        f"SIM_BURST alert ({(ago(4) - opened).days} days, {burst})"
        in text.partition("Awaiting a decision:")[2]
    )

    def mailed(day):
        before = len(home.outbox())
        subject = home.night(day).subject
        return subject if len(home.outbox()) > before else None

    home.configure(email={"send": "changes"})
    assert mailed(ago(3)) is None
    assert "decision lapsed (SIM_BUBBLE)" in mailed(ago(2))
    assert mailed(ago(1)) is None
    ack(home, bubble)
    ack(home, burst)
    hold(home, SIM_BUBBLE=200, SIM_BURST=100)
    subject = mailed(DAY)
    assert "position doubled (SIM_BUBBLE)" in subject
    assert "1 bubble alert burst" in subject
    assert "Acknowledged" not in body(home.outbox()[-1])


def test_a_decision_stays_text(home, capsys):
    home.night(ago(1))
    status, out, _ = command(
        home, capsys, "ack", episode_of(home, "bubble"), "--by", "<b>Ann", "--decision", HOSTILE
    )
    assert (status, "\x1b" in out, "<script>" in out) == (0, False, True)
    page = home.night().report.read_text()
    for html in (page, home.outbox()[-1].get_body(("html",)).get_content()):
        assert "<b>Ann, " in Page(html).text
        assert '<script>alert("x")</script> [31m{{ 7 * 7 }} second line' in Page(html).text
    (row,) = csv.DictReader(io.StringIO(command(home, capsys, "export", "decisions")[1]))
    assert row["decision"] == "'" + HOSTILE.replace("\x1b", "\ufffd")
    assert (
        json.loads(command(home, capsys, "export", "decisions", "--format", "json")[1])[0]["decision"]
        == HOSTILE
    )


def test_the_record_outlasts_reruns_and_new_thresholds_and_refuses_changes(home, database_url, mail, capsys):
    home.configure(database_url=database_url).mail_to(mail).night(ago(1))
    bubble = episode_of(home, "bubble")
    with open_database(home.settings, "write"):
        ack(home, bubble)
    (first,) = home.rows("messages")
    assert " ".join(first["text"].split()) == body(mail.messages[0])
    assert (first["book"], first["revision"], first["recipients"]) == ("main", 0, "risk@example.com")
    sent, decisions = open_message(home.settings, first["id"]), home.rows("decisions")
    assert sent.html.splitlines() == mail.messages[0].get_body(("html",)).get_content().splitlines()

    hold(home, SIM_BUBBLE=7)
    home.night(ago(1))
    home.configure(alerts={"open_days": 30, "near_peak": 0.01}).night(ago(1))
    messages = home.rows("messages")
    assert ([row["revision"] for row in messages], messages[0]) == ([0, 1, 2], first)
    assert open_message(home.settings, first["id"]) == sent
    assert {one["coin"]: one["quantity"] for one in sent.books[0]["positions"]} == {
        "SIM_BUBBLE": 100,
        "SIM_BURST": 100,
    }
    assert open_message(home.settings, messages[2]["id"]).settings["alerts"]["open_days"] == 30
    assert first["text"] in command(home, capsys, "messages", first["id"])[1]

    assert home.rows("decisions") == [decisions[0] | {"withdrawn": True}]
    exported = home.rows("episodes", settings_hash=home.settings.method.digest)
    assert [(row["id"], row["outcome"]) for row in exported if row["kind"] == "alert"] == [
        (bubble, "withdrawn")
    ]
    assert home.sql("SELECT id, outcome FROM episodes WHERE kind = 'alert'") == [(bubble, "withdrawn")]
    assert home.sql('SELECT episode, "by", withdrawn FROM decisions') == [(bubble, "Ann Lee", True)]
    assert sorted(home.sql("SELECT id, recipients, text FROM messages")) == [
        (row["id"], row["recipients"], row["text"]) for row in messages
    ]
    with open_database(home.settings, "read") as database, database.begin() as connection:
        life = read_episode(connection, home.settings, bubble)
    assert (life.withdrawn, len(life.decisions), life.told[-1].transition) == (True, 1, "withdrawn")

    columns = {"decision_log": "decision", "message_log": "subject", "message_parts": "digest"}
    columns |= {"message_deliveries": "recipients", "message_episodes": "transition"}
    for table, column in columns.items():
        wipe = f"TRUNCATE {table} CASCADE" if database_url else f"REPLACE INTO {table} SELECT * FROM {table}"
        for statement in (f"UPDATE {table} SET {column} = 'x'", f"DELETE FROM {table}", wipe):
            with pytest.raises(StoreError, match="only added to"):
                home.sql(statement)


def test_a_book_reads_only_its_own_part_of_the_record(home):
    books = [
        {"name": name, "file": f"{name}.csv", "recipients": [f"{name}@example.com"]}
        for name in ("alpha", "beta")
    ]
    hold(home, "alpha.csv", SIM_BUBBLE=1)
    hold(home, "beta.csv", SIM_BUBBLE=2, SIM_BURST=3)
    with MailServer(
        login=("stadf", "hunter2-secret"), refuse={"gone@example.com": "550 5.1.1 no such user"}
    ) as server:
        home.configure(books=books).mail_to(server, recipients=["risk@example.com", "gone@example.com"])
        home.night(ago(2))
        bubble = episode_of(home, "bubble")
        ack(home, bubble, "Alpha sells.", book="ALPHA")
        home.night(ago(1))
    texts = {row["book"]: " ".join(row["text"].split()) for row in home.rows("messages")}
    assert [book for book, text in texts.items() if "Alpha sells." in text] == ["alpha"]
    assert {row["recipients"] for row in home.rows("messages") if not row["book"]} == {"risk@example.com"}
    beta = Audience.of("beta")
    with open_database(home.settings, "read") as database, database.begin() as connection:
        page = read_messages(connection, beta, limit=1)
        rest = read_messages(connection, beta, after=page.next)
        assert [(line.book, line.day) for line in page.items + rest.items] == [
            ("beta", ago(1)),
            ("beta", ago(2)),
        ]
        assert "alpha" not in repr(vars(read_message(connection, page.next, beta))).lower()
        assert "hunter2" not in repr(read_message(connection, f"{ago(1)}-report"))
        with pytest.raises(NotStoredError):
            read_message(connection, f"{ago(1)}-report", beta)
        life = read_episode(connection, home.settings, bubble, beta)
        assert (life.decisions, {told.message.book for told in life.told}) == ((), {"beta"})

        every, after, paged = read_episodes(connection, home.settings).items, None, []
        for _ in every:
            page = read_episodes(connection, home.settings, after=after, limit=1)
            paged, after = [*paged, *page.items], page.next
        assert (tuple(paged), after, len(every) > 2) == (every, None, True)
        held = read_episodes(connection, home.settings, book="alpha", kind="alert", is_open=True)
        assert [line.id for line in held.items] == [bubble]
