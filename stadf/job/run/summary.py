"""The counts and problems of a run, for the terminal, Prefect and the `runs` table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from stadf.model.night import Night
from stadf.model.spans import Span
from stadf.report.text.formats import counted, names


@dataclass
class Summary:
    """`problems` did not stop the run, but make its exit status 3. `mail` says what became of the mail."""

    span: Span
    assets: int = 0
    prices_added: int = 0
    prices_revised: int = 0
    scored: int = 0
    problems: list[str] = field(default_factory=list)
    night: Night | None = None
    subject: str = ""
    digest: str = ""
    report: Path | None = None
    mail: list[str] = field(default_factory=list)

    @property
    def exit_status(self) -> int:
        return 3 if self.problems else 0

    @property
    def work(self) -> str:
        first, last = self.span.first, self.span.last
        days = str(last) if first == last else f"{first} to {last}"
        revised = f", {self.prices_revised:,} revised" if self.prices_revised else ""
        prices = f"{counted(self.prices_added, 'new price')}{revised}"
        return f"{days}: {counted(self.assets, 'asset')}; {prices}; {counted(self.scored, 'sample')} tested."


def grouped_problems(problems: Mapping[str, str]) -> list[str]:
    """One line for each reason, however many assets share it."""
    by_reason: dict[str, list[str]] = {}
    for asset, reason in sorted(problems.items()):
        by_reason.setdefault(reason, []).append(asset)
    return [f"{names(assets, 3)}: {reason}" for reason, assets in by_reason.items()]
