"""`stadf compare`."""

from datetime import date
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from stadf.report.text.formats import counted

from ..options import First, Home, Json, Last
from ..terminal import print_table

if TYPE_CHECKING:
    from stadf.commands.compare import MailCount, ThresholdComparison
    from stadf.model.episodes import EpisodeState
    from stadf.rules.comparison.differences import EpisodePair

_HEADINGS = {
    "opened": "Would have opened",
    "missed": "Would have been missed",
    "earlier": "Would have opened earlier",
    "later": "Would have opened later",
    "ending": "Would have ended otherwise",
}


def compare(
    *,
    assignments: Annotated[tuple[str, ...], Parameter(name="--set", consume_multiple=True)],
    first: First = None,
    last: Last = None,
    json: Json = False,
    home: Home = None,
) -> int:
    """Show what other thresholds would have opened, missed and delayed. It writes nothing.

    Parameters
    ----------
    assignments
        A threshold to try, such as alerts.open_level=0.005. Repeat it for several.
    """
    from stadf.commands.compare import compare_thresholds
    from stadf.job.run.error_boundary import guarded
    from stadf.model.closed_days import ordered_span
    from stadf.queries.as_json import to_json
    from stadf.settings import load_settings

    asked, settings = ordered_span(first or date.min, last or date.max), load_settings(home)
    with guarded(settings):
        comparison = compare_thresholds(settings, assignments, asked)
    if json:
        print(to_json(_as_object(comparison), indent=2))
    else:
        _print_comparison(comparison)
    return 0


def _as_object(comparison: "ThresholdComparison") -> dict[str, Any]:
    def course(episode: "EpisodeState | None") -> dict[str, Any] | None:
        return episode and {"opened": episode.opened, "closed": episode.closed, "outcome": episode.outcome}

    def item(pair: "EpisodePair") -> dict[str, Any]:
        names = {"id": pair.episode.id or None, "kind": pair.episode.kind, "asset": pair.asset}
        return names | {
            "window": pair.episode.window,
            "before": course(pair.before),
            "after": course(pair.after),
        }

    pairs = comparison.pairs
    return {
        "from": comparison.span.first,
        "to": comparison.span.last,
        "thresholds": {
            key: {"before": old, "after": new} for key, (old, new) in comparison.thresholds.items()
        },
        **{shift: [item(pair) for pair in pairs if pair.shift == shift] for shift in _HEADINGS},
        "unchanged": sum(pair.shift == "same" for pair in pairs),
        "mails": [count._asdict() | {"difference": count.after - count.before} for count in comparison.mails],
    }


def _print_comparison(comparison: "ThresholdComparison") -> None:
    changes = [f"{key} from {old:g} to {new:g}" for key, (old, new) in comparison.thresholds.items()]
    span, pairs = comparison.span, comparison.pairs
    print(
        f"{span.first} to {span.last}, with {', '.join(changes) or 'the thresholds that are set already'}.\n"
    )
    shifted = {shift: [pair for pair in pairs if pair.shift == shift] for shift in _HEADINGS}
    for shift, found in shifted.items():
        if found:
            print(f"{_HEADINGS[shift]}:")
            print_table(("Asset", "Kind", "Id", "Now", "Instead", "Days"), map(_row, found), text_columns=5)
    for shift, found in shifted.items():
        print(f"{_HEADINGS[shift]}: {len(found):,}")
    print(f"Unchanged: {sum(pair.shift == 'same' for pair in pairs):,}\n")
    for count in comparison.mails:
        print(_mails_in_words(count))


def _row(pair: "EpisodePair") -> tuple[str, ...]:
    before, after = pair.before, pair.after
    days = (after.opened - before.opened).days if before and after else 0
    return (
        pair.asset,
        pair.episode.kind,
        pair.episode.id,
        _course(before),
        _course(after),
        f"{days:+}" if days else "",
    )


def _course(episode: "EpisodeState | None") -> str:
    if episode is None:
        return ""
    return f"{episode.opened}, {f'{episode.outcome} {episode.closed}' if episode.closed else 'still open'}"


def _mails_in_words(count: "MailCount") -> str:
    more = count.after - count.before
    change = f"{abs(more):,} {'more' if more > 0 else 'fewer'}" if more else "no change"
    who = f"The book {count.book}" if count.book else "The firm"
    text = f"{who}: {counted(count.after, 'mail')} with news in place of {count.before:,} ({change})."
    return (
        f'{text} With send = "always", the other nights are mailed too.' if count.send == "always" else text
    )
