from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stadf.model.records import Cause, Measurement, Reason, Verdict
from stadf.report.text.reasons import in_words
from stadf.rules.episodes.alerts import follow_alerts
from stadf.rules.status import full_reason, judge
from stadf.settings import AlertRule

START = date(2021, 1, 1)
STRONG, MIDDLING, WEAK = 0.01, 0.10, 0.11


def result(offset, p_live, close=100.0, **fields):
    """`p_live` None is an untested day."""
    base = Measurement(
        START + timedelta(offset), 365, "", Cause.STALE, Reason("stale", {"last": "2020-12-31"})
    )
    if p_live is not None:
        base = base._replace(
            cause=None, why=None, p_live=p_live, p_corrected=0.5, close=close, peak_close=100.0
        )
        base = base._replace(runup_start=date(2020, 10, 1), runup_close=40.0, peak_day=START)
    return base._replace(**fields)


def worded(found, alert=None):
    status, reason = judge(found, alert, 0.05)
    verdict = Verdict(found.day, found.day, status, reason, "", found.cause, False, alert and alert.opened)
    return status, in_words(full_reason(verdict, found, 0.05))


def life(*days, **rule):
    rows = [day if isinstance(day, Measurement) else result(offset, day) for offset, day in enumerate(days)]
    return [
        ((alert.opened - START).days, alert.closed and (alert.closed - START).days, alert.outcome)
        for alert in follow_alerts(rows, AlertRule(**rule)).episodes
    ]


def test_it_opens_on_the_second_strong_day_running():
    assert life(STRONG, 0.011, STRONG) == []
    assert life(WEAK, STRONG, STRONG) == [(2, None, None)]
    assert life(STRONG, open_days=1) == [(0, None, None)]


def test_it_opens_only_near_the_peak():
    assert life(result(0, STRONG, 85.0), result(1, STRONG, 85.0)) == [(1, None, None)]
    assert life(result(0, STRONG, 84.9), result(1, STRONG, 85.0)) == []


def test_an_untested_or_missing_day_neither_opens_nor_fades():
    assert life(STRONG, None, STRONG) == []
    assert life(result(0, STRONG), result(2, STRONG)) == []
    assert life(STRONG, STRONG, *[WEAK] * 4, None, *[WEAK] * 4) == [(1, None, None)]


def test_it_fades_after_five_weak_days():
    assert life(STRONG, STRONG, *[WEAK] * 4, MIDDLING, *[WEAK] * 5) == [(1, 11, "faded")]


def test_it_bursts_30_percent_below_the_highest_close():
    rise = [STRONG, STRONG, result(2, MIDDLING, 200.0)]
    assert life(*rise, result(3, MIDDLING, 140.1)) == [(1, None, None)]
    assert life(*rise, result(3, MIDDLING, 140.0)) == [(1, 3, "burst")]


def test_a_redenomination_is_not_a_burst():
    broken = result(2, None, cause=Cause.SHORT, break_day=START + timedelta(2))._replace(close=0.1)
    assert life(STRONG, STRONG, broken) == [(1, 2, "interrupted")]


def test_an_alert_does_not_outlive_its_prices_for_ever():
    assert life(STRONG, STRONG, *[None] * 30, MIDDLING) == [(1, None, None)]
    assert life(STRONG, STRONG, *[None] * 40) == [(1, 32, "interrupted")]
    assert life(STRONG, STRONG, result(90, MIDDLING)) == [(1, 32, "interrupted")]


@given(
    st.lists(
        st.tuples(st.sampled_from([STRONG, STRONG, WEAK, WEAK, MIDDLING]), st.floats(65, 110)), min_size=30
    )
)
def test_it_equals_the_rule_as_written(days):
    expected, opened = [], None
    for today in range(len(days)):
        last_two, last_five = days[max(0, today - 1) : today + 1], days[max(0, today - 4) : today + 1]
        if opened is None:
            if len(last_two) == 2 and all(p <= 0.01 and close >= 85 for p, close in last_two):
                opened = today
            continue
        burst = days[today][1] <= 0.7 * max(100, *(close for _, close in days[opened + 1 : today + 1]))
        if burst or (len(last_five) == 5 and all(p > 0.10 for p, _ in last_five)):
            expected.append((opened, today, "burst" if burst else "faded"))
            opened = None
    expected += [(opened, None, None)] * (opened is not None)
    assert life(*(result(offset, *day) for offset, day in enumerate(days))) == expected


@pytest.mark.parametrize(
    ("fields", "status", "words"),
    [
        ({"p_live": 0.05, "p_corrected": 0.01, "direction": "down"}, "watch", "The rise since 2020-10-01"),
        ({"p_corrected": 0.05, "direction": "up", "p_sadf": 0.01}, "watch", "corrected p = 0.050"),
        ({"p_corrected": 0.05, "direction": "down", "p_sadf": 0.01}, "falling", "The fall from"),
        ({"p_sadf": 0.05}, "explained", "SADF rejects, but"),
        (
            {"p_gsadf": 0.01, "p_stadf": 0.01, "p_gstadf": 0.01},
            "explained",
            "GSADF, STADF and GSTADF reject,",
        ),
        ({"p_sadf": 0.051}, "clear", "No test rejects at the 5% level."),
    ],
)
def test_the_first_status_that_applies_wins(fields, status, words):
    found, reason = worded(result(0, 0.5)._replace(**fields))
    assert found == status
    assert words in reason


def test_an_untested_day_in_alert_says_both():
    alert = follow_alerts([result(0, STRONG), result(1, STRONG)], AlertRule()).episodes[0]
    why = "Prices are stale: the last close is from 2020-12-31."
    assert worded(result(2, None), alert) == (
        "alert",
        f"An alert is open since 2021-01-02. Not tested today. {why}",
    )
    assert worded(result(2, None)) == ("untested", why)


def test_a_collapsed_rise_is_not_called_current():
    _, words = worded(result(0, 0.01, close=45.0))
    assert words.startswith("The rise from 2020-10-01 to 2021-01-01 was faster")
    assert words.endswith("the price is now 55% below that peak.")


@pytest.mark.parametrize("wrong", [10.0, 1000.0])
def test_what_a_bad_print_did_is_undone_at_the_next_close(wrong):
    rows = [result(0, STRONG), result(1, STRONG), result(2, MIDDLING, wrong), result(3, MIDDLING, 101.0)]
    assert follow_alerts(rows, AlertRule()).episodes[0].outcome == "burst"
    mended = follow_alerts(rows, AlertRule(), bad_prints={rows[2].day})
    assert [(alert.closed, alert.peak_value) for alert in mended.episodes] == [(None, 101.0)]
    assert (rows[2].day in mended.open_on, rows[3].day in mended.open_on) == (wrong > 100, True)


def test_a_delisting_ends_an_alert_on_its_day():
    rows = [result(0, STRONG), result(1, STRONG), result(2, None), result(3, None)]
    (alert,) = follow_alerts(rows, AlertRule(), stops=[rows[3].day]).episodes
    assert (alert.closed, alert.outcome) == (rows[3].day, "interrupted")


def test_each_state_is_kept_with_the_days_on_which_it_was_known():
    rows = [result(0, STRONG), result(1, STRONG), result(2, MIDDLING, 10.0), result(3, MIDDLING, 101.0)]
    days = [row.day for row in rows]
    versions = follow_alerts(rows, AlertRule(), bad_prints={days[2]}).versions
    assert [(state.peak_value, state.outcome, first, until) for state, first, until in versions] == [
        (100, None, days[1], days[1]),
        (100, "burst", days[2], days[2]),
        (101, None, days[3], None),
    ]
