"""Crashes, rallies, depegs and the book's move, in the subject and on the first screen."""

from dataclasses import replace

import numpy as np
import pytest

from stadf.market.holdings import Book, Position
from stadf.model.episodes import Outcome
from stadf.model.night import Event
from stadf.model.records import Prices
from stadf.report.nightly.render import render_night
from stadf.report.nightly.shared_work import SharedWork
from stadf.report.nightly.view import View
from stadf.report.text.book_move import gist
from tests.support.made_up_nights import (
    DAY,
    ago,
    asset,
    ending,
    holding,
    losing,
    loss_change,
    market,
    night,
    opening,
    with_move,
)
from tests.support.page_text import Page, everywhere, table_rows

CALM = replace(asset("CALM/USD"), fall_odds=0.1)


def held(**quantities):
    return Book(tuple(Position(coin, quantity) for coin, quantity in quantities.items()))


def test_a_loss_leads_the_subject_and_its_amount_stays_in_the_mail():
    luna, new = losing("LUNA/USD"), asset("NEW/USD", "alert", opened=0)
    changes = (opening(new), loss_change(luna, "worsened"))
    plain = night(CALM, new, luna, episode_changes=changes, market=market(), book=held(LUNA=1, CALM=9))
    rendered = render_night(with_move(plain, -412_345, large_loss=True), None)
    assert rendered.subject == (
        "2021-02-20: 1 crash worsened (LUNA), holdings down 41%, market in alert, 1 new bubble alert (NEW)"
    )
    for text in everywhere(rendered):
        assert "Down 412,345 USD (41% of gross) in a day: LUNA -412,395." in text
        assert "Net value went from 900,000 to 487,655 USD." in text
        assert "10% of 4,500 USD is in a crash." in text
    assert "down 41%" in rendered.summary
    assert not any("412" in text for text in (rendered.summary, rendered.line.headline))


def test_a_move_is_said_to_be_of_gross_only_where_that_is_not_the_net():
    [book] = with_move(night(CALM, book=held(CALM=9)), -120_000).books
    assert gist(book.move, DAY) == "Down 120,000 USD (12% of gross) in a day"
    assert gist(replace(book.move, net=book.move.gross), DAY) == "Down 120,000 USD (12%) in a day"


def test_a_held_coin_in_a_crash_still_shows_the_watch_that_the_books_text_counts():
    luna = losing("LUNA/USD", status="watch")
    view = View(night(luna, episode_changes=(loss_change(luna),), book=held(LUNA=1)))
    assert view.book.totals[0].lead == "100% of 450 USD is on watch."
    assert [badge.label for badge in view.table.lines[0].badges] == ["New crash", "Watch"]
    assert "so shares can overlap" in " ".join(view.book.notes)
    assert "overlap" not in " ".join(View(night(CALM, book=held(CALM=1))).book.notes)


def test_a_large_loss_with_no_crash_names_its_cause():
    plain = night(CALM, asset("LUNA/USD"), book=held(LUNA=1, CALM=9))
    assert View(with_move(plain, -120_000, large_loss=True)).subject.endswith(": holdings down 12% (LUNA)")
    small = render_night(with_move(plain, -99_600, left_out={"ODD": "break"}), None)
    assert small.subject.endswith(": no price for 1 held coin (ODD)")
    assert all("Down 99,600 USD (9.9% of gross) in a day" in text for text in everywhere(small))
    assert all("The move leaves out ODD (its prices broke)." in text for text in everywhere(small))


def test_the_firm_is_told_which_book_lost():
    plain = holding(night(CALM, asset("LUNA/USD")), alpha=held(LUNA=3), beta=held(LUNA=-2, CALM=1))
    lost = replace(plain, books=(with_move(plain, -300_000, large_loss=True).books[0], plain.books[1]))
    rendered = render_night(lost, None)
    assert rendered.subject.endswith(": alpha down 30% (LUNA)")
    assert all("Down 300,000 USD (30% of gross) in a day" in text for text in everywhere(rendered))
    _, alpha, _, beta, _ = table_rows(rendered.html, "books")
    assert (alpha, beta[:2]) == (
        ["alpha 1,350 USD", "-30% -300,000 USD", "0%", "0%"],
        ["beta 1,350 USD", "\u2013"],
    )
    assert View(lost).table.lines[0].held.text == "1,350 USD and -900 USD"


def test_a_collapsed_position_is_named_though_it_is_now_the_smallest():
    coins = [*(losing(f"C{k}/USD") for k in range(8)), losing("LUNA/USD", day=-0.99)]
    book = held(**{f"C{k}": 100 - k for k in range(8)}, LUNA=0.001)
    view = View(night(*coins, episode_changes=tuple(map(loss_change, coins)), book=book))
    assert view.subject.endswith(": 9 new crashes (LUNA, C0, C1, C2, C3…)")
    assert view.stories[0].name == "LUNA"


def test_a_new_alert_is_told_in_full_among_many_crashes():
    coins, new = [losing(f"C{k}/USD") for k in range(40)], asset("NEW/USD", "alert", opened=0)
    book = held(**{item.coin: 1 for item in coins})
    rendered = render_night(
        night(*coins, new, episode_changes=(*map(loss_change, coins), opening(new)), book=book), None
    )
    assert "1 new bubble alert (NEW)" in rendered.subject
    assert all("The alert opened on 20 Feb 2021" in text for text in everywhere(rendered))


def test_other_readers_get_a_count():
    coins = [losing(f"C{k}/USD") for k in range(3)]
    others = (loss_change(coins[0]), loss_change(coins[1]), loss_change(coins[2], "worsened"))
    rendered = render_night(night(CALM, *coins, other_changes=others, book=held(CALM=1)), None)
    assert rendered.subject.endswith(": no bubble alert, 3 in a crash")
    for text in everywhere(rendered)[1:]:
        assert "Elsewhere: 2 new crashes, 1 crash worsened." in text
        assert "C0" not in text


def test_a_short_is_hurt_by_a_rally_and_has_no_odds_of_a_fall():
    doge = replace(losing("DOGE/USD", "rally", start=100.0, day=2.0), fall_odds=0.65)
    view = View(night(CALM, doge, episode_changes=(loss_change(doge),), book=held(DOGE=-9, CALM=1)))
    assert view.subject.endswith(": 1 new rally (DOGE)")
    assert [(line.name, line.odds, line.place) for line in view.table.lines] == [
        ("DOGE", "short", ""),
        ("CALM", "10%", "2nd"),
    ]
    assert "odds" not in view.book.at_stake and view.book.lines[0].fall_odds is None


def test_high_odds_on_a_held_coin_are_listed_and_never_set_against_the_usual():
    rendered = render_night(
        night(CALM, replace(asset("CHZ/USD"), fall_odds=0.59), book=held(CHZ=1, CALM=9)), None
    )
    for text in everywhere(rendered):
        assert "High odds of a fall, with no alert or surge: CHZ 60%." in text
        assert "usual" not in text.replace("The usual ones", "")


@pytest.mark.parametrize(("moved", "named"), [("USDC", "USDC"), ("USDT", "USDT"), (None, "USDC or USDT")])
def test_a_depeg_names_the_peg_that_moved(moved, named):
    peg = replace(
        losing("USDC/USDT", "depeg", start=500.0, status="untested", cause="pegged"), moved_peg=moved
    )
    view = View(night(CALM, peg, episode_changes=(loss_change(peg),)))
    assert view.subject.endswith(f": 1 new depeg ({named})")
    assert view.updates[0].names == [named]
    assert view.expected == ""


def test_an_open_crash_is_never_an_all_clear_until_the_price_is_back():
    deep, back = (
        night(losing("X/USD", start=start, day=0, opened=9), book=held(X=1)) for start in (1000.0, 460.0)
    )
    assert View(deep).subject.endswith(": 1 held coin in a crash (X)")
    assert View(deep).book.totals[0].lead == "100% of 450 USD is in a crash."
    assert "held coin" not in View(back).subject
    assert View(back).table.lines[0].badges == [("none", "Past crash")]


@pytest.mark.parametrize(("high", "label"), [(650.0, "Crash"), (500.0, "Past crash")])
def test_a_crash_is_not_past_while_the_price_falls_from_a_later_high(high, label):
    # So stood DOGE on 18 May 2021: above where April's crash began, and 31% below its new high.
    doge = replace(losing("DOGE/USD", start=400.0, day=0, opened=20), month_range=(250.0, high))
    assert [badge.label for badge in View(night(doge, book=held(DOGE=1))).table.lines[0].badges] == [label]


@pytest.mark.parametrize(
    ("kind", "start", "month", "ending"),
    [
        ("crash", 500.0, (250.0, 900.0), "It is 50% below its highest close of the last 30 days."),
        ("crash", 900.0, (250.0, 900.0), "is 50% below its high of 31 Jan 2021."),
        ("crash", 400.0, (250.0, 450.0), "is 12% above its high of 31 Jan 2021."),
        ("rally", 400.0, (150.0, 600.0), "It is 200% above its lowest close of the last 30 days."),
        ("rally", 150.0, (300.0, 600.0), "is 200% above its low of 31 Jan 2021."),
    ],
)
def test_a_second_move_within_an_open_episode_is_told_in_full(kind, start, month, ending):
    coin = replace(losing("DOGE/USD", kind, start=start, day=0, opened=20), month_range=month)
    [row] = View(night(coin, book=held(DOGE=1 if kind == "crash" else -1))).rows
    assert row.loss_sentence(coin.episodes[kind]).endswith(ending)


def test_a_crash_that_opens_on_the_day_that_another_fades_is_news():
    doge = losing("DOGE/USD")
    old = doge.episodes["crash"]._replace(opened=ago(31), closed=DAY, outcome=Outcome.FADED)
    changes = (loss_change(doge)._replace(transition="faded", episode=old), loss_change(doge))
    view = View(night(doge, episode_changes=changes, book=held(DOGE=1)))
    assert view.subject.endswith(": 1 new crash (DOGE)")
    assert [update.label for update in view.updates] == ["New crash", "Crash faded"]


def test_a_corrected_close_is_told():
    [update] = View(night(CALM, events=(Event(CALM.asset, DAY, "corrected"),))).updates
    assert (update.label, update.names) == ("Close corrected", ["CALM/USD"])


def test_nothing_is_measured_or_drawn_across_a_break():
    days = np.arange(np.datetime64(ago(120)), np.datetime64(ago(-1)))
    closes = np.concatenate((np.geomspace(150, 750, 112), np.geomspace(400, 0.001, 5), np.full(4, 450.0)))
    item = asset("LUNA/USD", "untested", "short")
    item = replace(item, detail=replace(asset("X", "explained").detail, prices=Prices(days, closes, closes)))
    burst = ending(item)._replace(day=ago(8))
    [story] = View(night(item, CALM, since=ago(10), episode_changes=(burst,))).stories
    assert "450" not in story.sentence + story.price_chart.alt
    assert "At its last close" in story.sentence


def test_audiences_share_a_row_only_where_they_would_see_the_same():
    luna, shared = losing("LUNA/USD"), SharedWork()
    long = night(CALM, luna, episode_changes=(loss_change(luna),), book=held(LUNA=1))
    other = night(CALM, luna, other_changes=(loss_change(luna),), book=held(CALM=1))
    for one in (long, other, long):
        assert render_night(one, None, shared=shared).page == render_night(one, None).page
    assert "The crash opened" not in Page(render_night(other, None, shared=shared).page).text
    rows = [{row.name: row for row in View(one, shared).rows} for one in (long, other)]
    assert rows[0]["CALM/USD"] is not rows[0]["LUNA/USD"] is not rows[1]["LUNA/USD"]
    assert View(long, shared).rows == View(long, shared).rows
