"""When a decision keeps an episode quiet, and when the episode speaks again."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial

from stadf.market.names import coin_of
from stadf.model.books import BookDay
from stadf.model.decisions import Decision, DecisionState, DecisionStatus
from stadf.model.episodes import EpisodeState
from stadf.model.spans import DAY
from stadf.model.stakes import Stakes

# An open episode, with its asset's name or else None.
OpenEpisode = tuple[str | None, EpisodeState]
# When the books differ, the first of these speaks for all.
_LOUDEST_FIRST: tuple[DecisionState, ...] = ("doubled", "lapsed", "worsened", "undecided", "quiet")


def amount_held(book: BookDay, coin: str) -> float:
    """In coins, so that a rise in price is no larger position. In money if the file gives nothing else."""
    own = [position for position in book.positions if position.coin == coin]
    return sum(one.quantity or 0 for one in own) or sum(one.value or 0 for one in own)


def has_doubled(then: float, now: float) -> bool:
    """A position that is new, or has changed sides, is not the one that was decided on either."""
    return now != 0 and (then * now <= 0 or abs(now) >= 2 * abs(then))


@dataclass(frozen=True, kw_only=True)
class DecisionJudge:
    """Judges the open episodes of one `day`, for the readers of some `books`.

    `decisions` are oldest first. `amounts` has, by decision and book, what was held when it was made.
    """

    day: date
    books: Sequence[BookDay]
    decisions: Sequence[Decision]
    amounts: Mapping[int, Mapping[str, float]]

    def statuses(self, episodes: Iterable[OpenEpisode]) -> list[DecisionStatus]:
        """One for each episode that is held or decided on, oldest first.

        A coin's episodes of one kind, on several exchanges or in several windows, count as one.
        """
        groups = defaultdict(list)
        for asset, episode in sorted(episodes, key=lambda found: (found[1].opened, found[1].id)):
            groups[asset and coin_of(asset), episode.kind, episode.book, episode.subject].append(
                (asset, episode)
            )
        found = map(self._status, groups.values())
        return [status for status in found if status.is_held or status.decisions]

    def _status(self, group: Sequence[OpenEpisode]) -> DecisionStatus:
        (asset, first), ids = group[0], {episode.id for _, episode in group}
        made = [one for one in self.decisions if one.episode in ids and one.day <= self.day]
        holders = self._holders(asset, first)
        answers = [
            self._answer(group, [one for one in made if one.book in (None, book.name)], book)
            for book in holders
        ]
        if not holders:
            # Among several books, one book's decision does not speak for the firm.
            answers = [self._answer(group, [one for one in made if not (one.book and self.books[1:])], None)]
        loudest = min(answers, key=lambda one: (_LOUDEST_FIRST.index(one.state), one.since or date.max))
        return loudest._replace(decisions=tuple(dict.fromkeys(d for one in answers for d in one.decisions)))

    def _holders(self, asset: str | None, episode: EpisodeState) -> list[BookDay]:
        """The books that the episode can hurt."""
        return [
            book
            for book, stakes in zip(self.books, self._stakes, strict=True)
            if (
                stakes.holds(asset) and stakes.concerns(asset, episode.kind)
                if asset
                else book.name == episode.book
            )
        ]

    @cached_property
    def _stakes(self) -> list[Stakes]:
        return [Stakes.of([book]) for book in self.books]

    def _answer(
        self, group: Sequence[OpenEpisode], made: Sequence[Decision], book: BookDay | None
    ) -> DecisionStatus:
        """The status for one book. The latest decision replaces those before it."""
        asset, first = group[0]
        status = partial(DecisionStatus, asset, first, decisions=tuple(made[-1:]), is_held=book is not None)
        if not made:
            return status("undecided", since=first.opened)
        decision = made[-1]
        # If no book was stored at the time, there is nothing to compare with.
        then = self.amounts.get(decision.id)
        if asset and book and then and has_doubled(then.get(book.name, 0), amount_held(book, coin_of(asset))):
            return status("doubled")
        if decision.until and decision.until < self.day:
            return status("lapsed", since=decision.until + DAY)
        if worse := [one.worsened for _, one in group if one.worsened and _is_worse(one, decision)]:
            return status("worsened", since=max(worse))
        return status("quiet")


def _is_worse(episode: EpisodeState, decision: Decision) -> bool:
    """A revised close can add a step on the very day that was decided on."""
    if episode.last_step == decision.day:
        return episode.id == decision.episode and episode.step > decision.step
    return episode.last_step > decision.day
