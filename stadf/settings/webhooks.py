"""The settings of each endpoint that gets events as signed JSON."""

import base64
import re
from typing import Annotated

from pydantic import Field, SecretStr, field_validator

from stadf.settings.fields import Listed, Section, web_address

# The specification asks for at least this many bytes.
_SHORTEST_KEY = 24
_SECRET_FORM = (
    "write whsec_ and then a key of at least 24 bytes in base64; `openssl rand -base64 32` makes one"
)


class Webhook(Section):
    """An endpoint is known by its `name`, so its address and secret can change while events wait."""

    name: str = "default"
    url: SecretStr
    secret: SecretStr
    books: Annotated[tuple[str, ...], Listed] = ()
    amounts: bool = False
    timeout: float = Field(10, gt=0, le=600)
    retries: int = Field(3, ge=0, le=12)
    backoff: float = Field(1, ge=0, le=600)

    @field_validator("name")
    @classmethod
    def _plain(cls, name: str) -> str:
        if not re.fullmatch(r"[\w .-]{1,40}", name):
            raise ValueError("use up to 40 letters, digits, spaces, dots, hyphens or underscores")
        return name

    @field_validator("url")
    @classmethod
    def _reachable(cls, url: SecretStr) -> SecretStr:
        return SecretStr(web_address(url.get_secret_value()))

    @field_validator("secret")
    @classmethod
    def _strong(cls, secret: SecretStr) -> SecretStr:
        text = secret.get_secret_value().strip()
        key = text.removeprefix("whsec_").rstrip("=")
        try:
            size = len(base64.b64decode(key + "=" * (-len(key) % 4), validate=True))
        except ValueError:
            size = 0
        if size < _SHORTEST_KEY:
            raise ValueError(_SECRET_FORM)
        return SecretStr(text)


def check_webhooks(webhooks: tuple[Webhook, ...], books: list[str]) -> None:
    """A misspelt book would leave an endpoint without that book's events, in silence."""
    names = [webhook.name for webhook in webhooks]
    for webhook in webhooks:
        if names.count(webhook.name) > 1:
            raise ValueError(f'two are named {webhook.name}; give each its own, as in name = "siem"')
        for book in webhook.books:
            if book not in books:
                raise ValueError(f"{book[:50]!r} is not a book; choose from {', '.join(books)}")
