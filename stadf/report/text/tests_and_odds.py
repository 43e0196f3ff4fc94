"""What the tests and the odds say of one asset, in few words."""

from collections.abc import Iterable

from stadf.model.night import AssetDay
from stadf.model.records import Cause, Result, Status
from stadf.report.text.formats import odds, p_equals
from stadf.rules.fall_odds import ranks_by_odds
from stadf.settings import Method
from stadf.stats.fall_odds import FALL, HORIZON, USUAL_RATE

FALL_WORDS = f"a {FALL:.0%} fall within {HORIZON} days"
USUAL_ODDS = odds(USUAL_RATE)
# A p-value near the level rests on ten hits among the draws, so it is uncertain by about a third of itself.
_BORDERLINE = 1.6

_CAUSES = {
    Cause.NO_PRICES: "no prices",
    Cause.STALE: "no close tonight",
    Cause.SHORT: "too little history",
    Cause.GAPPY: "too many gaps",
    Cause.PEGGED: "pegged",
    Cause.FLAT: "the price hardly moves",
    Cause.FAILED: "the tests failed",
}


def in_words(entry: AssetDay) -> str:
    if entry.life != "listed" and entry.result.close is None:
        return "its prices have ended" if entry.life == "ended" else entry.life
    return _CAUSES[entry.result.cause or Cause.FAILED]


def why_no_odds(entry: AssetDay) -> str:
    if entry.no_odds:
        return _CAUSES[entry.no_odds]
    return in_words(entry) if entry.result.cause else "none are stored for this day"


def odds_sentence(entry: AssetDay) -> str:
    if entry.fall_odds is None:
        return f"There are no odds of a fall: {why_no_odds(entry)}."
    chance = odds(entry.fall_odds)
    chance = f"under {chance[1:]}" if chance.startswith("<") else f"about {chance}"
    return f"The odds of {FALL_WORDS} are {chance}."


def odds_ranks(assets: Iterable[AssetDay]) -> dict[str, int]:
    return ranks_by_odds((entry.coin, entry.fall_odds) for entry in assets)


def is_borderline(p: float, level: float) -> bool:
    """Whether other random draws could well have put this p-value on the other side of the level."""
    return level / _BORDERLINE < p <= level * _BORDERLINE


def strength(p_live: float, method: Method) -> str:
    """How strong the evidence of an explosive rise is, in a word or two."""
    if p_live > max(method.alerts.fade_level, method.level * _BORDERLINE):
        return "none"
    if is_borderline(p_live, method.level):
        return "borderline"
    if p_live > method.level:
        return "weak"
    return "very strong" if p_live <= 0.002 else "strong" if p_live <= 0.01 else "moderate"


def on_surge(result: Result, level: float) -> str:
    live = f"live {p_equals(result.p_live)}"
    if result.p_live is not None and is_borderline(result.p_live, level):
        return f"It is borderline whether volatility could account for the rise ({live})."
    if result.p_live is not None and result.p_live <= level:
        return f"The rise is faster than volatility explains ({live}), but no alert is open."
    text = f"Volatility or jumps could account for the rise ({live}), which does not make it safe."
    if result.status is Status.WATCH:
        text += (
            f" An earlier stretch was faster than they explain (corrected {p_equals(result.p_corrected)})."
        )
    return text
