"""Find the assets that a user names on the command line."""

import difflib
from collections.abc import Collection, Sequence

from stadf.errors import InputError
from stadf.settings import Settings
from stadf.store.assets import FILE_SOURCE


def stored_assets(wanted: Sequence[str], known: Collection[str]) -> list[str]:
    """Full names for `binance:BTC/USDT` or `BTC/USDT`, in any case. A bare symbol takes every source."""
    return sorted({name for text in wanted for name in _matches(text, known) or _refuse(text, known)})


def fetchable_assets(wanted: Sequence[str], stored: Collection[str], settings: Settings) -> list[str]:
    """As `stored_assets`, but an exchange's symbol need not have been seen before."""
    known = {
        *stored,
        *(f"{source.exchange}:{symbol}" for source in settings.sources for symbol in source.symbols),
    }
    exchanges = {source.exchange for source in settings.sources}
    chosen = set()
    for text in wanted:
        source, colon, symbol = text.strip().partition(":")
        if found := _matches(text, known):
            chosen.update(found)
        elif colon and "/" not in source and source.lower() != FILE_SOURCE:
            chosen.add(f"{source.lower()}:{symbol.upper()}")
        elif len(exchanges) == 1 and "/" in source:
            chosen.add(f"{min(exchanges)}:{text.strip().upper()}")
        else:
            _refuse(text, known)
    return sorted(chosen)


def _matches(text: str, known: Collection[str]) -> list[str]:
    if text in known:
        return [text]
    key = text.strip().casefold()
    return [name for name in known if key in (name.casefold(), name.partition(":")[2].casefold())]


def _refuse(text: str, known: Collection[str]) -> list[str]:
    near = difflib.get_close_matches(text, known, n=1, cutoff=0)
    hint = f"The nearest is {near[0]}." if near else "Write it as source:symbol, such as kraken:BTC/USD."
    raise InputError(f"There is no asset {text!r}. {hint}")
