"""The one place that decides which books somebody sees. It is asked afresh on every request."""

from sqlalchemy import Connection

from stadf.model.audience import FIRM, Audience
from stadf.model.credentials import Credential, DeskReader
from stadf.notify.mail.addresses import bare
from stadf.settings import Settings
from stadf.store.access.credentials import find_credential


def reader_of(connection: Connection, settings: Settings, credential: Credential) -> DeskReader | None:
    """None if its token was revoked, or its address has left the settings."""
    if credential.kind == "token":
        return token_holder(settings, credential)
    if credential.token is None:
        return recipients(settings).get(name_key(credential.who))
    token = find_credential(connection, "token", credential.token)
    return token_holder(settings, token) if token else None


def token_holder(settings: Settings, token: Credential) -> DeskReader:
    """A book that has left the settings is closed to its readers."""
    audience = FIRM
    if token.books is not None:
        audience = Audience(frozenset(token.books) & {book.name for book in settings.all_books})
    return DeskReader(name=token.who, audience=audience, read_only=token.read_only)


def recipients(settings: Settings) -> dict[str, DeskReader]:
    """Everybody who gets a mail, by the `name_key` of their address, with the books that their mails show."""
    found: dict[str, DeskReader] = {}
    for book in settings.books:
        for address in map(bare, book.recipients):
            known = found.get(name_key(address))
            books = frozenset([book.name]).union(known.audience.books or () if known else ())
            found[name_key(address)] = DeskReader(name=address, audience=Audience(books))
    for address in map(bare, settings.email.recipients):
        found[name_key(address)] = DeskReader(name=address, audience=FIRM)
    return found


def name_key(who: str) -> str:
    """The same for two spellings of one name or address. Folding would make straße.de another domain."""
    return " ".join(who.split()).lower()
