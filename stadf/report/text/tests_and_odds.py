"""What the tests and the odds say of one asset, in few words."""

from stadf.model.night import AssetDay
from stadf.model.records import Cause, Result, Status
from stadf.report.text.formats import odds, p_equals
from stadf.stats.fall_odds import FALL, HORIZON, USUAL_RATE

FALL_WORDS = f"a {FALL:.0%} fall within {HORIZON} days"
USUAL_ODDS = odds(USUAL_RATE)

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
    return f"The odds of {FALL_WORDS} are {chance}, against the usual {USUAL_ODDS}."


def on_the_rise(entry: AssetDay, level: float) -> str:
    """Whether the evidence for the present rise survives the volatility correction."""
    result = entry.result
    if result.cause or result.p_live is None:
        return f"Not tested: {in_words(entry)}."
    if result.p_live <= level:
        return "Survives the volatility correction."
    if entry.alert:
        return "Survived the volatility correction, but not tonight."
    if result.status is Status.WATCH:
        return "Survived the volatility correction earlier, but not tonight."
    return "Does not survive the correction for volatility and jumps."


def on_surge(result: Result, level: float) -> str:
    live = f"live {p_equals(result.p_live)}"
    if result.p_live is not None and result.p_live <= level:
        return f"The rise is faster than volatility explains ({live}), but no alert is open."
    text = f"Volatility or jumps could account for the rise ({live}), which does not make it safe."
    if result.status is Status.WATCH:
        text += (
            f" An earlier stretch was faster than they explain (corrected {p_equals(result.p_corrected)})."
        )
    return text
