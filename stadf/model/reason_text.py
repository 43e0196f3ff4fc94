"""The words for each stored reason."""

from stadf.model.records import Measurement, Reason, Verdict

_UNTESTED = {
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
    # A reason that was stored as a sentence, under the first schema.
    "worded": "{text}",
}
_JUMP = "the price was {change}{when}, as in a redenomination or a reused ticker"


# This far below its peak, a rise is over, whatever the live test says.
_COLLAPSED = 0.30


def why_untested(reason: Reason) -> str:
    facts = reason.facts or {}
    # Older rows hold the words of their break as `detail`.
    if "break" in facts:
        facts = {**facts, "detail": break_in_words(Reason(facts["break"], facts))}
    return _UNTESTED[reason.code].format_map(facts)


def break_in_words(reason: Reason) -> str:
    """What happened on the day of a break, as a clause."""
    if reason.code == "replaced":
        return "the symbol came to mean another market"
    facts = reason.facts or {}
    gap = f"{facts.get('missing')} missing day{'s' * (facts.get('missing') != 1)}"
    if reason.code == "gap":
        return f"prices resumed after {gap}"
    factor = max(facts["step"], 1 / max(facts["step"], 1e-300))
    size = f"{factor:,.0f}" if factor >= 10 else f"{factor:.1f}"
    when = {"jump": "", "jump-after-gap": f" after {gap}", "jump-untraded": " while nothing was traded"}
    change = f"{'multiplied' if facts['step'] > 1 else 'divided'} by {size}"
    return _JUMP.format(change=change, when=when[reason.code])


def in_words(verdict: Verdict, found: Measurement | None, level: float) -> str:
    """The `reason` of the exports, the views and the templates."""
    code, facts = verdict.reason.code, verdict.reason.facts or {}
    opened = f"An alert is open since {verdict.alert_since}."
    if code in _UNTESTED:
        why = why_untested(verdict.reason)
        return f"{opened} Not tested today. {why}" if verdict.cause and verdict.alert_since else why
    if code == "clear":
        return f"No test rejects at the {100 * level:g}% level."
    assert found and found.close is not None
    live, corrected = f"live p = {found.p_live:.3f}", f"corrected p = {found.p_corrected:.3f}"
    if code == "alert":
        change, drop = found.close / facts["start"] - 1, 1 - found.close / facts["peak"]
        place = f"{drop:.0%} below its peak" if drop >= 0.005 else "at its peak"
        move = f"{'up' if change >= 0 else 'down'} {abs(change):,.0%}"
        return f"{opened} The price is {move} since {facts['since']} and {place} ({live})."
    if code == "live":
        assert found.peak_close is not None
        if (drop := 1 - found.close / found.peak_close) >= _COLLAPSED:
            return (
                f"The rise from {found.runup_start} to {found.peak_day} was faster than volatility explains "
                f"({live}), and the price is now {drop:.0%} below that peak."
            )
        return f"The rise since {found.runup_start} is faster than volatility explains ({live})."
    if code == "stretch":
        move = f"{'rise' if found.direction == 'up' else 'fall'} from {found.span_start} to {found.span_end}"
        return f"The {move} was faster than volatility explains ({corrected})."
    *others, last = facts["tests"]
    who = f"{', '.join(others)} and {last} reject" if others else f"{last} rejects"
    return f"{who}, but volatility or jumps account for it ({corrected})."
