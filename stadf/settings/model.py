"""The settings as a whole, and those that decide results."""

import hashlib
import json
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, SecretStr, ValidationInfo, field_validator, model_validator
from pydantic_settings import NoDecode

from stadf.settings.books import MAIN, BookSettings, Holdings, distinct_books
from stadf.settings.delivery import Chat, Email, Schedule
from stadf.settings.desk import DeskSettings
from stadf.settings.fields import Level, Listed, Section, Share, Word, web_address
from stadf.settings.risk import Scenario, check_scenarios
from stadf.settings.source import Source
from stadf.settings.webhooks import Webhook, check_webhooks

# Raise this when a correction changes stored figures: old results are kept and new ones computed.
METHOD_VERSION = 1

DEFAULT_COINS = ("BTC", "ETH", "SOL", "XRP", "ADA", "DOGE", "LTC", "LINK", "AVAX", "DOT", "BCH", "XLM")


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


class SurgeRule(Section):
    """When a surge opens and ends."""

    days: int = Field(90, ge=5, le=365)
    multiple: float = Field(3.0, gt=1, le=1000)
    min_closes: int = Field(20, ge=2, le=365)
    burst_drop: Share = 0.30
    fade_days: int = Field(30, ge=1, le=365)


class LossRule(Section):
    """When a crash, a rally or a depeg opens, worsens and ends."""

    drop: Share = 0.30
    days: int = Field(30, ge=2, le=365)
    peg: Share = 0.02


class Losses(LossRule):
    """`book` is the share of its gross value that a book must lose for that to be news."""

    book: Share = 0.10

    @property
    def rule(self) -> LossRule:
        """The part that decides what is stored."""
        return LossRule(**self.model_dump(exclude={"book"}))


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
    surges: SurgeRule = SurgeRule()
    losses: LossRule = LossRule()

    @property
    def digest(self) -> str:
        """Names the verdicts."""
        return _digest(self.deciding())

    @property
    def measuring_digest(self) -> str:
        """Names the measurements, which no threshold can change."""
        return _digest(self.measuring())

    def deciding(self) -> dict[str, Any]:
        return _significant(self, _FIRST_DIGESTED)

    def measuring(self) -> dict[str, Any]:
        return {name: value for name, value in self.deciding().items() if name not in _THRESHOLDS}


# Any other field of Method is taken to change measurements, which is the safe guess.
_THRESHOLDS = ("level", "alerts", "surges", "losses")
# Stored digests cover these even at their defaults. Add nothing here: it would hide every user's past.
_FIRST_DIGESTED: dict[str, Any] = {
    **dict.fromkeys(("version", "scale", "level", "min_sample", "max_gap")),
    "alerts": dict.fromkeys(
        ("open_level", "open_days", "near_peak", "burst_drop", "fade_level", "fade_days")
    ),
}


def _significant(section: Section, always: dict[str, Any]) -> dict[str, Any]:
    found = {}
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if name in always or value != field.default:
            found[name] = _significant(value, always.get(name) or {}) if isinstance(value, Section) else value
    return found


def _digest(values: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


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
    surges: SurgeRule = SurgeRule()
    losses: Losses = Losses()
    holdings: Holdings = Holdings()
    books: Annotated[tuple[BookSettings, ...], AfterValidator(distinct_books)] = ()
    scenarios: tuple[Scenario, ...] = ()
    email: Email = Email()
    chat: Chat = Chat()
    webhooks: tuple[Webhook, ...] = ()
    desk: DeskSettings = DeskSettings()
    schedule: Schedule = Schedule()
    compute: Compute = Compute()

    @field_validator("heartbeat_url")
    @classmethod
    def _reachable(cls, url: SecretStr | None) -> SecretStr | None:
        return url and SecretStr(web_address(url.get_secret_value()))

    @field_validator("sources")
    @classmethod
    def _one_address_each(cls, sources: tuple[Source, ...]) -> tuple[Source, ...]:
        addresses: dict[str, str | None] = {}
        for source in sources:
            if addresses.setdefault(source.exchange, source.base_url) != source.base_url:
                raise ValueError(f"give every {source.exchange} source the same base_url")
        return sources

    @field_validator("scenarios")
    @classmethod
    def _of_known_books(cls, scenarios: tuple[Scenario, ...], info: ValidationInfo) -> tuple[Scenario, ...]:
        if "books" in info.data:
            check_scenarios(scenarios, [book.name for book in info.data["books"]] or [MAIN])
        return scenarios

    @field_validator("webhooks")
    @classmethod
    def _for_known_books(cls, webhooks: tuple[Webhook, ...], info: ValidationInfo) -> tuple[Webhook, ...]:
        if "books" in info.data:
            check_webhooks(webhooks, [book.name for book in info.data["books"]] or [MAIN])
        return webhooks

    @property
    def all_books(self) -> tuple[BookSettings, ...]:
        """Each book with what it inherits from `holdings`. A home with no `books` has one, named main."""
        return tuple(book.inheriting(self.holdings) for book in self.books or [BookSettings(name=MAIN)])

    @property
    def method(self) -> Method:
        analysis = self.analysis.model_dump(exclude={"windows"})
        return Method(**analysis, alerts=self.alerts, surges=self.surges, losses=self.losses.rule)
