import io
import random
import re
import zipfile
from email import message_from_bytes, policy

import pytest
from PIL import Image

from stadf.notify.mail.mime import failure_message, report_message
from stadf.notify.mail.smtp import send
from stadf.report.nightly.attachments import ROOM, attachments
from stadf.report.nightly.render import render_night
from stadf.settings import Email
from tests.support.made_up_nights import DAY, asset, crowded, night, opening
from tests.support.mail_server import MailServer
from tests.support.page_text import Page

ID = f"<report.2021-02-20.{'0123456789abcdef' * 4}@stadf.example.com>"


def shape(part):
    kind = part.get_content_subtype()
    return {kind: list(map(shape, part.iter_parts()))} if part.is_multipart() else kind


def parsed(message):
    return message_from_bytes(message.as_bytes(), policy=policy.default)


def test_the_report_arrives_whole_over_starttls_with_login(busy):
    with MailServer("starttls", login=("desk", "s3cret")) as server:
        email = server.settings(recipients=['"Risk, Zürich" <risk@example.com>', "quant@bücher.example"])
        raw = report_message(busy, email, ID).as_bytes()
        assert send(raw, email.recipients, email) == {}
    [message], [envelope] = server.messages, server.envelopes
    assert envelope.rcpt_tos == ["risk@example.com", "quant@xn--bcher-kva.example"]
    assert [address.display_name for address in message["To"].addresses] == ["Risk, Zürich", ""]
    assert (message["Subject"], message["Message-ID"].strip()) == (busy.subject, ID)
    assert message["Date"].datetime.tzinfo
    related = {"related": ["html", *["png"] * 3]}
    assert shape(message) == {"mixed": [{"alternative": ["plain", related]}, "html", "csv"]}
    assert raw.isascii()
    assert max(map(len, raw.splitlines())) <= 998
    assert not any(part.defects for part in message.walk())

    images = {part["Content-ID"]: part.get_content() for part in message.walk() if part["Content-ID"]}
    shown = Page(message.get_body("html").get_content()).all("img")
    assert sorted(f"<{image['src'].removeprefix('cid:')}>" for image in shown) == sorted(images)
    assert all(image["alt"].startswith("Price of ") for image in shown)
    assert len(set(images.values())) == 3
    assert all(Image.open(io.BytesIO(data)).convert("L").getextrema()[0] < 80 for data in images.values())
    files = {part.get_filename(): part.get_content() for part in message.iter_attachments()}
    assert files == {"stadf-2021-02-20.html": busy.page, "stadf-2021-02-20.csv": "\ufeff" + busy.csv}


def test_the_html_uses_only_what_mail_clients_show(busy):
    page = Page(busy.html)
    assert not {"svg", "script", "link"} & {tag for tag, _ in page.tags}
    # Only the dark colours, which a client may drop, are left in a style sheet.
    assert re.findall(r"<style>([^{]*)", busy.html) == ["@media (prefers-color-scheme: dark) "]
    assert not re.search(r"data:|var\(|display: ?(flex|grid)", busy.html)
    assert all("style" in cell for cell in page.all("td"))


@pytest.mark.parametrize("symbol", ["A\r\nBcc: x@example.com", "=?utf-8?q?=0ABcc:_x?=", "<script>", "币/€"])
def test_a_symbol_stays_text_in_the_subject(symbol):
    item = asset(symbol, "alert", opened=0)
    rendered = render_night(night(item, episode_changes=(opening(item),)), None)
    message = parsed(report_message(rendered, Email(), ID))
    assert message["Bcc"] is None
    assert "".join(symbol.split()) in "".join(message["Subject"].split())


@pytest.mark.parametrize("fields", [{"statuses": ["alert"]}, {"name": "{}" + "币&" * 40}])
def test_500_assets_fit_and_what_is_left_out_is_counted(fields):
    big = crowded(500, **fields)
    rendered = render_night(big, None)
    message = report_message(rendered, Email(), ID)
    assert len(message.as_bytes()) < 5_000_000
    assert len(message.get_body("html").as_bytes()) < 80_000
    left_out = re.findall(r"The full report tells of (\d+) more coins", Page(rendered.html).text)
    assert len(rendered.charts) + sum(map(int, left_out)) == len(big.episode_changes)
    report = next(message.iter_attachments())
    assert report.get_filename() in Page(rendered.html).text
    with zipfile.ZipFile(io.BytesIO(report.get_content())) as archive:
        assert archive.read("stadf-2021-02-20.html").decode() == rendered.page


def test_a_report_too_large_even_when_zipped_is_left_out():
    assert list(attachments(DAY, random.Random(0).randbytes(ROOM).hex(), "a,b")) == ["csv"]


def test_the_mail_says_where_an_unattached_report_is(monkeypatch):
    monkeypatch.setattr("stadf.report.nightly.attachments.ROOM", 2000)
    rendered = render_night(night(asset("X")), None)
    assert "too large to attach; it is 2021-02-20.html" in Page(rendered.html).text


def test_a_failure_notice_is_no_all_clear_and_needs_no_recipient():
    message = parsed(failure_message(DAY, "<b>kraken</b> is down\n" + "x" * 9000, Email(), "a@b", None))
    assert message["Subject"] == "2021-02-20: bubble surveillance FAILED, no report"
    assert (message["To"], message["Message-ID"]) == (None, "<a@b>")
    assert shape(message) == {"alternative": ["plain", "html"]}
    for text in (message.get_body("plain").get_content(), Page(message.get_body("html").get_content()).text):
        assert "not an all clear" in text
        assert "<b>kraken</b> is down" in text
        assert "5,022 more characters are left out" in text
