"""The report and the failure notice as MIME messages."""

from datetime import UTC, date, datetime
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime
from pathlib import Path

from stadf.errors import InputError
from stadf.report.addresses import bare, for_header
from stadf.report.formats import one_line
from stadf.report.render import Rendered
from stadf.report.templating import Templates
from stadf.settings import Email

_LONGEST_PROBLEM = 4000


def report_message(rendered: Rendered, email: Email, message_id: str) -> EmailMessage:
    """mixed[alternative[text, related[html, charts]], report, csv], as Gmail and Outlook expect."""
    message = _message(rendered.subject, rendered.text, rendered.html, email, message_id)
    html = list(message.iter_parts())[-1]
    for number, (cid, drawing) in enumerate(rendered.charts.items(), 1):
        # matplotlib takes a second to load, and a quiet night has no chart.
        from stadf.report.png import png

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
    day: date, problem: str, email: Email, message_id: str, home: Path | None
) -> EmailMessage:
    """The notice that a run failed. A broken override is named in it, and never stops it."""
    lines = [one_line(line) for line in problem[:_LONGEST_PROBLEM].splitlines() if line.strip()]
    if len(problem) > _LONGEST_PROBLEM:
        lines.append(f"({len(problem) - _LONGEST_PROBLEM:,} more characters are left out.)")
    try:
        parts = _failure(Templates(home), day, lines)
    except InputError as error:
        parts = _failure(Templates(None), day, [*lines, f"Also: {error}"])
    return _message(*parts, email, message_id)


def _failure(templates: Templates, day: date, problem: list[str]) -> tuple[str, str, str]:
    return (
        templates.render("failure-subject.txt", day=day, problem=problem),
        templates.render("failure.txt", day=day, problem=problem),
        templates.render_mail("failure.html", day=day, problem=problem),
    )


def _message(subject: str, text: str, html: str, email: Email, message_id: str) -> EmailMessage:
    international = not all(bare(address).isascii() for address in (email.sender, *email.recipients))
    message = EmailMessage(SMTP.clone(cte_type="7bit", utf8=international))
    # The header parser would decode an encoded word inside a symbol, line breaks and all.
    message["Subject"] = one_line(subject).replace("=?", "= ?")
    message["From"] = for_header(email.sender)
    if email.recipients:
        message["To"] = ", ".join(map(for_header, email.recipients))
    message["Date"] = format_datetime(datetime.now(UTC))
    message["Message-ID"] = f"<{message_id.strip('<>')}>"
    # Keeps out-of-office replies away.
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(text, cte="quoted-printable")
    message.add_alternative(html, subtype="html", cte="quoted-printable")
    return message
