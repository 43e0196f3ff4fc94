"""The mail of a release that kept no record."""

from tests.support.page_text import Page
from tests.support.record import command
from tests.support.site import DAY, ago


def test_it_enters_the_record_marked_as_having_no_text(old, capsys):
    subjects = [
        subject for (subject,) in old.sql("SELECT subject FROM outbox WHERE sent_at IS NOT NULL ORDER BY id")
    ]
    sent = [row for row in old.rows("messages") if row["sent_at"]]
    assert [row["subject"] for row in sent] == subjects != []
    assert {(row["text"], row["has_text"], row["recipients"]) for row in sent} == {
        (None, False, "risk@example.com")
    }
    assert all(row["text"] for row in old.rows("messages") if not row["sent_at"])
    assert "No stored text" in command(old, capsys, "messages", sent[0]["id"])[1]
    path = command(old, capsys, "review", "--from", ago(400), "--to", DAY)[1].strip()
    assert f"{subjects[0]} No stored text" in Page((old.home / path).read_text()).text
