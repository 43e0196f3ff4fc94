"""The settings of the mail, the chat and the schedule."""

from email.utils import parseaddr
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    SecretStr,
    field_validator,
    model_validator,
)
from pydantic_settings import NoDecode

from stadf.settings.fields import Listed, Seconds, Section, Word


def _mail_address(value: str) -> str:
    local, _, domain = parseaddr(value)[1].partition("@")
    if not (local and domain and value.isprintable()):
        raise ValueError(f"{value!r} is not a mail address; write one such as risk@example.com")
    return value.strip()


MailAddress = Annotated[str, AfterValidator(_mail_address)]


class Email(Section):
    """The mail server and the readers. Without a host, messages are written to the outbox folder."""

    host: str | None = None
    port: int | None = Field(None, ge=1, le=65535)
    security: Annotated[Literal["starttls", "tls", "none"], Word] = "starttls"
    username: str | None = None
    password: SecretStr | None = None
    sender: MailAddress = "stadf@localhost"
    recipients: Annotated[tuple[MailAddress, ...], Listed, NoDecode] = ()
    send: Annotated[Literal["always", "changes"], Word] = "always"
    ca_file: Path | None = None
    timeout: Seconds = 30

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.host and not self.recipients:
            raise ValueError('a mail server needs recipients = ["risk@example.com"]')
        if self.username and not self.password:
            raise ValueError("a username needs a password; set STADF_EMAIL__PASSWORD")
        return self

    @property
    def server_port(self) -> int:
        return self.port or {"starttls": 587, "tls": 465, "none": 25}[self.security]


class Chat(Section):
    """Apprise addresses for short notices. They hold tokens, so they are secrets."""

    urls: Annotated[tuple[SecretStr, ...], Listed, NoDecode] = ()


class Schedule(Section):
    """When `stadf serve` runs the night, and where its own Prefect server listens."""

    cron: str = "20 0 * * *"
    port: int = Field(4200, ge=1, le=65535)

    @field_validator("cron")
    @classmethod
    def _valid(cls, cron: str) -> str:
        from datetime import UTC, datetime

        from cronsim import CronSim, CronSimError

        try:
            next(CronSim(cron, datetime.now(UTC)))
        except (CronSimError, StopIteration):
            raise ValueError(f'{cron!r} is not a cron expression; "20 0 * * *" means 00:20 UTC') from None
        return cron
