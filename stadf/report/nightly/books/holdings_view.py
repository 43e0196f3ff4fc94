"""The readers' holdings in words. Only `names_flagged` may go where amounts must not."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from stadf.books.exposure import Exposure, Holding
from stadf.model.books import FLAGGED, Standing
from stadf.model.episodes import CRASH, DEPEG, RALLY
from stadf.model.risk import RiskDay
from stadf.report.nightly.asset_view import LONGEST_NAME
from stadf.report.nightly.coin_table import HIGH_ODDS
from stadf.report.nightly.coin_view import Coin
from stadf.report.text.formats import joined, money, names, odds, one_line, percent
from stadf.report.text.risk.sentences import most_at_stake

_FLAGS = {"alert": "in alert", "surge": "in a surge", "watch": "on watch"}
_LOSSES = {DEPEG: "off its peg", CRASH: "in a crash", RALLY: "short in a rally"}
_UNKNOWN: tuple[Standing, ...] = ("untested", "unwatched")
_LABELS = {"unwatched": "Not watched", "untested": "No verdict", "unflagged": "No flag"}
_MOST_NAMES = 6


class Total(NamedTuple):
    """The holdings in one currency: the gist, and the rest of its sentence."""

    lead: str
    rest: str


class Line(NamedTuple):
    """One held coin. `kind` is that of its badge."""

    name: str
    kind: str
    label: str
    value: str
    share: str
    fall_odds: float | None


def stake(holding: Holding, short: str = "short ") -> str:
    """Such as "short 20,000 USDT"."""
    values = {currency: value for currency, value in holding.values.items() if value}
    parts = [f"{short * (value < 0)}{money(abs(value), currency)}" for currency, value in values.items()]
    if holding.unvalued:
        parts.append("more that has no price" if parts else "not valued")
    return joined(parts) or "fully hedged"


@dataclass(frozen=True)
class BookView:
    exposure: Exposure
    coins: Sequence[Coin]
    risk: RiskDay | None = None
    valuation_notes: Sequence[str] = ()

    @property
    def totals(self) -> list[Total]:
        if not self.exposure.currencies:
            nothing = "None could be valued." if self._unvalued else "Nothing is held, net of shorts."
            return [Total(nothing if self.exposure.holdings else "The file lists no holdings.", "")]
        return [self._total(currency) for currency in self.exposure.currencies]

    def _total(self, currency: str) -> Total:
        book = self.exposure
        whole = book.gross(currency)
        shorts = any(one.values.get(currency, 0) < 0 for one in book.holdings)
        unnamed = " in no named currency" if not currency and book.currencies[1:] else ""
        held = f"{money(whole, currency)}{unnamed}{' gross' * shorts}"
        shares = {standing: book.gross(currency, [standing]) / whole for standing in FLAGGED}
        parts = [f"{percent(share)} {_FLAGS[standing]}" for standing, share in shares.items() if share]
        unknown = book.gross(currency, _UNKNOWN) / whole
        gap = f" {percent(unknown)} has no verdict." if unknown else ""
        hurt, flagged = self.hurt(currency), sum(shares.values())
        losses = joined([f"{percent(share)} {_LOSSES[kind]}" for kind, share in hurt.items()])
        # No flag on a coin that is crashing must not read as good news.
        if sum(hurt.values()) > flagged:
            rest = f"{joined(parts).replace(' ', ' is ', 1)}." if parts else ""
            return Total(losses.replace(" ", f" of {held} is ", 1) + ".", f"{rest}{gap}".strip())
        if losses:
            gap = f" {losses.replace(' ', ' is ', 1)}.{gap}"
        if parts[1:]:
            return Total(f"{percent(flagged)} of {held} is flagged:", f"{', '.join(parts)}.{gap}")
        if parts:
            return Total(parts[0].replace(" ", f" of {held} is ", 1) + ".", gap.strip())
        if unknown == 1:
            return Total(f"There is no verdict on {held}.", "")
        return Total(f"No bubble flag on {f'{percent(1 - unknown)} of ' * bool(gap)}{held}.", gap.strip())

    def hurt(self, currency: str) -> dict[str, float]:
        """The shares of the book that are in each kind of loss. A coin counts once."""
        sums: defaultdict[str, float] = defaultdict(float)
        for coin in self.coins:
            value = coin.holding.values.get(currency, 0) if coin.holding else 0
            # The firm sees the losses of both sides, and this book is on one of them.
            if kinds := [kind for kind in coin.present_losses if kind != (RALLY if value > 0 else CRASH)]:
                sums[kinds[0]] += abs(value)
        whole = self.exposure.gross(currency)
        return {kind: sums[kind] / whole for kind in _LOSSES if sums[kind]}

    @property
    def at_stake(self) -> str:
        """The largest flagged holdings, those with high odds and no flag, and those that just burst."""
        burst = [coin.name for coin in self.coins if coin.holding and coin.has_burst and not coin.losses]
        told = (self._largest(), self._high_odds(), f"Held, and just burst: {_some(burst)}." if burst else "")
        return " ".join(filter(None, told))

    def _largest(self) -> str:
        """By their share of the risk. Without that figure, the flagged holdings by size."""
        flags = {one.coin: str(one.standing) for one in self._having(*FLAGGED)}
        if self.risk and (ranked := most_at_stake(self.risk, flags)):
            return ranked
        if flagged := self._having(*FLAGGED):
            told = [f"{_name(one.coin)} ({self._share(one)}, {one.standing})" for one in flagged[:3]]
            more = f" and {len(flagged) - 3} more" if flagged[3:] else ""
            return f"Most at stake: {', '.join(told)}{more}."
        return ""

    def _high_odds(self) -> str:
        longs = [coin for coin in self.coins if coin.holding and not _is_short(coin.holding)]
        unmarked = [coin for coin in longs if not (coin.flagged or coin.present_losses)]
        found = [coin for coin in unmarked if (coin.fall_odds or 0) >= HIGH_ODDS]
        told = [f"{c.name} {odds(c.fall_odds)}" for c in sorted(found, key=lambda c: -(c.fall_odds or 0))]
        return f"High odds of a fall, with no alert or surge: {names(told, 3)}." if told else ""

    def _share(self, holding: Holding) -> str:
        """A share is shorter than an amount, but means something only within one currency."""
        currencies = self.exposure.currencies
        if len(currencies) != 1 or holding.unvalued:
            return stake(holding)
        value = holding.values[currencies[0]]
        return f"{percent(abs(value) / self.exposure.gross(currencies[0]))}{' short' * (value < 0)}"

    @property
    def names_flagged(self) -> list[str]:
        return [_name(one.coin) for one in self._having(*FLAGGED)]

    @property
    def gaps(self) -> list[str]:
        """What the figures cannot vouch for."""
        found = []
        if unwatched := self._having("unwatched"):
            found.append(
                f"Not watched, so its risk is unknown: {_some([one.coin for one in unwatched])}. "
                "Add its pair to a source in stadf.toml."
            )
        if untested := self._having("untested"):
            found.append(f"Not tested tonight: {_some([one.coin for one in untested])}.")
        if self._unvalued:
            found.append(f"Not counted, for lack of a price: {_some(self._unvalued)}.")
        return found

    @property
    def notes(self) -> list[str]:
        """How the figures were reached."""
        book = self.exposure
        found = ["A coin counts once, under its strongest flag. No flag does not mean safe."]
        if any(map(self.hurt, book.currencies)):
            found.append("A crash, rally or depeg is counted apart from the flags, so shares can overlap.")
        if any(value < 0 for one in book.holdings for value in one.values.values()):
            found.append("Rows of one coin are netted, and shares are of longs plus shorts.")
        if book.currencies[1:]:
            found.append("Each currency is counted by itself.")
        found += self.valuation_notes
        if forms := [
            name for one in book.holdings for name, why in one.unvalued.items() if why == "other-form"
        ]:
            found.append(f"A unit of {_some(forms)} need not be worth one of the form that is watched.")
        if self._unvalued:
            found.append("To count a holding that has no price, give its value in the file.")
        return found

    @property
    def lines(self) -> list[Line]:
        shorts = {one.coin for one in self.exposure.holdings if _is_short(one)}
        chances = {coin.name: coin.fall_odds for coin in self.coins if coin.key not in shorts}
        wholes = {currency: self.exposure.gross(currency) for currency in self.exposure.currencies}
        found = []
        for one in self.exposure.holdings:
            kind = one.standing if one.standing in FLAGGED else "untested" if one.standing in _UNKNOWN else ""
            label = _LABELS.get(one.standing, one.standing.capitalize())
            shares = [
                percent(abs(value) / wholes[currency]) for currency, value in one.values.items() if value
            ]
            name = _name(one.coin)
            value = stake(one, short="-")
            found.append(Line(name, kind, label, value, ", ".join(shares), chances.get(name)))
        return found

    @property
    def _unvalued(self) -> list[str]:
        return [name for one in self.exposure.holdings for name in one.unvalued]

    def _having(self, *standings: Standing) -> list[Holding]:
        held = [one for one in self.exposure.holdings if one.unvalued or any(one.values.values())]
        return [one for one in held if one.standing in standings]


def _is_short(holding: Holding) -> bool:
    return max(holding.values.values(), default=0) < 0


def _name(text: str) -> str:
    return one_line(text, LONGEST_NAME)


def _some(every: list[str]) -> str:
    return names([*map(_name, every)], _MOST_NAMES)
