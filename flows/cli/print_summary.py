"""What the terminal says of a finished run."""

from typing import TYPE_CHECKING

from .terminal import print_table, warn

if TYPE_CHECKING:
    from stadf.job.run.summary import Summary
    from stadf.model.night import Night

_MOST_ROWS = 30


def show(summary: "Summary", *, work: bool = True) -> int:
    from stadf.report.text.formats import one_line

    if summary.night:
        _print_night(summary, summary.night)
    if work:
        print(summary.work)
    for line in summary.mail:
        print(one_line(line))
    if summary.report:
        print(f"Report: {summary.report}", flush=True)
    elif summary.night is None:
        print("To see this past as a page, run `stadf history`.", flush=True)
    for problem in summary.problems[:_MOST_ROWS]:
        warn(problem)
    if summary.problems[_MOST_ROWS:]:
        warn(f"There are {len(summary.problems) - _MOST_ROWS:,} more problems; the runs table has them all.")
    return summary.exit_status


def _print_night(summary: "Summary", night: "Night") -> None:
    from stadf.report.nightly.view import View
    from stadf.report.text.formats import odds, one_line, pvalue

    view = View(night)
    # The subject stands in for the headline.
    story = [one_line(line) for line in summary.digest.splitlines() if line != f"{view.headline}."]
    print("", summary.subject, "", *story, "", sep="\n")
    every = view.rows
    rows = [
        (
            row.asset,
            f"{r.status}, surge" if row.surge else r.status,
            r.window,
            *map(pvalue, (r.p_sadf, r.p_stadf, r.p_corrected, r.p_live)),
            odds(row.entry.fall_odds),
        )
        for row in every[:_MOST_ROWS]
        for r in [row.result]
    ]
    headings = ("Asset", "Status", "Window", "p SADF", "p STADF", "p corr.", "p live", "Odds")
    print_table(headings, rows, text_columns=2)
    if every[_MOST_ROWS:]:
        print(f"The report has {len(every) - _MOST_ROWS:,} more assets.")
