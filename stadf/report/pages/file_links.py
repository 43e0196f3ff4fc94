"""Whether the bubbles of two series in a price file are one, in figures and in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from stadf.report.pages.file_bubble_dates import LEVEL, Namer
from stadf.report.text.formats import counted, p_equals
from stadf.stats.methods.cobubble import CobubbleTest

# Pairs grow with the square of the series, so a reader is shown no more than this.
SHOWN = 20
CAVEAT = (
    "The co-bubble test is strict: two series move together only if the gap between them closes from one "
    "price to the next. No p-value is adjusted for the number of pairs."
)


class Peaks(NamedTuple):
    """Those of the two bubbles that overlap the longest."""

    first: Any
    second: Any


@dataclass(frozen=True)
class LinkedPair:
    """`test` has `first` as its x and `second` as its y. If there is none, `note` says why."""

    first: str
    second: str
    unit: str
    test: CobubbleTest | None = None
    peaks: Peaks | None = None
    note: str = ""

    @property
    def together(self) -> bool | None:
        return not self.test.rejects(LEVEL) if self.test else None

    @property
    def leader(self) -> str | None:
        return {"x": self.first, "y": self.second}.get(self.test.leader or "") if self.test else None

    def sentence(self, name: Namer) -> str:
        pair = f"{self.first} and {self.second}"
        if not self.test:
            return f"{pair} were not compared. {self.note}"
        evidence, lag = p_equals(self.test.pvalue), abs(self.test.lag)
        if self.together:
            steps = f"{lag} {self.unit.removesuffix('s') if lag == 1 else self.unit}"
            lead = f"{self.leader} leads by {steps}" if self.leader else "neither leads"
            return f"{pair} move together ({evidence}), and {lead}."
        timing = "Their bubbles do not overlap."
        if peaks := self.peaks:
            first, second = map(name, peaks)
            timing = f"Their bubbles overlap: {self.first} peaked on {first}, and {self.second} on {second}."
        return f"{pair} do not move as one ({evidence}). {timing}"

    def to_dict(self) -> dict[str, Any]:
        return {
            "x": self.first,
            "y": self.second,
            "together": self.together,
            "leader": self.leader,
            "unit": self.unit,
            "peaks": [str(peak.date()) for peak in self.peaks] if self.peaks else None,
            "test": self.test.to_dict() if self.test else None,
            "note": self.note or None,
        }


def link_sentences(pairs: Sequence[LinkedPair], name: Namer) -> list[str]:
    """Pairs that move together come first."""
    if not pairs:
        return ["No bubbles are compared, as fewer than two series have one."]
    ranked = sorted(pairs, key=lambda pair: (not pair.together, pair.peaks is None))
    sentences = [pair.sentence(name) for pair in ranked[:SHOWN]]
    if rest := ranked[SHOWN:]:
        together = sum(bool(pair.together) for pair in rest)
        sentences.append(
            f"--json lists {counted(len(rest), 'more pair')}, with {together or 'none'} moving together."
        )
    return [*sentences, CAVEAT]
