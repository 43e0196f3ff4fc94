"""The one table of a report: the coins that have news or are held, each once."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from stadf.model.episodes import ALERT, CRASH, DEPEG, LOSSES, SURGE
from stadf.model.records import Cause, Returns, Status
from stadf.report.nightly.asset_changes import News
from stadf.report.nightly.coin_view import Coin
from stadf.report.text.formats import counted, names, odds, ordinal, percent, plural

# The order of a coin's badges.
KINDS = (*LOSSES, ALERT, SURGE)
# From here up, a held coin's odds are worth a mention without any flag.
HIGH_ODDS = 0.4
_MOST_NAMES = 12
# The name of the coin and the kind of each acknowledged episode.
Quiet = Container[tuple[str, str]]


class Badge(NamedTuple):
    kind: str
    label: str


_WATCH = Badge("watch", "Watch")


class HeldAmount(NamedTuple):
    """What the readers hold of a coin, in words: with its currency, and without it for a narrow column."""

    text: str
    bare: str
    is_short: bool


@dataclass(frozen=True, kw_only=True)
class CoinLine:
    """`anchor` is that of its card, if it has one. `rank` is its place by the odds of a fall."""

    name: str
    badges: Sequence[Badge]
    anchor: str = ""
    evidence: str = ""
    returns: Returns = field(default_factory=Returns)
    fall_odds: float | None = None
    rank: int | None = None
    held: HeldAmount | None = None
    is_news: bool = False

    @property
    def odds(self) -> str:
        """A short's danger is a rise, so it has no odds of a fall."""
        if self.held and self.held.is_short:
            return "short"
        return "" if self.fall_odds is None else odds(self.fall_odds)

    @property
    def place(self) -> str:
        return "" if self.rank is None or self.odds == "short" else ordinal(self.rank)

    @property
    def has_high_odds(self) -> bool:
        return bool(self.held and not self.held.is_short and (self.fall_odds or 0) >= HIGH_ODDS)

    @property
    def is_notable(self) -> bool:
        """Whether it keeps its line when a large book must be cut short."""
        return self.is_news or self.has_high_odds or any(badge.kind != "none" for badge in self.badges)


@dataclass(frozen=True, kw_only=True)
class CoinTable:
    """`ranked` counts the coins that have odds. `currency` is that of every amount, if they share one."""

    lines: Sequence[CoinLine]
    ranked: int
    currency: str

    def shown(self, most: int) -> list[CoinLine]:
        """Held coins with news, new alerts and held coins with a flag keep their places first."""

        def claim(line: CoinLine) -> tuple[bool, bool, bool]:
            is_urgent = line.is_news and (bool(line.held) or Badge(ALERT, "New alert") in line.badges)
            return not is_urgent, not line.is_notable, not line.held

        kept = {line.name for line in sorted(self.lines, key=claim)[:most]}
        return [line for line in self.lines if line.name in kept]

    def left_out(self, most: int) -> str:
        """A sentence on the lines beyond `most`."""
        shown = {line.name for line in self.shown(most)}
        rest = [line for line in self.lines if line.name not in shown]
        if not rest:
            return ""
        text = f"The full report has {counted(len(rest), 'more coin')}"
        if notable := [line.name for line in rest if line.is_notable]:
            return f"{text}, with news, a flag or high odds on {names(notable, _MOST_NAMES)}."
        return f"{text}, with no news or flag."

    def as_text(self, most: int) -> str:
        """In aligned columns. A column that would be empty is left out."""
        rows = [("Coin", "Flag", "Evidence", "1d", "30d", "Odds", "Rank", self.currency or "Held")]
        rows += [_cells(line, bare=bool(self.currency)) for line in self.shown(most)]
        columns = [
            [cell.ljust(width) if number < 3 else cell.rjust(width) for cell in column]
            for number, column in enumerate(zip(*rows, strict=True))
            if any(column[1:]) and (width := max(map(len, column)))
        ]
        return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _cells(line: CoinLine, *, bare: bool) -> tuple[str, str, str, str, str, str, str, str]:
    day, month = ("" if move is None else percent(move, signed=True) for move in line.returns)
    flags = ", ".join(badge.label.lower() for badge in line.badges)
    held = "" if line.held is None else line.held.bare if bare else line.held.text
    # In plain text a blank says "none", unless the coin is in alert.
    is_alert = any(badge.kind == ALERT for badge in line.badges)
    evidence = "" if line.evidence == "none" and not is_alert else line.evidence
    return line.name, flags, evidence, day, month, line.odds, line.place, held


def line_of(
    coin: Coin, news: Sequence[News], held: HeldAmount | None, ranks: Mapping[str, int], quiet: Quiet
) -> CoinLine:
    return CoinLine(
        name=coin.name,
        badges=[
            _muted(badge) if (coin.name, badge.kind) in quiet else badge
            for badge in _badges(coin, news, is_held=bool(held))
        ],
        anchor=next((row.anchor for row in coin.rows if row.has_card), ""),
        evidence=next((row.evidence for row in coin.rows if row.evidence), ""),
        returns=coin.returns,
        fall_odds=coin.fall_odds,
        rank=ranks.get(coin.key),
        held=held,
        is_news=bool(news),
    )


def _muted(badge: Badge) -> Badge:
    return Badge("none", f"Decided {badge.kind}")


def _badges(coin: Coin, news: Sequence[News], *, is_held: bool) -> list[Badge]:
    """What is open and what has just ended; or else why neither could be."""
    new = {item.what for item in news if item.transition == "opened" and not item.restored}
    # A crash is shown whoever holds the coin, so that no falling coin looks calm.
    shown = {*coin.losses, *coin.kinds.intersection((CRASH, ALERT, SURGE))}
    if DEPEG in shown:
        shown.discard(CRASH)
    found = []
    for kind in (kind for kind in KINDS if kind in shown):
        if coin.is_past(kind):
            found.append(Badge("none", f"Past {kind}"))
            continue
        found.append(Badge(kind, f"New {kind}" if kind in new else kind.capitalize()))
        if any((item.what, item.transition) == (kind, "worsened") for item in news):
            found.append(Badge(kind, "Worsened"))
    endings = dict.fromkeys(item.badge for item in news if item.badge not in KINDS)
    found += [Badge(ending, ending.capitalize()) for ending in endings]
    if coin.is_unpriced:
        return [*found, Badge("untested", "No price")]
    if not any(row.tested for row in coin.rows):
        if any(row.result.cause is Cause.PEGGED for row in coin.rows):
            return found or [Badge("none", "Peg")]
        return [*found, Badge("untested", "Untested")]
    if coin.lead.status is not Status.WATCH or coin.flagged:
        return found
    if all(badge.kind == "none" for badge in found):
        return [_WATCH, *found]
    # A book's text gives its share on watch, so its reader must be able to find those coins.
    return [*found, _WATCH] if is_held else found


def still_open(coins: Sequence[Coin], quiet: Quiet, listed: Callable[[list[str], int], str] = names) -> str:
    """One line for the flags of coins that have no line in the table. `listed` writes their names."""
    parts = []
    for kind in (DEPEG, ALERT, SURGE):
        if found := [coin.name for coin in coins if kind in coin.kinds and (coin.name, kind) not in quiet]:
            parts.append(f"{plural(kind) if found[1:] else kind} on {listed(found, _MOST_NAMES)}")
    return f"Also open: {'; '.join(parts)}." if parts else ""
