"""Put the reasons in a night into words, which is how templates see them."""

from dataclasses import replace

from stadf.model.night import AssetDay, Night
from stadf.model.records import Result
from stadf.report.text.reasons import in_words


def word_night(night: Night) -> Night:
    """The same night with a sentence in place of each `Reason`. A worded night stays as it is."""
    market = night.market
    if market:
        market = replace(market, why=in_words(market.why), entry=market.entry and _word_asset(market.entry))
    notes = sorted(note._replace(detail=in_words(note.detail)) for note in night.notes)
    return replace(night, assets=tuple(map(_word_asset, night.assets)), market=market, notes=tuple(notes))


def _word_asset(entry: AssetDay) -> AssetDay:
    return replace(
        entry,
        result=_word_result(entry.result),
        results=tuple(map(_word_result, entry.results)),
        why={window: in_words(why) for window, why in entry.why.items()},
    )


def _word_result(result: Result) -> Result:
    return result._replace(reason=in_words(result.reason))
