"""The addresses of the desk's pages."""

from dataclasses import dataclass
from datetime import date
from urllib.parse import quote, urlencode

from stadf.market.names import coin_of
from stadf.model.episodes import MARKET_NAME
from stadf.report.pages.links import DeskLinks


@dataclass(frozen=True)
class PageLinks(DeskLinks):
    """`url` is the desk's root, which may be empty. A reader of a past day, `as_of`, stays on that day."""

    as_of: date | None = None

    def to(self, path: str, /, **query: object) -> str:
        """Empty parameters are left out."""
        given = urlencode({name: value for name, value in query.items() if value not in (None, "")})
        return f"{self.url}{quote(path)}{'?' * bool(given)}{given}"

    def on_day(self, path: str, /, **query: object) -> str:
        return self.to(path, **{"as_of": self.as_of} | query)

    def coin(self, name: str) -> str:
        return self.on_day(f"/coins/{name}")

    def asset(self, name: str) -> str:
        return self.on_day("/market") if name == MARKET_NAME else self.coin(coin_of(name))

    def book(self, name: str) -> str:
        return self.on_day(f"/books/{name}")

    def episode(self, id_: str) -> str:
        return self.to(f"/episodes/{id_}")

    def message(self, id_: str) -> str:
        return self.to(f"/messages/{id_}")
