"""Homes with several books, and all that reaches each reader."""

from stadf.market.practice import ROLES


def coin(role):
    return ROLES[role].partition("/")[0]


def write_book(path, *rows, headings="coin,quantity,value"):
    width = headings.count(",") + 1
    lines = (",".join(map(str, (*row, *[""] * width)[:width])) for row in rows)
    path.write_text("\n".join([headings, *lines, ""]))


def book(name, **more):
    return {"name": name, "file": f"{name}.csv", "recipients": [f"{name}@example.com"]} | more


def received(server, address):
    pairs = zip(server.messages, server.envelopes, strict=True)
    return [message for message, envelope in pairs if address in envelope.rcpt_tos]


def every_word(message):
    """The headers, the bodies and the attachments, decoded and in lower case."""
    parts = [
        part.get_payload(decode=True) for part in message.walk() if part.get_content_maintype() == "text"
    ]
    headers = [f"{name}: {value}" for part in message.walk() for name, value in part.items()]
    return "\n".join([*headers, *(part.decode() for part in parts)]).lower()
