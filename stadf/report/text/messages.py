"""The words for a mail in the record."""

from stadf.model.messages import MessageLine
from stadf.report.text.formats import one_line

NO_TEXT = "No stored text: an earlier release sent this mail, and kept only its subject and recipients."


def sent_when(line: MessageLine) -> str:
    return f"{line.sent_at:%Y-%m-%d %H:%M} UTC" if line.sent_at else "not delivered"


def sent_to(line: MessageLine) -> str:
    """With no mail server, nobody is known to have it."""
    if line.route == "folder":
        return (
            f"the outbox folder, for {one_line(line.recipients)}" if line.recipients else "the outbox folder"
        )
    return one_line(line.recipients or "nobody")


def heading_of(line: MessageLine) -> str:
    fields = {
        "Subject": one_line(line.subject),
        "To": sent_to(line),
        "Sent": sent_when(line),
        "Book": line.book,
        "Revision": line.revision,
        "Version": line.version,
    }
    return "\n".join(f"{name}: {value}" for name, value in fields.items() if value is not None)
