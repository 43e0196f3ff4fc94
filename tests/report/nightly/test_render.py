import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stadf.model.night import DayCount, Move, Note
from stadf.model.records import Status
from stadf.report.nightly.released_view import ReleasedView
from stadf.report.nightly.render import render_index, render_night
from stadf.report.nightly.subject import CHANCE_FLAGS
from stadf.report.nightly.view import View
from stadf.settings import AlertRule, Method
from stadf.version import __version__
from tests.support.made_up_nights import DAY, ago, asset, ending, moved_by, night, opening
from tests.support.page_text import Page, everywhere

A, B = asset("A/USD", "alert", opened=0), asset("B/USD", "alert", opened=0)
OLD, CALM, GONE = asset("OLD/USD", "alert"), asset("CALM/USD"), asset("GONE/USD", "untested")
STALE = replace(asset("STALE/USD", "alert", cause="stale"), why={365: "the last price is from 2021-02-18"})
WARM = asset("WARM/USD", "watch")


def render(*assets, **fields):
    return render_night(night(*assets, **fields), None)


@pytest.mark.parametrize(
    ("assets", "changes", "news"),
    [
        ([A, B, CALM], [opening(A), opening(B), ending(CALM)], "2 new bubble alerts (A, B), 1 burst (CALM)"),
        ([A, OLD, GONE], [opening(A)], "1 new bubble alert (A), 1 alert still open (OLD), 1 asset untested"),
        ([OLD, CALM], [ending(CALM)], "1 bubble alert burst (CALM), 1 alert still open (OLD)"),
        ([OLD, CALM], [], "1 bubble alert open (OLD)"),
        ([STALE, CALM, WARM], [], "1 bubble alert open (STALE), 1 asset untested"),
        ([OLD, GONE], [], "1 of 2 assets untested, 1 bubble alert open (OLD)"),
        ([CALM], [], "no bubble alert among 1 asset"),
        ([CALM, WARM], [], "no bubble alert, 1 on watch"),
        ([CALM, WARM, GONE], [], "1 of 3 assets untested, no alert among the rest, 1 on watch"),
        ([GONE], [], "nothing was tested (1 asset untested)"),
        ([STALE], [], "nothing was tested (1 asset untested), 1 bubble alert open (STALE)"),
        ([], [], "nothing was tested (no assets)"),
    ],
)
def test_the_subject_carries_the_day_and_the_news(assets, changes, news):
    assert View(night(*assets, episode_changes=tuple(changes))).subject == f"2021-02-20: {news}"


@given(st.lists(st.sampled_from([OLD, CALM, WARM, GONE, STALE]), max_size=9), st.sampled_from([GONE, STALE]))
def test_untested_assets_come_before_any_calm_word(others, untested):
    view = View(night(*others, untested))
    assert "untested" in view.subject.partition("no alert")[0]
    assert "no bubble" not in view.subject
    assert view.warning.endswith("Untested does not mean clear.")


def test_every_medium_warns_of_untested_assets():
    rendered = render(CALM, GONE)
    for text in (*everywhere(rendered), rendered.summary):
        assert "1 of 2 assets could not be tested (GONE/USD). Untested does not mean clear." in text
        assert "Every asset was tested" not in text
    assert all("The stored reason for untested." in text for text in everywhere(rendered))


def test_an_empty_watchlist_is_no_all_clear():
    assert all("nothing was tested. Add a source" in text for text in everywhere(render()))


def test_an_untested_window_is_reported():
    long = asset("CALM/USD", "untested", window=730, reason="too many gaps").result
    rendered = render(replace(CALM, results=(CALM.result, long)))
    assert rendered.subject == "2021-02-20: 1 of 1 asset partly untested, no alert"
    assert all("730-day window only: Too many gaps." in text for text in everywhere(rendered))


def test_an_alert_says_since_when_how_far_and_how_strong():
    told = (
        "In alert since 31 Jan 2021 (20 days). At 450.00, the price is up 200% since its run-up began on "
        "22 Dec 2020, and 10% below its peak of 17 Feb 2021. "
        "Tonight's evidence is very strong (live p = 0.001)."
    )
    page, *mails = everywhere(render(OLD))
    assert told in page
    assert not any(told in text for text in mails)
    assert all(told in text for text in everywhere(render(OLD, episode_changes=(opening(OLD),))))


def test_a_watch_says_where_the_price_has_gone():
    past = asset("X", "watch", p_live=0.6, p_corrected=0.01)
    past.detail.prices.closes[-11] = 900
    now, then = (row.sentence for row in View(night(WARM, past)).rows)
    assert now.endswith("The price is up 200% since then, and 10% below its peak.")
    assert then.endswith("Since then the price has fallen 50%.")


def test_a_falling_coin_is_in_no_list_that_reassures():
    fell, rose = moved_by(asset("FELL", "explained"), -0.51), moved_by(asset("ROSE", "explained"), 0.2)
    moves = tuple(Move(item.asset, Status.WATCH, Status.EXPLAINED) for item in (fell, rose))
    rendered = render(fell, rose, moves=moves)
    explained = Page(rendered.page.partition('<section id="explained">')[2].partition("</section>")[0]).text
    assert ("ROSE" in explained, "FELL" in explained) == (True, False)
    page, *mails = everywhere(rendered)
    assert "In the last 30 days the price has fallen 51%." in page
    assert View(night(fell, rose, moves=moves)).moves == [("Now explained", ["ROSE"])]
    assert not any("FELL" in text for text in mails)
    assert [coin.name for coin in ReleasedView(night(fell, rose)).unflagged("explained")] == ["ROSE"]


def test_a_break_is_told_once():
    young = asset("NEW", "untested", cause="short", break_day=ago(5))
    notes = tuple(Note(item.asset, ago(5), "break", "the price jumped") for item in (young, CALM))
    assert View(night(young, CALM, notes=notes)).notes == [("CALM/USD", "15 Feb 2021: The price jumped.")]


def test_an_alert_that_is_losing_its_evidence_says_when_it_will_fade():
    rule = Method(alerts=AlertRule(fade_days=3))
    text = View(night(asset("X", "alert", p_live=0.4), method=rule)).rows[0].sentence
    assert "(live p = 0.40); the alert fades after 3 such nights in a row" in text


def test_a_stale_alert_dates_its_price_and_claims_no_evidence():
    prices = STALE.detail.prices
    older = replace(prices, days=prices.days[:-2], closes=prices.closes[:-2], opens=prices.opens[:-2])
    stale = replace(STALE, detail=replace(STALE.detail, prices=older))
    for text in everywhere(render(stale, CALM, episode_changes=(opening(stale),))):
        assert "At its last close, 480.00 on 18 Feb 2021, the price was up 220%" in text
        assert "It could not be tested tonight. The last price is from 18 Feb 2021." in text
        assert "Tonight's evidence" not in text


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("burst", "to a peak of 750.00 on 11 Feb 2021. At 450.00, the price is 40% below that peak."),
        ("faded", "The alert of 11 Jan 2021 faded on 20 Feb 2021, after 5 days without evidence"),
        ("interrupted", "how it ended is unknown"),
        ("withdrawn", "The alert of 11 Jan 2021 no longer stands"),
    ],
)
def test_each_ending_is_told(kind, words):
    assert all(words in text for text in everywhere(render(CALM, episode_changes=(ending(CALM, kind),))))


def test_an_alert_is_withdrawn_after_its_asset_left():
    rendered = render(CALM, episode_changes=(ending(OLD, "withdrawn"),))
    assert all("OLD/USD" in text and "no longer stands" in text for text in everywhere(rendered))


def test_an_alert_that_opened_and_burst_between_reports_is_not_shown_as_open():
    burst = ending(CALM, opened=5)
    view = View(
        night(CALM, since=ago(9), episode_changes=(burst._replace(transition="opened", day=ago(5)), burst))
    )
    assert [item.label for item in view.all_news] == ["Opened and burst"]
    assert not view.rows[0].is_new


def test_the_mail_keeps_its_order(busy):
    _, html, text = everywhere(busy)
    for body in (html.lower(), text.lower()):
        heads = ["what changed", "also open", "the news in full", "data problems", "an alert is a rise"]
        places = [body.index(head) for head in heads]
        assert places == sorted(places)


def test_the_page_says_how_many_flags_chance_would_give():
    page = Page(render(*(asset(f"C{k}") for k in range(118)), OLD, WARM, GONE).page).text
    assert "Among 120 tested assets, chance alone would put about 9 in alert or on watch" in page
    assert "tonight there are 2." in page


def test_what_an_alert_means_is_said_once(busy):
    for text in everywhere(busy):
        assert text.count("a rise too fast for its volatility to explain") == 1
        assert "surviv" not in text.lower()


def test_the_odds_grow_with_the_windows():
    twice = replace(CALM, results=(CALM.result._replace(window=180), CALM.result))
    assert "about 3 to 6 in alert" in View(night(*[twice] * 40)).chance


@pytest.mark.slow
def test_the_odds_are_those_of_random_walks():
    from stadf.stats.screen import screen

    walks = np.exp(np.random.default_rng(1).normal(0, 0.03, (3000, 366)).cumsum(axis=1))
    tests = [screen(walk, scale="log") for walk in walks]
    flags = [test.p_live <= 0.05 or (test.p_corrected <= 0.05 and test.direction == "up") for test in tests]
    assert np.mean(flags) == pytest.approx(CHANCE_FLAGS * 0.05, abs=0.012)


def test_simulated_and_revised_nights_say_so(busy):
    rendered = render(CALM, simulated=True, revision=2)
    assert rendered.subject.startswith("2021-02-20 (simulated, revised): ")
    assert all("simulated prices" in text.lower() for text in (*everywhere(rendered), rendered.summary))
    assert all("Revision 2." in text for text in everywhere(rendered))
    assert not any("simulated" in text.lower() for text in everywhere(busy))


def test_the_page_gives_charts_figures_notes_and_settings(busy):
    page = Page(busy.page)
    assert len(page.all("article")) == 7
    assert sum(svg.get("role") == "img" for svg in page.all("svg")) == 3 * 7 + 1
    for words in (
        "SADF p <0.001* statistic 2.51 GSADF p 0.11 statistic 3.12 STADF p 0.23 statistic 1.73",
        "SADF_b p 0.017* second opinion SBZ p 0.027* second opinion Sign union p 0.037*",
        "0.000008123",
        "across 2 missing days.",
        "from 51,000 to 51,200",
        "burst_drop = 0.3",
        f"stadf {__version__}, method 1, settings hash {Method().digest}",
    ):
        assert words in page.text


def test_every_link_inside_the_page_has_its_one_target(busy):
    page = Page(busy.page)
    ids = [attrs["id"] for _, attrs in page.tags if "id" in attrs]
    assert len(ids) == len(set(ids))
    assert {link["href"] for link in page.all("a")} - {f"#{name}" for name in ids} == set()


def test_an_asset_with_two_windows_is_shown_once_with_both():
    short = asset("OLD/USD", "clear", window=180).result
    rendered = render(replace(OLD, results=(short, OLD.result)))
    page = Page(rendered.page)
    assert len(page.all("article")) == sum("data-asset" in row for row in page.all("tr")) == 1
    assert "180-day window ○ Clear" in page.text
    assert [row["window"] for row in csv.DictReader(io.StringIO(rendered.csv))] == ["180", "365"]


def test_a_symbol_on_two_exchanges_names_its_exchange():
    view = View(night(asset("X/USD", source="kraken"), asset("X/USD", source="okx"), CALM))
    assert [row.name for row in view.rows] == ["CALM/USD", "kraken:X/USD", "okx:X/USD"]


def test_hostile_text_stays_text():
    evil = '<script>x</script>\n"><img src=x>{{7*7}}'
    item = asset(evil, "alert", opened=0, source="=cmd()")
    others = [asset(evil + status, status, reason=evil) for status in ("watch", "explained", "untested")]
    rendered = render(
        item,
        *others,
        episode_changes=(opening(item),),
        moves=(Move(others[0].asset, Status.CLEAR, Status.WATCH),),
        notes=(Note(item.asset, DAY, evil, evil),),
    )
    page, mail = Page(rendered.page), Page(rendered.html)
    assert (len(page.all("script")), page.all("img")) == (1, [])
    assert (mail.all("script"), [image["src"][:4] for image in mail.all("img")]) == ([], ["cid:"])
    assert all(evil.replace("\n", " ") in text for text in everywhere(rendered))
    rows = list(csv.DictReader(io.StringIO(rendered.csv, newline="")))
    assert (len(rows), rows[0]["asset"], rows[1]["reason"]) == (4, f"'=cmd():{evil}", evil)


def test_the_index_links_every_day_newest_first():
    days = [DayCount(ago(1), {Status.CLEAR: 9}), DayCount(DAY, {Status.ALERT: 2, Status.UNTESTED: 7})]
    page = Page(render_index(days, None))
    assert [link["href"] for link in page.all("a")] == [f"{day}.html" for day in (DAY, DAY, ago(1))]
    assert "Alert Surge Watch Crash Rally Depeg Untested Headline 2021-02-20 2 \u2013" in page.text
    assert "No report has been made yet" in render_index([], None)
