"""The rows of the index of past reports. Every night writes them all, and Jinja takes far longer."""

from collections.abc import Sequence

from markupsafe import Markup

from stadf.model.night import DayCount
from stadf.model.records import Status


def index_rows(days: Sequence[DayCount], statuses: Sequence[Status]) -> Markup:
    """Dates, statuses and whole numbers need no escaping."""
    names = [(status, status.value) for status in statuses]
    rows = []
    for day, counts in days:
        cells = bar = ""
        for status, name in names:
            count = counts.get(status, 0)
            cells += f'<td class="{name if count else "none"}">{count:d}</td>'
            bar += f'<i class="{name}" style="flex:{count:d}"></i>' if count else ""
        when = day.isoformat()
        rows.append(
            f'<tr><th scope="row"><a href="{when}.html">{when}</a></th>\n'
            f'{cells}<td class="wide"><div class="bar" aria-hidden="true">{bar}</div></td></tr>'
        )
    return Markup("\n".join(rows))
