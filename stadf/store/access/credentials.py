"""Tokens, sign-in links and sessions. None needs the writer's lock, and no secret is stored."""

from collections.abc import Collection
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, delete, insert, select

from stadf.model.credentials import Credential, CredentialKind
from stadf.store.record.decisions import in_utc
from stadf.store.tables import desk_credentials

_C = desk_credentials.c


def add_credential(connection: Connection, credential: Credential) -> None:
    """Also clears away those that have expired."""
    connection.execute(delete(desk_credentials).where(_C.expires_at <= datetime.now(UTC)))
    connection.execute(insert(desk_credentials).values(asdict(credential)))


def find_credential(connection: Connection, kind: CredentialKind, digest: str) -> Credential | None:
    row = connection.execute(select(desk_credentials).where(*_valid(kind), _C.digest == digest)).first()
    return None if row is None else _to_credential(row)


def take_credential(connection: Connection, kind: CredentialKind, digest: str) -> Credential | None:
    """Find and remove it in one statement, so that only one of two takers gets it."""
    statement = delete(desk_credentials).where(*_valid(kind), _C.digest == digest)
    row = connection.execute(statement.returning(desk_credentials)).first()
    return None if row is None else _to_credential(row)


def list_credentials(connection: Connection, kind: CredentialKind) -> list[Credential]:
    """Those that have not expired, oldest first."""
    query = select(desk_credentials).where(*_valid(kind)).order_by(_C.made_at)
    return list(map(_to_credential, connection.execute(query)))


def remove_credentials(connection: Connection, digests: Collection[str]) -> None:
    """A token takes its links and sessions with it."""
    connection.execute(delete(desk_credentials).where(_C.digest.in_(digests) | _C.token.in_(digests)))


def _valid(kind: CredentialKind) -> tuple[ColumnElement[bool], ...]:
    return _C.kind == kind, _C.expires_at.is_(None) | (_C.expires_at > datetime.now(UTC))


def _to_credential(row: Row[Any]) -> Credential:
    return Credential(
        digest=row.digest,
        kind=row.kind,
        who=row.who,
        made_at=in_utc(row.made_at),
        expires_at=row.expires_at and in_utc(row.expires_at),
        token=row.token,
        books=None if row.books is None else tuple(row.books),
        read_only=row.read_only,
    )
