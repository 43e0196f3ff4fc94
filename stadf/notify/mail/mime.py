"""The report and the failure notice as MIME messages."""

import re
from datetime import UTC, date, datetime
from email.header import Header
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime
from pathlib import Path
from uuid import uuid4

from stadf.errors import InputError
from stadf.notify.mail.addresses import bare, for_header
from stadf.report.nightly.render import Rendered
from stadf.report.templating import Templates
from stadf.report.text.formats import one_line
from stadf.settings import Email

_LONGEST_PROBLEM = 4000
TRIAL_SUBJECT = "A test message from stadf"
TRIAL_TEXT = "Bubble surveillance can reach you here. This is a test, and says nothing about the market."


def report_message(rendered: Rendered, email: Email, message_id: str) -> EmailMessage:
    """mixed[alternative[text, related[html, charts]], report, csv], as Gmail and Outlook expect."""
    message = _message(rendered.subject, rendered.text, rendered.html, email, message_id)
    html = list(message.iter_parts())[-1]
    for number, (cid, drawing) in enumerate(rendered.charts.items(), 1):
        # matplotlib takes a second to load, and a quiet night has no chart.
        from stadf.report.charts.png import png

        name = f"chart{number}.png"
        html.add_related(png(drawing), "image", "png", cid=f"<{cid}>", filename=name, disposition="inline")
    if rendered.charts:
        html.set_param("type", "text/html")
    for file in rendered.attachments:
        kind, _, subtype = file.mime_type.partition("/")
        params = {"charset": "utf-8"} if kind == "text" else {}
        message.add_attachment(file.data, kind, subtype, filename=file.name, params=params)
    return message


def failure_message(
    day: date, problem: str, email: Email, message_id: str, home: Path | None, *, stopped: bool = False
) -> EmailMessage:
    """The notice that a run failed, or that the schedule has `stopped`.

    A broken override is named in it, and never stops it.
    """
    lines = [one_line(line) for line in problem[:_LONGEST_PROBLEM].splitlines() if line.strip()]
    if len(problem) > _LONGEST_PROBLEM:
        lines.append(f"({len(problem) - _LONGEST_PROBLEM:,} more characters are left out.)")
    try:
        parts = _failure(Templates(home), day=day, problem=lines, stopped=stopped)
    except (InputError, OSError) as error:
        parts = _failure(Templates(None), day=day, problem=[*lines, f"Also: {error}"], stopped=stopped)
    return _message(*parts, email, message_id)


def trial_message(email: Email, name: str) -> EmailMessage:
    """What `stadf check --send` mails."""
    message_id = f"{name}.{uuid4().hex}@stadf.invalid"
    return _message(TRIAL_SUBJECT, TRIAL_TEXT, f"<p>{TRIAL_TEXT}</p>", email, message_id)


def sign_in_message(link: str, minutes: int, email: Email) -> EmailMessage:
    """The desk's link, which works for that many minutes."""
    templates = Templates(None)
    text = templates.render("desk/link-mail.txt", link=link, minutes=minutes)
    html = templates.render("desk/link-mail.html", link=link, minutes=minutes)
    return _message("Sign in to the stadf desk", text, html, email, f"sign-in.{uuid4().hex}@stadf.invalid")


def readdressed(raw: bytes, email: Email) -> bytes:
    """A message may have waited because its addresses were wrong; it goes out with today's."""
    headers, gap, content = raw.partition(b"\r\n\r\n")
    others = re.sub(rb"(?im)^(From|To):.*\n(?:[ \t].*\n)*", b"", headers + b"\r\n")
    return _addressed(email).as_bytes().rstrip() + b"\r\n" + others.rstrip() + gap + content


def _failure(templates: Templates, **values: object) -> tuple[str, str, str]:
    return (
        templates.render("failure-subject.txt", **values),
        templates.render("failure.txt", **values),
        templates.render_mail("failure.html", **values),
    )


def _addressed(email: Email) -> EmailMessage:
    international = not all(bare(address).isascii() for address in (email.sender, *email.recipients))
    message = EmailMessage(SMTP.clone(cte_type="7bit", utf8=international, refold_source="none"))
    message["From"] = for_header(email.sender)
    if email.recipients:
        message["To"] = ", ".join(map(for_header, email.recipients))
    return message


def _message(subject: str, text: str, html: str, email: Email, message_id: str) -> EmailMessage:
    message = _addressed(email)
    # The header parser would decode an encoded word inside a symbol, line breaks and all.
    subject = one_line(subject).replace("=?", "= ?")
    # The policy would move a value that just fits a line onto the next, where it is read with a space first.
    message.set_raw("Subject", Header(subject, header_name="Subject").encode())
    message.set_raw("Message-ID", f"<{message_id.strip('<>')}>")
    message["Date"] = format_datetime(datetime.now(UTC))
    # Keeps out-of-office replies away.
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(text, cte="quoted-printable")
    message.add_alternative(html, subtype="html", cte="quoted-printable")
    return message
