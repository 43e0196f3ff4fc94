"""Issue and honour tokens, sign-in links and sessions. Each is 256 random bits, stored only as a hash."""

import hashlib
import secrets
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from urllib.parse import urlencode

from sqlalchemy import Connection

from stadf.access.readers import name_key, reader_of, recipients
from stadf.model.credentials import Credential, CredentialKind, DeskReader
from stadf.notify.mail.addresses import bare
from stadf.settings import Settings
from stadf.store.access.credentials import (
    add_credential,
    find_credential,
    list_credentials,
    take_credential,
)

LINK_LIFE = timedelta(minutes=15)
LINK_PATH = "/sign-in/link"


def new_secret() -> str:
    """The prefix lets a scanner for leaked secrets know it, and keeps a hyphen from starting it."""
    return f"stadf_{secrets.token_urlsafe(32)}"


def issue_token(connection: Connection, who: str, books: tuple[str, ...] | None, *, read_only: bool) -> str:
    secret, token = _new("token", who)
    add_credential(connection, replace(token, books=books, read_only=read_only))
    return secret


def issue_link(
    connection: Connection, settings: Settings, who: str, life: timedelta = LINK_LIFE
) -> tuple[str, str] | None:
    """The reader's name as we know it, and the code. None if `who` is no recipient and has no token."""
    if recipient := recipients(settings).get(name_key(bare(who))):
        code, link = _new("link", recipient.name, life)
    elif tokens := held_by(connection, "token", who):
        code, link = _new("link", tokens[-1].who, life, tokens[-1].digest)
    else:
        return None
    add_credential(connection, link)
    return link.who, code


def link_address(desk_url: str, code: str, then: str = "/") -> str:
    """`then` is the page that opens after signing in."""
    return f"{desk_url}{LINK_PATH}?{urlencode({'code': code} | ({} if then == '/' else {'next': then}))}"


def open_session(connection: Connection, settings: Settings, kind: CredentialKind, secret: str) -> str | None:
    """Trade a token or a link for a session's secret. This uses up a link."""
    shown = (take_credential if kind == "link" else find_credential)(connection, kind, _digest(secret))
    if shown is None or reader_of(connection, settings, shown) is None:
        return None
    life = timedelta(hours=settings.desk.session_hours)
    secret, session = _new("session", shown.who, life, shown.digest if kind == "token" else shown.token)
    add_credential(connection, session)
    return secret


def close_session(connection: Connection, secret: str) -> None:
    take_credential(connection, "session", _digest(secret))


def identify(
    connection: Connection, settings: Settings, kind: CredentialKind, secret: str
) -> DeskReader | None:
    """Whose secret this is, if it still holds. It uses nothing up."""
    credential = find_credential(connection, kind, _digest(secret))
    return reader_of(connection, settings, credential) if credential else None


def held_by(connection: Connection, kind: CredentialKind, who: str) -> list[Credential]:
    return [one for one in list_credentials(connection, kind) if name_key(one.who) == name_key(who)]


def _new(
    kind: CredentialKind, who: str, life: timedelta | None = None, token: str | None = None
) -> tuple[str, Credential]:
    secret, now = new_secret(), datetime.now(UTC)
    expires_at = None if life is None else now + life
    return secret, Credential(
        digest=_digest(secret), kind=kind, who=who, made_at=now, expires_at=expires_at, token=token
    )


def _digest(secret: str) -> str:
    # A random secret cannot be guessed from a list, so it needs no salt and no slow hash.
    return hashlib.sha256(secret.strip().encode(errors="replace")).hexdigest()
