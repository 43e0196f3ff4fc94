"""A night as a page, a mail and a summary, and the index of past days."""

import quopri
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from stadf.model.night import TALLIED, DayCount, DayLine, Night
from stadf.report.charts.shapes import Drawing
from stadf.report.nightly.attachments import Attachment, attachments, whereabouts
from stadf.report.nightly.released_view import ReleasedView
from stadf.report.nightly.results_csv import results_csv
from stadf.report.nightly.shared_work import SharedWork
from stadf.report.nightly.wording import word_night
from stadf.report.pages.index import WIDE
from stadf.report.pages.links import TURNS, DeskLinks
from stadf.report.templating import Templates
from stadf.report.text.formats import one_line
from stadf.rules.status import ORDER

# Gmail clips a body at about 100 kB. This is measured as sent, in quoted-printable.
_LONGEST_MAIL = 64_000


class Limits(NamedTuple):
    """How much the mail shows: lines of the table, entries in each other list, and names in a row."""

    alerts: int
    lines: int
    names: int

    @property
    def stories(self) -> int:
        """The coins whose news gets prose and a chart."""
        return self.lines // 2 + 1


_LIMITS = (Limits(30, 8, 40), Limits(20, 6, 20), Limits(10, 4, 10), Limits(3, 2, 3))


@dataclass(frozen=True)
class Rendered:
    """`page` is the full report; `html` and `text` are the mail's bodies, and `charts` its images by CID."""

    subject: str
    page: str
    summary: str
    html: str
    text: str
    csv: str
    charts: dict[str, Drawing]
    attachments: tuple[Attachment, ...]
    line: DayLine


def render_night(
    night: Night, home: Path | None, *, shared: SharedWork | None = None, desk: DeskLinks | None = None
) -> Rendered:
    """Raises InputError, naming file and line, if a template in `<home>/templates/` is broken.

    Pass the same `shared` for each audience of one night.
    """
    templates, night, shared = Templates(home), word_night(night), shared or SharedWork()
    view = ReleasedView(night, shared, desk or DeskLinks())
    context: dict[str, object] = {"view": view, "night": night}
    page = templates.render("report.html", **context, turns=TURNS, once=partial(shared.once, home))
    csv = results_csv(night, shared.csv_lines)
    attached = attachments(night.day, page, csv)
    context["attached"] = whereabouts(attached, night.day)
    charts: dict[str, Drawing] = {}

    def embed(drawing: Drawing) -> str:
        cid = f"chart{len(charts) + 1}.{night.day}.{night.revision}@stadf"
        charts[cid] = drawing
        return f"cid:{cid}"

    for limits in _LIMITS:
        charts.clear()
        html = templates.render_mail("mail.html", **context, limits=limits, embed=embed)
        if len(quopri.encodestring(html.encode())) <= _LONGEST_MAIL:
            break
    return Rendered(
        subject=one_line(templates.render("subject.txt", **context), 200),
        page=page,
        summary=templates.render("summary.txt", **context).strip(),
        html=html,
        text=templates.render("mail.txt", **context, limits=limits),
        csv=csv,
        charts=charts,
        attachments=tuple(reversed(attached.values())),
        line=DayLine(day=night.day, tallies=view.tallies, market=view.market.tags, headline=view.headline),
    )


def render_index(
    days: Sequence[DayCount],
    home: Path | None,
    history: bool = False,
    lines: Mapping[date, DayLine] | None = None,
    book: str | None = None,
) -> str:
    """The page that links to each day's `YYYY-MM-DD.html` beside it, and to `history.html` if it exists.

    A day that has none of the `lines` shows only its statuses.
    """
    newest_first = sorted(days, key=lambda count: count.day, reverse=True)
    rows = [
        (lines or {}).get(day) or DayLine(day=day, tallies={key.value: n for key, n in counts.items()})
        for day, counts in newest_first
    ]
    return Templates(home).render(
        "index.html",
        days=newest_first,
        statuses=ORDER,
        history=history,
        lines=rows,
        columns={tag: tag in WIDE for tag in TALLIED},
        book=book,
    )
