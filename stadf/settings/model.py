"""Every setting, with its default and its limits."""

import hashlib
import json
from email.utils import parseaddr
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
    field_validator,
    model_validator,
)
from pydantic_settings import NoDecode

# Raise this when a correction changes stored figures: old results are kept and new ones computed.
METHOD_VERSION = 1

DEFAULT_COINS = ("BTC", "ETH", "SOL", "XRP", "ADA", "DOGE", "LTC", "LINK", "AVAX", "DOT", "BCH", "XLM")


def _listed(value: Any) -> Any:
    """Accept "a, b" and JSON for a list, since environment variables are plain text."""
    if isinstance(value, int):
        return [value]
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith("["):
        return json.loads(value)
    return [part.strip() for part in value.split(",") if part.strip()]


def _word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _web_address(value: str) -> str:
    parts = urlsplit(value.strip())
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError("write a full address that starts with http:// or https://")
    return parts.geturl()


def _mail_address(value: str) -> str:
    local, _, domain = parseaddr(value)[1].partition("@")
    if not (local and domain and value.isprintable()):
        raise ValueError(f"{value!r} is not a mail address; write one such as risk@example.com")
    return value.strip()


Listed = BeforeValidator(_listed)
Word = BeforeValidator(_word)
Upper = Annotated[str, Field(min_length=1), AfterValidator(lambda text: text.strip().upper())]
Share = Annotated[float, Field(gt=0, lt=1)]
# Sign-flip p-values stop at 1/1000, so a lower level could never be reached.
Level = Annotated[float, Field(ge=0.001, le=0.5)]
Seconds = Annotated[float, Field(gt=0, allow_inf_nan=False)]
MailAddress = Annotated[str, AfterValidator(_mail_address)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)


class Source(Section):
    """One exchange and what to watch on it."""

    exchange: Annotated[str, Word]
    symbols: Annotated[tuple[Upper, ...], Listed] = ()
    top: int | None = Field(None, ge=1)
    quote: Upper | None = None
    base_url: Annotated[str, AfterValidator(_web_address)] | None = None
    timeout: Seconds = 20
    retries: int = Field(7, ge=0, le=30)
    backoff: float = Field(0.5, ge=0, le=60)
    rate_limit: bool = True

    @model_validator(mode="after")
    def _watches_something(self) -> Self:
        if not self.symbols and self.top is None:
            raise ValueError('give symbols = ["BTC/USD"], or top = 50 and quote = "USD"')
        if self.top is not None and self.quote is None:
            raise ValueError('top needs a quote currency, such as quote = "USDT"')
        return self


class Analysis(Section):
    """How samples are cut and tested."""

    # Past ten years, a variance profile outgrows its 1.5 kB.
    windows: Annotated[tuple[Annotated[int, Field(ge=30, le=3650)], ...], Listed, NoDecode] = (365,)
    scale: Annotated[Literal["log", "level"], Word] = "log"
    level: Level = 0.05
    min_sample: int = Field(120, ge=30)
    max_gap: int = Field(7, ge=0, le=60)

    @field_validator("windows")
    @classmethod
    def _ordered(cls, windows: tuple[int, ...]) -> tuple[int, ...]:
        if not windows:
            raise ValueError("give at least one window, such as windows = [365]")
        return tuple(sorted(set(windows)))


class AlertRule(Section):
    """When an alert opens and ends."""

    open_level: Level = 0.01
    open_days: int = Field(2, ge=1, le=30)
    near_peak: Share = 0.15
    burst_drop: Share = 0.30
    fade_level: Level = 0.10
    fade_days: int = Field(5, ge=1, le=60)

    @model_validator(mode="after")
    def _opens_before_it_ends(self) -> Self:
        if self.fade_level < self.open_level:
            raise ValueError("fade_level must be at least open_level")
        if self.burst_drop <= self.near_peak:
            raise ValueError("burst_drop must be larger than near_peak")
        return self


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


class Compute(Section):
    """Where samples are scored."""

    workers: int | None = Field(None, ge=1)
    dask_address: str | None = None
    lock_timeout: float = Field(3600, ge=0, allow_inf_nan=False)


class Method(Section):
    """The settings a stored result depends on, besides its window."""

    version: int = METHOD_VERSION
    scale: Literal["log", "level"] = "log"
    level: float = 0.05
    min_sample: int = 120
    max_gap: int = 7
    alerts: AlertRule = AlertRule()

    @property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self.model_dump(), sort_keys=True).encode()).hexdigest()[:16]


class Settings(Section):
    """Everything in stadf.toml and the STADF_* variables, and the home folder they belong to."""

    home: Path
    database_url: SecretStr | None = None
    heartbeat_url: SecretStr | None = None
    sources: tuple[Source, ...] = (
        Source(exchange="coinbaseexchange", symbols=tuple(f"{coin}/USD" for coin in DEFAULT_COINS)),
    )
    analysis: Analysis = Analysis()
    alerts: AlertRule = AlertRule()
    email: Email = Email()
    chat: Chat = Chat()
    schedule: Schedule = Schedule()
    compute: Compute = Compute()

    @field_validator("heartbeat_url")
    @classmethod
    def _reachable(cls, url: SecretStr | None) -> SecretStr | None:
        return url and SecretStr(_web_address(url.get_secret_value()))

    @field_validator("sources")
    @classmethod
    def _one_address_each(cls, sources: tuple[Source, ...]) -> tuple[Source, ...]:
        addresses: dict[str, str | None] = {}
        for source in sources:
            if addresses.setdefault(source.exchange, source.base_url) != source.base_url:
                raise ValueError(f"give every {source.exchange} source the same base_url")
        return sources

    @property
    def method(self) -> Method:
        return Method(**self.analysis.model_dump(exclude={"windows"}), alerts=self.alerts)
