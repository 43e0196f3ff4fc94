"""The pages in a real Chromium."""

from contextlib import contextmanager

import pytest

from stadf.model.night import DayCount
from stadf.model.records import Status
from stadf.report.nightly.render import render_index, render_night
from tests.support.made_up_nights import DAY, asset, booming, crowded, night, opening, surging

SIDEWAYS = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.fixture
def show(browser, tmp_path):
    """Opens a page from a file, and fails on a console error or on any request but the page's own."""

    @contextmanager
    def opened(html, width=390, **options):
        path = tmp_path / "page.html"
        path.write_text(html, encoding="utf-8")
        page = browser.new_page(viewport={"width": width, "height": 800}, offline=True, **options)
        problems, requests = [], []
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        yield page
        page.close()
        assert (problems, requests) == ([], [path.as_uri()])

    return opened


def unfold(page, section="table"):
    page.locator(f"#{section} > details > summary").click()


def listed(page):
    return [name.partition("/")[0] for name in page.locator("#assets tbody th:visible").all_inner_texts()]


@pytest.mark.parametrize("width", [390, 1280])
def test_the_table_sorts_and_filters(show, busy, width):
    with show(busy.page, width) as page:
        unfold(page)
        assert listed(page) == ["NEWA", "TINY", "OLD", "WARM", "DROP", "POP", "WILD", "GONE", "CALM"]
        assert page.evaluate(SIDEWAYS) == 0
        assert page.locator("#table .scroll").evaluate("box => box.scrollWidth - box.clientWidth") == 0
        if width == 390:
            page.get_by_label("Show every column").check()
        close = page.get_by_role("button", name="Close")
        close.click()
        assert listed(page) == ["TINY", "DROP", "WARM", "WILD", "NEWA", "POP", "OLD", "CALM", "GONE"]
        close.press("Enter")
        assert listed(page) == ["CALM", "OLD", "NEWA", "POP", "WILD", "WARM", "DROP", "TINY", "GONE"]
        page.get_by_role("button", name="Live p").click()
        assert listed(page)[-3:] == ["CALM", "DROP", "GONE"]
        page.get_by_role("button", name="Asset").click()
        page.get_by_label("Find a coin").fill("w")
        assert listed(page) == ["NEWA", "WARM", "WILD"]
        page.get_by_role("combobox").select_option("alert")
        assert listed(page) == ["NEWA"]
        assert page.locator("#shown").inner_text() == "Showing 1 of 9"
        assert page.evaluate(SIDEWAYS) == 0


@pytest.mark.parametrize(
    ("text", "found"),
    [("b", ["BTC"]), ("XTZUSDT", ["XTZ"]), (" xtz-usdt", ["XTZ"]), ("usdt", []), ("binance:x", ["XTZ"])],
)
def test_the_search_goes_by_coin(show, text, found):
    assets = [asset(f"{coin}/USDT", source="binance") for coin in ("BTC", "XTZ", "ETH")]
    with show(render_night(night(*assets), None).page) as page:
        unfold(page)
        page.get_by_label("Find a coin").fill(text)
        assert listed(page) == found


def test_a_page_is_short_until_a_link_opens_something(show):
    with show(render_night(crowded(60), None).page) as page:
        assert page.evaluate("document.documentElement.scrollHeight") < 3 * 800
        page.locator(".coins a").first.click()
        assert page.locator("article:visible").count() == 1
        assert 0 < page.locator("article:visible").bounding_box()["y"] < 200


@pytest.mark.parametrize("width", [390, 1280])
def test_the_table_shows_the_odds_and_keeps_its_headings_in_sight(show, width):
    with show(render_night(crowded(60, ["clear"]), None).page, width) as page:
        unfold(page)
        page.locator("#assets tbody tr").last.scroll_into_view_if_needed()
        assert 0 < page.get_by_role("button", name="Odds").bounding_box()["y"] < 130
        assert page.evaluate(SIDEWAYS) == 0


def test_the_untested_filter_finds_an_untested_alert(show):
    stale = asset("STALE/USD", "alert", cause="stale")
    with show(render_night(night(stale, asset("CALM/USD")), None).page) as page:
        unfold(page)
        page.get_by_role("combobox").select_option("untested")
        assert listed(page) == ["STALE"]


def test_the_page_is_whole_without_javascript(show, busy):
    with show(busy.page, java_script_enabled=False) as page:
        unfold(page)
        assert len(listed(page)) == 9
        unfold(page, "alerts")
        page.locator("#alerts .asset > summary").first.click()
        assert page.locator("svg[role=img]:visible").count() == 3
        assert not page.locator("#controls").is_visible()
        page.get_by_label("Show every column").check()
        assert page.get_by_role("columnheader", name="GSTADF p").is_visible()


def test_print_shows_every_column_within_an_a4_sheet(show, busy):
    with show(busy.page, width=703) as page:
        page.emulate_media(media="print")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert page.locator("#assets th[scope=col]:visible").count() == 16
        assert page.evaluate(SIDEWAYS) == 0


def test_long_and_hostile_names_neither_run_nor_widen_a_phone(show):
    item = asset("<script>console.log(1)</script>" + "W" * 200, "alert", opened=0)
    other = asset("W" * 200, "untested", reason="x" * 900)
    rendered = render_night(night(item, other, episode_changes=(opening(item),)), None)
    index = render_index([DayCount(DAY, dict.fromkeys(Status, 500))], None)
    for html in (rendered.page, rendered.html.replace("src=", "data-src="), index):
        with show(html) as page:
            assert page.evaluate(SIDEWAYS) == 0


@pytest.fixture(scope="module")
def boom():
    return render_night(booming(), None)


def test_a_phones_first_screen_has_the_market_the_news_and_the_holdings(show, boom):
    for html in (boom.page, boom.html.replace("src=", "data-src=")):
        with show(html, color_scheme="dark") as page:
            marks = ("In a bubble alert since", "Surge burst", "is flagged:", "very strong")
            boxes = [
                page.locator(f":is(b, td):visible:text('{mark}')").first.bounding_box() for mark in marks
            ]
            bottoms = [box["y"] + box["height"] for box in boxes]
            assert bottoms == sorted(bottoms)
            assert bottoms[-1] < 844
            assert page.evaluate(SIDEWAYS) == 0


def test_a_long_name_stays_on_one_line(show):
    rendered = render_night(night(surging(asset("BROCCOLI714XYZ/USDT", "explained"))), None)
    broken = """() => {
        const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), lines = [];
        while (texts.nextNode()) {
            const at = texts.currentNode.data.indexOf("BROCCOLI714XYZ"), range = new Range();
            if (at < 0) continue;
            range.setStart(texts.currentNode, at);
            range.setEnd(texts.currentNode, at + 14);
            lines.push(range.getClientRects().length);
        }
        return Math.max(...lines);
    }"""
    for html in (rendered.page, rendered.html.replace("src=", "data-src=")):
        with show(html) as page:
            assert page.evaluate(broken) == 1
