"""Give, list and take away access to the desk, as `stadf access` does."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import NamedTuple, get_args

from sqlalchemy import Connection

from stadf.access.credentials import held_by, issue_token
from stadf.access.readers import name_key, recipients, token_holder
from stadf.errors import InputError
from stadf.model.audience import book_named
from stadf.model.credentials import CredentialKind, DeskReader
from stadf.model.decisions import LONGEST_NAME
from stadf.settings import Settings
from stadf.store.access.credentials import list_credentials, remove_credentials
from stadf.store.db.connection import open_database


class AccessLine(NamedTuple):
    """One way in. It is a token if it has a `since`, and else a link by mail."""

    reader: DeskReader
    since: datetime | None
    sessions: int


def add_access(settings: Settings, who: str, books: Sequence[str], *, read_only: bool) -> tuple[str, bool]:
    """The new token, and whether it replaced one. An old token that lived on could keep wider rights."""
    who = " ".join(who.split())
    if not who or len(who) > LONGEST_NAME or not who.isprintable():
        raise InputError(f"Name the reader in plain text of 1 to {LONGEST_NAME} characters.")
    names = tuple(sorted({book_named(settings, name).name for name in books}))
    with _transaction(settings) as connection:
        old = held_by(connection, "token", who)
        remove_credentials(connection, [token.digest for token in old])
        return issue_token(connection, who, names or None, read_only=read_only), bool(old)


def list_access(settings: Settings) -> list[AccessLine]:
    with _transaction(settings) as connection:
        tokens, sessions = list_credentials(connection, "token"), list_credentials(connection, "session")
    counts = Counter((name_key(session.who), session.token) for session in sessions)
    lines = [AccessLine(reader, None, counts[key, None]) for key, reader in recipients(settings).items()]
    lines += [
        AccessLine(token_holder(settings, token), token.made_at, counts[name_key(token.who), token.digest])
        for token in tokens
    ]
    return sorted(lines, key=lambda line: name_key(line.reader.name))


def revoke_access(settings: Settings, who: str) -> Counter[CredentialKind]:
    """Remove every token, link and session of somebody, and count them."""
    with _transaction(settings) as connection:
        held = [one for kind in get_args(CredentialKind) for one in held_by(connection, kind, who)]
        remove_credentials(connection, [one.digest for one in held])
    if not (held or is_recipient(settings, who)):
        raise InputError(f"Nobody named {who[:64]!r} has access. `stadf access list` shows who does.")
    return Counter(one.kind for one in held)


def is_recipient(settings: Settings, who: str) -> bool:
    return name_key(who) in recipients(settings)


@contextmanager
def _transaction(settings: Settings) -> Iterator[Connection]:
    with open_database(settings, "create") as database, database.begin() as connection:
        yield connection
