"""The words for each reason. No hash depends on them, so they may be changed freely."""

from collections.abc import Mapping
from typing import Any

from stadf.model.records import Explanation, Reason

# The reasons that are told by filling in their facts: why a day is untested, and the notes on its prices.
_PLAIN = {
    "no-prices": "No prices are stored for this day or the {reach} before it.",
    "stale": "Prices are stale: the last close is from {last}.",
    "currency": "It is a pegged coin or a currency, so it is not tested for bubbles.",
    "short": "Too little history: it has {size} of the {needed} daily changes a test needs.",
    "short-since-break": (
        "On {day} {detail}. The new series has {size} of the {needed} daily changes a test needs."
    ),
    "gappy": "Too many gaps: {missing} of the last {days} days have no price.",
    "constant": "The price is constant.",
    "pegged": "It looks pegged: nine closes in ten lie in a band of {band:.0%}.",
    "still": "The price hardly moves: it was unchanged on {unchanged} of {size} days.",
    "refused": "The sample cannot be tested: {error}",
    "crashed": "The tests failed on this sample: {error}.",
    "download": "{problem}",
    "halted": "Trading has been halted since {since}.",
    "delisted": "It was found to be delisted on {since}.",
    "ended": "Its file has ended, and no newer prices were imported.",
    "few-coins": "The index needs {needed} coins with a month of prices, and has {members}.",
    "revised": "The close was revised from {old:.10g} to {new:.10g}.",
    "many-revised": "{count:,} closes from {first} on were revised.",
    "market-revised": (
        "The market's status for {day} was revised from {old} to {new} after it was reported, "
        "because the index's coins, its prices or the settings have changed."
    ),
    "bad-print": (
        "The close of {close:.6g}, between closes of {before:.6g} and {after:.6g}, looks like a bad print "
        "and is set aside. The stored price is unchanged."
    ),
    # Text that was stored as it stands: a flaw in a candle, or any reason under the first schema.
    "worded": "{text}",
}
# This far below its peak, a rise is over, whatever the live test says.
_COLLAPSED = 0.30


def in_words(reason: Explanation) -> str:
    """The sentence that the exports, the views and the templates show."""
    if isinstance(reason, str):
        return reason
    code, facts = reason.code, reason.facts or {}
    if "break" in facts:
        # Older rows hold these words as their `detail`.
        facts = {**facts, "detail": break_in_words(Reason(facts["break"], facts))}
    if code == "break":
        return f"{facts['detail'][0].upper()}{facts['detail'][1:]}. No sample reaches back past this day."
    if code == "missing-days":
        return f"The sample has {_days(facts['missing'], 'day')} with no price, and was tested across."
    words = _PLAIN[code].format_map(facts) if code in _PLAIN else _finding(code, facts)
    if since := facts.get("alert_since"):
        return f"An alert is open since {since}.{' Not tested today.' * (code in _PLAIN)} {words}"
    return words


def break_in_words(reason: Reason) -> str:
    """What happened on the day of a break, as a clause."""
    if reason.code == "replaced":
        return "the symbol came to mean another market"
    facts = reason.facts or {}
    gap = _days(facts.get("missing", 0), "missing day")
    if reason.code == "gap":
        return f"prices resumed after {gap}"
    factor = max(facts["step"], 1 / max(facts["step"], 1e-300))
    size = f"{factor:,.0f}" if factor >= 10 else f"{factor:.1f}"
    when = {"jump": "", "jump-after-gap": f" after {gap}", "jump-untraded": " while nothing was traded"}
    change = f"{'multiplied' if facts['step'] > 1 else 'divided'} by {size}"
    return f"the price was {change}{when[reason.code]}, as in a redenomination or a reused ticker"


def _finding(code: str, facts: Mapping[str, Any]) -> str:
    """What the tests found, from the facts of `rules.status.full_reason`."""
    if code == "clear":
        return f"No test rejects at the {100 * facts['level']:g}% level."
    if code == "alert":
        change, drop = facts["close"] / facts["start"] - 1, 1 - facts["close"] / facts["peak"]
        place = f"{drop:.0%} below its peak" if drop >= 0.005 else "at its peak"
        move = f"{'up' if change >= 0 else 'down'} {abs(change):,.0%}"
        return f"The price is {move} since {facts['since']} and {place} (live p = {facts['p_live']:.3f})."
    if code == "live":
        start, live = facts["runup_start"], f"live p = {facts['p_live']:.3f}"
        if (drop := 1 - facts["close"] / facts["peak_close"]) >= _COLLAPSED:
            return (
                f"The rise from {start} to {facts['peak_day']} was faster than volatility explains "
                f"({live}), and the price is now {drop:.0%} below that peak."
            )
        return f"The rise since {start} is faster than volatility explains ({live})."
    corrected = f"corrected p = {facts['p_corrected']:.3f}"
    if code == "stretch":
        move = "rise" if facts["direction"] == "up" else "fall"
        span = f"from {facts['span_start']} to {facts['span_end']}"
        return f"The {move} {span} was faster than volatility explains ({corrected})."
    *others, last = facts["tests"]
    who = f"{', '.join(others)} and {last} reject" if others else f"{last} rejects"
    return f"{who}, but volatility or jumps account for it ({corrected})."


def _days(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
