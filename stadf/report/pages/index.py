"""The rows of the index of past reports. Every night writes them all, and Jinja takes far longer."""

from collections.abc import Sequence

from markupsafe import Markup, escape

from stadf.model.night import TALLIED, DayCount, DayLine
from stadf.model.records import Status
from stadf.report.text.formats import MISSING

# A phone has no room for these.
WIDE = ("watch", "rally")
_MARKET_BADGES = ("crash", "alert", "watch", "untested")


def day_rows(lines: Sequence[DayLine]) -> Markup:
    rows = []
    for line in lines:
        when, cells = line.day.isoformat(), ""
        market = " ".join(
            f'<b class="badge {tag}">{tag.title()}</b>' for tag in _MARKET_BADGES if tag in line.market
        )
        for tag in TALLIED:
            count = line.tallies.get(tag)
            classes = f"{tag if count else 'none'}{' wide' * (tag in WIDE)}"
            cells += f'<td class="{classes}">{MISSING if count is None else count}</td>'
        rows.append(
            f'<tr><th scope="row"><a href="{when}.html">{when}</a></th>\n'
            f'<td class="text market">{market}</td>{cells}'
            f'<td class="text wide said">{escape(line.headline)}</td></tr>'
        )
    return Markup("\n".join(rows))


def index_rows(days: Sequence[DayCount], statuses: Sequence[Status]) -> Markup:
    """The rows of users' copies of the earlier index.html, which counts by status alone."""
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
