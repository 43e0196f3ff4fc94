"""What the fetch stage is asked for one exchange, and what it brings back."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from datetime import date

from stadf.model.spans import Span
from stadf.report.text.formats import counted


@dataclass(frozen=True)
class FetchRequest:
    """One exchange's part of a run. `only` replaces its watchlist, `keep` adds to it, `skip` takes away.

    `pick` adds to `only`. It is given the symbols that the exchange trades, and returns those to fetch.
    """

    exchange: str
    span: Span
    only: tuple[str, ...] | None = None
    keep: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    pick: Callable[[Collection[str]], Collection[str]] | None = None


@dataclass
class FetchResult:
    """The assets to measure, and why some could not be fetched.

    Of those that the exchange does not list, `gone` are delisted and `unknown` are not known to be.
    `remarks` are problems of the run that fail no asset.
    `down` says why the whole exchange was given up, and `transient` whether another try could help.
    `last_closed` is the order's last day that has closed by the exchange's clock, if it answered.
    `clock` says how this machine's is wrong.
    """

    exchange: str
    names: set[str] = field(default_factory=set)
    problems: dict[str, str] = field(default_factory=dict)
    unknown: set[str] = field(default_factory=set)
    gone: set[str] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)
    added: int = 0
    revised: int = 0
    down: str | None = None
    transient: bool = False
    last_closed: date | None = None
    clock: str | None = None

    def __str__(self) -> str:
        counts = counted(len(self.names), "asset"), counted(self.added, "new price")
        return f"{self.exchange}, {', '.join(counts)}, {len(self.problems):,} failed"
