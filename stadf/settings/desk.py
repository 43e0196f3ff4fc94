"""The settings of the desk."""

import re
from urllib.parse import urlsplit

from pydantic import Field, field_validator

from stadf.settings.fields import Section

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8420
_ADDRESS = re.compile(r"(?i)https?://([\w.-]+|\[[0-9a-f:]+\])(:\d{1,5})?(/[a-z0-9_~-][a-z0-9._~-]*)*")


class DeskSettings(Section):
    """`url` is where readers reach the desk. Every link in a mail starts with it."""

    url: str | None = None
    session_hours: float = Field(168, gt=0, le=8760)

    @field_validator("url")
    @classmethod
    def _start_of_a_link(cls, url: str | None) -> str | None:
        if url is None:
            return None
        if not _ADDRESS.fullmatch(url := url.strip().rstrip("/")):
            raise ValueError(
                "write the address at which readers reach the desk, such as https://desk.example.com, "
                "with no password, ? or #"
            )
        return urlsplit(url).geturl()

    @property
    def root(self) -> str:
        """The path before every route, if the desk shares its host with other sites."""
        return urlsplit(self.url or "").path
