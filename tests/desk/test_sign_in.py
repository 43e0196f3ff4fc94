import logging
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from tests.support.books import book, received
from tests.support.desk import form_token, submit
from tests.support.prefect_services import wait_for


@pytest.fixture
def mailing(own_desk, mail):
    own_desk.site.mail_to(mail)
    return own_desk


def ask_link(desk, mail, address, **more):
    before = len(mail.envelopes)
    assert submit(desk.client(), "/sign-in", "/sign-in/mail", address=address, **more).status_code == 200
    wait_for(lambda: len(mail.envelopes) > before, "the link", 30)
    return re.search(r"http\S+", mail.messages[-1].get_body(("plain",)).get_content())[0]


def books_of(client):
    reply = client.get("/api/v1/books")
    return [one["name"] for one in reply.json()["items"]] if reply.is_success else reply.status_code


def later(**time):
    return time_machine.travel(datetime.now(UTC) + timedelta(**time))


def test_a_link_outlives_a_scanner_and_works_once(mailing, mail):
    link = ask_link(mailing, mail, " Alpha@Example.com ")
    assert mail.envelopes[-1].rcpt_tos == ["alpha@example.com"]
    scanner = mailing.client()
    assert [scanner.get(link).status_code for _ in range(2)] == [200, 200]
    assert books_of(scanner) == 401
    assert books_of(mailing.follow(link)) == ["alpha"]
    again = mailing.client().get(link)
    assert (again.status_code, "used already" in again.text) == (403, True)


def test_of_many_who_press_the_button_at_once_one_gets_in(mailing, mail):
    code = ask_link(mailing, mail, "risk@example.com").partition("code=")[2]

    def press(client):
        return submit(client, "/sign-in", "/sign-in/link", code=code).status_code

    with ThreadPoolExecutor() as threads:
        assert sorted(threads.map(press, [mailing.client() for _ in range(4)])) == [303, 403, 403, 403]


def test_links_and_sessions_expire(mailing, mail):
    link = ask_link(mailing, mail, "risk@example.com")
    with later(minutes=16):
        assert mailing.client().get(link).status_code == 403
    # The browser's own expiry is not what keeps it out.
    client = mailing.client()
    client.headers["Cookie"] = f"stadf_session={mailing.follow(link).cookies['stadf_session']}"
    with later(hours=167):
        assert books_of(client) == ["alpha", "zephyr"]
    with later(hours=169):
        assert books_of(client) == 401


def test_access_follows_the_settings_without_a_restart(mailing, mail):
    client = mailing.follow(ask_link(mailing, mail, "alpha@example.com"))
    holder = mailing.client(mailing.token(books=["alpha"]))
    mailing.site.configure(books=[book("alpha"), book("zephyr", recipients=["Al <ALPHA@example.com>"])])
    assert books_of(client) == ["alpha", "zephyr"]
    mailing.site.configure(books=[book("zephyr")])
    assert (books_of(client), books_of(holder)) == (401, [])
    (mailing.site.home / "stadf.toml").write_text("books = [")
    assert books_of(holder) == 503
    mailing.site.configure(books=[book("alpha")])
    assert books_of(holder) == ["alpha"]


def test_a_token_named_for_an_address_lends_its_rights_to_a_link(mailing, mail):
    mailing.token("audit@example.com", ["zephyr"], read_only=True)
    assert books_of(mailing.follow(ask_link(mailing, mail, "audit@example.com"))) == ["zephyr"]


def test_a_stranger_gets_a_readers_replies_and_no_mail(mailing, mail):
    client = mailing.client()

    def replies(address):
        sent = [submit(client, "/sign-in", "/sign-in/mail", address=address) for _ in range(6)]
        return [(reply.status_code, reply.text) for reply in sent]

    stranger = replies("who@example.com")
    assert stranger == replies("risk@example.com")
    assert [status for status, _ in stranger] == [200] * 5 + [429]
    wait_for(lambda: len(mail.envelopes) == 5, "the links", 30)
    assert len(received(mail, "risk@example.com")) == 5


def test_wrong_tokens_are_limited_and_lock_no_reader_out(own_desk):
    client = own_desk.client()
    form = {"form_token": form_token(client.get("/sign-in")), "token": "wrong"}
    replies = [client.post("/sign-in/token", data=form) for _ in range(31)]
    assert [reply.status_code for reply in replies] == [403] * 30 + [429]
    assert 0 < int(replies[-1].headers["retry-after"]) <= 900
    assert books_of(own_desk.signed_in(own_desk.token())) == ["alpha", "zephyr"]


def test_a_link_comes_from_the_settings_and_never_from_the_host_header(mailing, mail):
    mailing.site.configure(desk={"url": "https://desk.example.com/stadf/"})
    client = mailing.client()
    client.headers.update({"Host": "elsewhere.example", "X-Forwarded-Host": "elsewhere.example"})
    page = client.get("/stadf/sign-in")
    assert 'action="/stadf/sign-in/mail"' in page.text
    cookie, *flags = page.headers["set-cookie"].split("; ")
    assert {"HttpOnly", "Secure", "SameSite=lax", "Path=/stadf"} < set(flags)
    form = {"form_token": form_token(page), "address": "risk@example.com"}
    assert client.post("/sign-in/mail", data=form, headers={"Cookie": cookie}).status_code == 200
    wait_for(lambda: mail.messages, "the link", 30)
    text = mail.messages[0].get_body(("plain",)).get_content()
    assert "https://desk.example.com/stadf/sign-in/link?code=" in text


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [
        ("/coins/X?as_of=2024-06-29",) * 2,
        *[(bad, "/") for bad in ("//a.example", "/\\a", "/\t/a", "http://a")],
    ],
)
def test_signing_in_leads_only_to_the_desks_own_pages(desk, wanted, reached):
    reply = submit(desk.client(), "/sign-in", "/sign-in/token", token=desk.token(), next=wanted)
    assert reply.headers["location"] == reached


def test_a_session_is_new_at_sign_in_and_dead_after_sign_out(desk):
    client, copy = desk.client(), desk.client()
    before = client.get("/sign-in").cookies["stadf_session"]
    submit(client, "/sign-in", "/sign-in/token", token=desk.token())
    assert client.cookies["stadf_session"] != before
    copy.headers["Cookie"] = f"stadf_session={client.cookies['stadf_session']}"
    assert books_of(copy) == ["alpha", "zephyr"]
    assert submit(client, "/sign-in", "/sign-out").status_code == 303
    assert books_of(copy) == 401


def test_no_secret_is_stored_or_logged_or_works_as_another_kind(mailing, mail, caplog):
    caplog.set_level(logging.INFO)
    caplog.set_level(logging.ERROR, "httpx")
    link, token = ask_link(mailing, mail, "risk@example.com"), mailing.token()
    code, session = link.partition("code=")[2], mailing.signed_in(token).cookies["stadf_session"]
    assert mailing.client().get(link).status_code == 200
    assert [books_of(mailing.client(secret)) for secret in (code, session)] == [401, 401]
    mail.refuse_message = "554 No thanks"
    submit(mailing.client(), "/sign-in", "/sign-in/mail", address="risk@example.com")
    wait_for(lambda: "A sign-in link was not sent" in caplog.text, "the log", 30)
    kept = b"".join(file.read_bytes() for file in mailing.site.home.rglob("*") if file.is_file())
    logged = " ".join(record.getMessage() for record in caplog.records if record.name != "mail.log")
    assert [secret for secret in (code, token, session) if secret.encode() in kept + logged.encode()] == []
