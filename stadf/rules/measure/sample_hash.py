"""The hash that identifies a sample, and with it a stored measurement. It is also an export column."""

import hashlib
import json
from datetime import date

import numpy as np
from numpy.typing import NDArray

from stadf.model.records import Reason

# These keys read like sentences because stored hashes were made from them, but nobody is shown them.
# Never edit one: every home would measure those days again. A new code needs no key.
_FROZEN_KEYS = {
    "no-prices": "No prices are stored for this day or the {reach} before it.",
    "stale": "Prices are stale: the last close is from {last}.",
    "currency": "It is a pegged coin or a currency, so it is not tested for bubbles.",
    "short": "Too little history: it has {size} of the {needed} daily changes a test needs.",
    "gappy": "Too many gaps: {missing} of the last {days} days have no price.",
    "constant": "The price is constant.",
    "pegged": "It looks pegged: nine closes in ten lie in a band of {band:.0%}.",
    "still": "The price hardly moves: it was unchanged on {unchanged} of {size} days.",
}
_FROZEN_AFTER_BREAK = "On {day} {key}. The new series has {size} of the {needed} daily changes a test needs."
_FROZEN_BREAKS = {
    "gap": "prices resumed after {gap}",
    "jump": "{jump}, as in a redenomination or a reused ticker",
    "jump-after-gap": "{jump} after {gap}, as in a redenomination or a reused ticker",
    "jump-untraded": "{jump} while nothing was traded, as in a redenomination or a reused ticker",
    "replaced": "the symbol came to mean another market",
}


def sample_hash(
    ordinals: NDArray[np.int64], closes: NDArray[np.float64], why: Reason | None, break_day: date | None
) -> str:
    """Covers the days and closes, the code and facts of why they cannot be tested, and the last break."""
    facts = f"{_key(why) if why else ''}|{break_day or ''}".encode()
    return hashlib.blake2b(ordinals.tobytes() + closes.tobytes() + facts, digest_size=8).hexdigest()


def _key(why: Reason) -> str:
    facts = why.facts or {}
    if why.code in _FROZEN_KEYS:
        return _FROZEN_KEYS[why.code].format_map(facts)
    if why.code == "short-since-break" and facts["break"] in _FROZEN_BREAKS:
        missing, step = facts.get("missing"), facts.get("step", 1)
        factor = max(step, 1 / max(step, 1e-300))
        jump = f"the price was {'multiplied' if step > 1 else 'divided'} by {factor:,.{int(factor < 10)}f}"
        gap = f"{missing} missing day{'s' * (missing != 1)}"
        return _FROZEN_AFTER_BREAK.format(
            key=_FROZEN_BREAKS[facts["break"]].format(gap=gap, jump=jump), **facts
        )
    return json.dumps(why, sort_keys=True)
