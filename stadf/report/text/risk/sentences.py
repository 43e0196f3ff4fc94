"""What a manager can repeat about a book's risk, and what its figures leave out."""

from collections.abc import Sequence
from datetime import date, timedelta

from stadf.books.risk.exposures import FEWEST_DAYS
from stadf.model.risk import LeftOut, LeftOutFor, RiskDay, Withheld
from stadf.report.text.formats import level, money, names, one_line, percent
from stadf.stats.risk.filtering import MIN_RETURNS
from stadf.stats.risk.simulation import WINDOW

_LONGEST_NAME = 26
_WHY: dict[LeftOutFor, str] = {
    "no-price": "no price that it is known to follow",
    "other-currency": "another currency, which the setting currency would convert",
    "short": f"fewer than {MIN_RETURNS} daily returns",
    "stale": "no recent close",
}


def coin_name(coin: str) -> str:
    return one_line(coin, _LONGEST_NAME)


def share_of(amount: float, risk: RiskDay) -> str:
    return percent(amount / risk.gross if risk.gross else None)


def cost(amount: float, risk: RiskDay) -> str:
    """As in "1,200 USDT (8%)"."""
    return f"{money(amount, risk.currency)} ({share_of(amount, risk)})"


def bad_day(risk: RiskDay) -> str:
    if not risk.figures:
        return why_withheld(risk.withheld, risk.left_out, risk.day)
    if (var := risk.figures.var_95) <= 0:
        return "The stored past shows no loss on a bad day."
    return f"A bad day, 1 in 20, costs {cost(var, risk)} or more."


def burst(risk: RiskDay) -> str:
    if not risk.bursts:
        return "No held coin has an alert or surge to burst." if risk.figures else ""
    first = risk.bursts[0]
    if first.loss is None or first.fall is None:
        return "" if risk.withheld else "Too much is left out to say what a burst of the flags costs."
    outcome = f"{'costs' if first.loss >= 0 else 'gains'} {cost(abs(first.loss), risk)}"
    return f"A {level(first.fall)} fall of the coins in alert or surge {outcome}."


def caveats(risk: RiskDay) -> str:
    """What must stand beside the two sentences, in few words."""
    found = []
    if risk.figures or any(one.loss is not None for one in risk.bursts):
        left_out = risk.left_out if risk.figures else risk.bursts[0].left_out
        found += [f"Left out: {left_out_list(left_out, 2)}."] * bool(left_out)
        found += ["This ignores a depeg."] * bool(risk.pegs)
    return " ".join(found)


def why_withheld(withheld: Withheld | None, left_out: Sequence[LeftOut], day: date) -> str:
    match withheld:
        case "left-out":
            remedy = ""
            if any(one.why == "other-currency" for one in left_out):
                remedy = " Give the book a currency in stadf.toml."
            elif any(one.why == "short" for one in left_out):
                remedy = f" If older prices exist, run `{backfill_for(day)}`."
            return (
                f"No risk figure: too much cannot be measured, namely {left_out_list(left_out, 3)}.{remedy}"
            )
        case "short-past":
            return f"No risk figure: fewer than {FEWEST_DAYS} days are stored. Run `{backfill_for(day)}`."
        case "failed":
            return "No risk figure: it could not be worked out tonight. `stadf status` says more."
    return ""


def backfill_for(day: date, days: int = WINDOW) -> str:
    """The command that stores so many days before that one."""
    return f"stadf backfill --from {day - timedelta(days)}"


def left_out_list(left_out: Sequence[LeftOut], most: int) -> str:
    """As in "SUI (3%), XYZ (size unknown) and 2 more (1%)"."""
    listed, rest = [f"{coin_name(one.coin)} ({_size([one])})" for one in left_out], left_out[most:]
    return names(listed, most) + (f" ({_size(rest)})" if rest else "")


def left_out_notes(left_out: Sequence[LeftOut]) -> list[str]:
    """A sentence for each cause."""
    groups = {words: [one for one in left_out if one.why == why] for why, words in _WHY.items()}
    return [
        f"Left out, and not riskless, with {words}: {left_out_list(own, len(own))}."
        for words, own in groups.items()
        if own
    ]


def most_at_stake(risk: RiskDay, flags: dict[str, str]) -> str:
    """The positions with the largest shares of the shortfall, and the largest hedge."""
    if not risk.figures or (whole := risk.figures.shortfall_95) <= 0:
        return ""
    parts, told = risk.figures.contributions, list[str]()
    for one in (one for one in parts[:3] if one.shortfall > 0):
        facts = [percent(one.shortfall / whole) + " of the risk" * (not told), flags.get(one.coin)]
        told.append(f"{coin_name(one.coin)} ({'short, ' * (one.value < 0)}{', '.join(filter(None, facts))})")
    hedge = parts[-1].shortfall / whole
    hedged = f" {coin_name(parts[-1].coin)} hedges ({percent(hedge)})." if hedge <= -0.01 else ""
    return f"Most at stake: {', '.join(told)}.{hedged}"


def _size(left_out: Sequence[LeftOut]) -> str:
    known = [one.share for one in left_out if one.share is not None]
    if not known:
        return "size unknown"
    return "over " * (len(known) < len(left_out)) + percent(sum(known))
