"""The kinds of value that settings take."""

from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from stadf.settings.limits import parsed_json


def _listed(value: Any) -> Any:
    """Accept "a, b" and JSON for a list, since environment variables are plain text."""
    if isinstance(value, int):
        return [value]
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith("["):
        return parsed_json(value)
    return [part.strip() for part in value.split(",") if part.strip()]


def _word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def web_address(value: str) -> str:
    parts = urlsplit(value.strip())
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError("write a full address that starts with http:// or https://")
    # An unescaped / ? or # in a password leaves its pieces as port, host or path, which errors quote.
    _ = parts.port
    return parts.geturl()


Listed = BeforeValidator(_listed)
Word = BeforeValidator(_word)
Upper = Annotated[str, Field(min_length=1), AfterValidator(lambda text: text.strip().upper())]
Share = Annotated[float, Field(gt=0, lt=1)]
# Sign-flip p-values stop at 1/1000, so a lower level could never be reached.
Level = Annotated[float, Field(ge=0.001, le=0.5)]
Seconds = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)
