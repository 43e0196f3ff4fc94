"""The settings of the mail, the chat and the schedule."""

import re
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, field_validator, model_validator
from pydantic_settings import NoDecode

from stadf.settings.fields import Listed, Seconds, Section, Word, web_address
from stadf.settings.recipients import mail_address, recipient, split_recipients, without_repeats

MailAddress = Annotated[str, AfterValidator(mail_address)]
Recipients = Annotated[
    tuple[Annotated[str, AfterValidator(recipient)], ...],
    BeforeValidator(split_recipients),
    AfterValidator(without_repeats),
    NoDecode,
]


class OAuth2(Section):
    """An application's own credentials, with which it gets the tokens that the mail server takes."""

    token_url: str
    client_id: str = Field(min_length=1)
    client_secret: SecretStr = Field(min_length=1)
    scope: str | None = None

    @field_validator("token_url")
    @classmethod
    def _encrypted(cls, url: str) -> str:
        parts = urlsplit(url := web_address(url))
        if parts.scheme != "https" and parts.hostname not in ("localhost", "127.0.0.1", "::1"):
            raise ValueError("the secret would travel in clear")
        # Errors quote the host, which an unescaped @ would take from the password.
        if parts.password is not None and "@" in parts.path + parts.query + parts.fragment:
            raise ValueError("escape the password")
        return url


class Email(Section):
    """The mail server and the readers. Without a host, messages are written to the outbox folder."""

    host: str | None = None
    port: int | None = Field(None, ge=1, le=65535)
    security: Annotated[Literal["starttls", "tls", "none"], Word] = "starttls"
    username: str | None = None
    password: SecretStr | None = None
    oauth2: OAuth2 | None = None
    sender: MailAddress = "stadf@localhost"
    recipients: Recipients = ()
    send: Annotated[Literal["always", "changes"], Word] = "always"
    ca_file: Path | None = None
    timeout: Seconds = 30
    retries: int = Field(3, ge=0, le=12)
    backoff: float = Field(1, ge=0, le=600)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.host and not self.recipients:
            raise ValueError('a mail server needs recipients = ["risk@example.com"]')
        if self.username and not (self.password or self.oauth2):
            raise ValueError("a username needs a password; set STADF_EMAIL__PASSWORD, or [email.oauth2]")
        return self

    @property
    def server_port(self) -> int:
        return self.port or {"starttls": 587, "tls": 465, "none": 25}[self.security]


def _one_url_each(urls: Any) -> Any:
    """Apprise would take a second address for a part of the first."""
    if not isinstance(urls, list | tuple):
        return urls
    joint = re.compile(r"(?<![\s;,])[\s;,]+(?=\w+://)")
    return [part for url in urls for part in (joint.split(url.strip()) if isinstance(url, str) else [url])]


class Chat(Section):
    """Apprise addresses for short notices. They hold tokens, so they are secrets."""

    urls: Annotated[tuple[SecretStr, ...], BeforeValidator(_one_url_each), Listed, NoDecode] = ()
    retries: int = Field(2, ge=0, le=12)
    backoff: float = Field(1, ge=0, le=600)


def _is_cron(fields: list[str]) -> bool:
    try:
        next(CronSim(" ".join(fields), datetime.now(UTC)))
    except (CronSimError, StopIteration):
        return False
    return True


def _without_seconds(fields: list[str]) -> list[str]:
    """Prefect puts the seconds last and most other schedulers first. A night needs none."""
    if fields[5].isdecimal() and int(fields[5]) > 59:
        return fields
    # With the seconds first, a * in third place would start a night every hour.
    seconds_last = _is_cron(fields[:5]) and (fields[5].isdecimal() or fields[2] == "*")
    return fields[:5] if seconds_last else fields[1:]


class Schedule(Section):
    """When `stadf serve` runs the night, and where its own Prefect server listens."""

    cron: str = "20 0 * * *"
    port: int = Field(4200, ge=1, le=65535)

    @field_validator("cron")
    @classmethod
    def _valid(cls, cron: str) -> str:
        fields = cron.split()
        if len(fields) == 6:
            fields = _without_seconds(fields)
        if len(fields) != 5 or not _is_cron(fields):
            raise ValueError(
                f"{cron!r} is not a cron expression of five fields: minute, hour, day, month and weekday; "
                '"20 0 * * *" means 00:20 UTC'
            )
        return " ".join(fields)
