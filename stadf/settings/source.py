"""The settings of one exchange."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from stadf.settings.fields import Listed, Seconds, Section, Upper, Word, web_address


class Source(Section):
    """One exchange and what to watch on it."""

    exchange: Annotated[str, Word]
    symbols: Annotated[tuple[Upper, ...], Listed] = ()
    top: int | None = Field(None, ge=1)
    quote: Upper | None = None
    base_url: Annotated[str, AfterValidator(web_address)] | None = None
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
