"""What lets somebody into the desk, and who that makes them."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from stadf.model.audience import Audience

CredentialKind = Literal["token", "link", "session"]


@dataclass(frozen=True, kw_only=True)
class Credential:
    """A token, a sign-in link or a session, known by the `digest` of its secret.

    Only a token has rights of its own: `books`, where None is every book, and `read_only`. A link or a
    session has those of the token with the digest `token`, or else those that the settings give to `who`.
    """

    digest: str
    kind: CredentialKind
    who: str
    made_at: datetime
    expires_at: datetime | None = None
    token: str | None = None
    books: tuple[str, ...] | None = None
    read_only: bool = False


@dataclass(frozen=True, kw_only=True)
class DeskReader:
    """Somebody who is signed in. Their decisions are recorded under `name`."""

    name: str
    audience: Audience
    read_only: bool = False
