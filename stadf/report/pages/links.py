"""Where a report's links lead: to the pages beside it, and to the desk."""

import re
from collections.abc import Container
from dataclasses import dataclass
from datetime import date
from urllib.parse import quote

from markupsafe import Markup, escape

from stadf.report.text.formats import names

# A page is rendered with this empty, since a mailed copy has no neighbours. Its folder fills it in.
TURNS = Markup("<!--turns--><!--/turns-->")
_LINK = Markup('<a href="{}">{}</a>')
_SLOT = re.compile(rb"<!--turns-->.*?<!--/turns-->", re.DOTALL)


@dataclass(frozen=True)
class DeskLinks:
    """Every link from a report to the desk. Each is empty if there is no desk."""

    url: str = ""

    def coin(self, name: str) -> str:
        return self.url and f"{self.url}/coins/{quote(name, safe='')}"

    def day(self, day: date) -> str:
        return self.url and f"{self.url}/?as_of={day}"

    def coins(self, every: list[str], most: int, known: Container[str]) -> Markup:
        """As `names` lists them, with a link on each that is `known` to be a coin."""
        addresses = (self.coin(name) if name in known else "" for name in every)
        linked = [
            _LINK.format(address, name) if address else escape(name)
            for address, name in zip(addresses, every, strict=True)
        ]
        return Markup(names(list(map(str, linked)), most))

    def episode(self, id_: str) -> str:
        return self.url and id_ and f"{self.url}/episodes/{quote(id_, safe='')}"


def with_turns(page: bytes, previous: date | None, following: date | None, *, history: str | None) -> bytes:
    """The page with links to its neighbours, to the list of days, and to the history at that address."""
    links = [
        f'<a rel="prev" href="{previous}.html">&lsaquo; Previous</a>'
        if previous
        else "<span>&lsaquo; Previous</span>",
        f'<a rel="next" href="{following}.html">Next &rsaquo;</a>'
        if following
        else "<span>Next &rsaquo;</span>",
        '<a href="index.html">All days</a>',
        f'<a href="{history}">History</a>' if history else "",
    ]
    filled = f'<!--turns--><span class="turns">{" ".join(links)}</span><!--/turns-->'
    return _SLOT.sub(filled.encode(), page, count=1)
