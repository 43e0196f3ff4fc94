"""What the terminal says of a finished run."""

from typing import TYPE_CHECKING

from .terminal import print_table, warn

if TYPE_CHECKING:
    from stadf.job.summary import Summary

_MOST_ROWS = 30


def show(summary: "Summary", *, work: bool = True) -> int:
    from stadf.report.formats import one_line, pvalue
    from stadf.watch.market import RANK

    if summary.night:
        entries = sorted(
            summary.night.assets, key=lambda entry: (RANK[entry.result.status], entry.result.p_live or 1)
        )
        rows = [
            (entry.asset, r.status, r.window, *map(pvalue, (r.p_sadf, r.p_stadf, r.p_corrected, r.p_live)))
            for entry in entries[:_MOST_ROWS]
            for r in [entry.result]
        ]
        print(f"\n{summary.subject}\n")
        print_table(
            ("Asset", "Status", "Window", "p SADF", "p STADF", "p corr.", "p live"), rows, text_columns=2
        )
        if entries[_MOST_ROWS:]:
            print(f"The report has {len(entries) - _MOST_ROWS:,} more assets.")
    if work:
        print(summary.work)
    for line in summary.mail:
        print(one_line(line))
    if summary.report:
        print(f"Report: {summary.report}", flush=True)
    for problem in summary.problems[:_MOST_ROWS]:
        warn(problem)
    if summary.problems[_MOST_ROWS:]:
        warn(f"There are {len(summary.problems) - _MOST_ROWS:,} more problems; the runs table has them all.")
    return summary.exit_status
