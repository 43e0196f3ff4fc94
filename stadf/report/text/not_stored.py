"""The words for a query that has no answer: what is stored instead, and how to get the rest."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from stadf.errors import InputError
from stadf.queries.errors import NotStoredError
from stadf.report.text.decisions import episode_title
from stadf.report.text.formats import names
from stadf.store.record.episode_list import EpisodeLine

_PLAIN = {
    "period": "There is nothing to review in that period. Give --from and --to between {first} and {last}.",
    "book-day": "The book {name} has no positions for {day}; its latest are of {last}. Ask for that day.",
    "message": "There is no message {id!r}. `stadf messages` lists their ids.",
    "any-night": "No day has been scored yet. Start with `stadf run` or `stadf backfill`.",
    "any-history": "No day has been scored yet. Start with `stadf backfill --from DAY` or `stadf run`.",
    "day": (
        "{day} has not been scored; the stored days run from {first} to {last}. "
        "Score it with `stadf backfill --from {day} --to {day}`."
    ),
}


@contextmanager
def explaining_not_stored() -> Iterator[None]:
    """To a command, asking for what is not stored is bad input."""
    try:
        yield
    except NotStoredError as error:
        raise InputError(not_stored_in_words(error)) from None


def _no_episode(typed: str, on_coin: Sequence[EpisodeLine], near: Sequence[EpisodeLine]) -> str:
    listed = "; ".join(f"{line.id}, {episode_title(line)}" for line in on_coin or near)
    if on_coin:
        return f"There is no episode {typed[:64]!r}. The open ones on that coin are: {listed}."
    hint = f" The nearest open one is {listed}." if near else ""
    return (
        f"There is no episode {typed[:64]!r}.{hint} `stadf export episodes` lists every id, "
        "and a coin's name in place of the id lists the open ones on that coin."
    )


def not_stored_in_words(error: NotStoredError) -> str:
    facts = error.facts
    if error.code in _PLAIN:
        return _PLAIN[error.code].format_map(facts)
    if error.code == "episode":
        return _no_episode(facts["id"], facts.get("on_coin", ()), facts.get("near", ()))
    if error.code == "book":
        hint = (
            f"Give one of: {names(facts['books'], 20)}."
            if facts["books"]
            else "`stadf run` reads the holdings."
        )
        return f"No book {facts['name'][:50]!r} is stored. {hint}"
    if error.code == "coin":
        hint = f"The nearest is {facts['nearest'][0]}." if facts["nearest"] else "Start with `stadf run`."
        return f"There is no coin {facts['name']!r}. {hint}"
    if error.code == "settings":
        stored, windows = facts["stored_windows"], facts["windows"]
        what = f"with analysis.windows = {stored}, not {windows}" if stored else "under other settings"
        return (
            f"The current settings have no past yet: the stored days were scored {what}. Score them again "
            f"with `stadf backfill --from {facts['first']}`, or put the earlier settings back."
        )
    if error.code == "assets":
        return (
            f"No day with a price has been scored for {names(facts['assets'], 3)} under the "
            "current settings. Use `stadf backfill --from DAY`, with the same --asset."
        )
    span, scored = facts["span"], facts.get("scored")
    start = f" from {span.first}" if span.first > date.min else ""
    end = f" up to {span.last}" if span.last < date.max else ""
    why = (
        f"the scored days run from {scored.first} to {scored.last}"
        if scored
        else "they lie between the scored days"
    )
    return f"There is nothing to show{start}{end}: {why}. Change --from and --to, or use `stadf backfill`."
