"""A close that the next day shows to be wrong is set aside from then on."""

import pytest

from stadf.commands.report import report_again
from stadf.market.practice import ROLES
from tests.support.site import DAY, ago, named


def misprint(exchange, symbol, back, factor):
    candles = exchange.market[symbol]
    old = candles[-1 - back]
    close = round(old.close * factor, 4)
    candles[-1 - back] = old._replace(close=close, high=max(close, old.high), low=min(close, old.low))
    return close


@pytest.mark.parametrize("factor", [0.1, 10, 100])
def test_an_alert_outlives_a_bad_print_and_the_readers_are_told(site, exchange, factor):
    site.watch(symbols=[ROLES["bubble"], ROLES["crash"]])
    wrong = misprint(exchange, ROLES["bubble"], 2, factor)
    nights = [site.night(ago(back)).night for back in (3, 2, 1, 0)]
    news = [
        [*(change.kind for change in night.changes), *(event.kind for event in night.events)]
        for night in nights
    ]
    told = {
        0.1: [["burst"], ["opened", "restored"]],
        10: [[], []],
        100: [["interrupted"], ["opened", "restored"]],
    }
    assert [[kind for kind in kinds if kind != "withdrawn"] for kinds in news[1:]] == [*told[factor], []]
    (alert,) = site.rows("alerts")
    assert (alert["closed"], alert["peak_close"] == wrong, site.statuses()[named("bubble")]) == (
        None,
        False,
        "alert",
    )
    assert [(note.kind, note.day) for note in nights[-1].notes] == [("bad-print", ago(2))]
    assert wrong in [row["close"] for row in site.rows("prices", first=ago(2), last=ago(2))]
    assert "bad print" in (site.home / "reports" / f"{ago(1)}.html").read_text()
    filled = site.twin("filled")
    filled.backfill(ago(3))
    assert site.everything() == filled.everything()
    again = report_again(site.settings, ago(2), send=False).night
    assert (again.changes, again.surge_changes) == (nights[1].changes, nights[1].surge_changes)


@pytest.mark.parametrize("factor", [0.1, 10])
def test_an_old_bad_print_hides_no_alert(site, exchange, factor):
    misprint(exchange, ROLES["bubble"], 200, factor)
    night = site.watch(symbols=[ROLES["bubble"]]).night().night
    assert (night.assets[0].result.status, night.day) == ("alert", DAY)
    assert [(note.kind, note.day) for note in night.notes] == [("bad-print", ago(200))]
