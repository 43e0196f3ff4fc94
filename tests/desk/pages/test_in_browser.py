"""The desk in Chromium, on a phone's screen, as readers use it."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from stadf.report.text.formats import price, spoken_day
from tests.support.books import coin
from tests.support.mail_server import MailServer
from tests.support.prefect_services import wait_for
from tests.support.site import DAY, ago, named

BUBBLE = coin("bubble")
PHONE, DESKTOP = {"width": 390, "height": 844}, {"width": 1280, "height": 900}


@pytest.fixture
def mail():
    """Playwright runs an event loop in this thread, so the server starts and stops in another."""
    with ThreadPoolExecutor(1) as thread:
        server = thread.submit(MailServer().__enter__).result()
        yield server
        thread.submit(server.__exit__).result()


@contextmanager
def opened(browser, desk, token=None, **options):
    """A page, signed in if there is a token. It fails on a script's error, or on what the policy blocks."""
    context = browser.new_context(base_url=desk.url, **{"viewport": PHONE} | options)
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
    page.on("request", lambda sent: sent.url.startswith((desk.url, "data:")) or faults.append(sent.url))
    if token:
        page.goto("/sign-in")
        page.locator("#token").fill(token)
        page.get_by_role("button", name="Sign in").click()
    try:
        yield page
    finally:
        context.close()
    assert faults == []


def tab_to(page, target):
    for _ in range(60):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    pytest.fail(f"The Tab key does not reach {target}.")


def close_on(desk, day):
    rows = desk.site.rows("prices", first=day, last=day)
    return price(next(row["close"] for row in rows if row["asset"] == named("bubble")))


def test_a_reader_signs_in_by_mail_and_decides_by_keyboard_alone(browser, own_desk, mail):
    own_desk.site.mail_to(mail)
    with opened(browser, own_desk) as page:
        page.goto("/")
        tab_to(page, page.get_by_label("Your mail address"))
        page.keyboard.type("alpha@example.com\n")
        expect(page.locator("h1")).to_have_text("Look in your mail")
        wait_for(lambda: mail.envelopes, "the link", 30)
        page.goto(re.search(r"http\S+", mail.messages[-1].get_body(("plain",)).get_content())[0])
        expect(page.get_by_role("button", name="Open the desk")).to_be_focused()
        page.keyboard.press("Enter")
        waiting = page.locator("#awaiting > .rows a", has_text=f"Alert {BUBBLE}")
        expect(waiting).to_have_count(1)
        tab_to(page, waiting)
        page.keyboard.press("Enter")
        tab_to(page, page.get_by_label("What did you decide?"))
        page.keyboard.type("<b>Halve</b> it")
        tab_to(page, page.get_by_role("button", name="Record the decision"))
        page.keyboard.press("Enter")
        expect(page.get_by_role("status")).to_contain_text("recorded, for the book alpha")
        expect(page.locator(".decision p")).to_have_text("<b>Halve</b> it")
        tab_to(page, page.get_by_role("link", name="Back to tonight"))
        page.keyboard.press("Enter")
        expect(page.locator("#awaiting summary")).to_have_text("1 acknowledged")
        expect(waiting).to_have_count(0)
        tab_to(page, page.get_by_role("button", name="Sign out"))
        page.keyboard.press("Enter")
        expect(page.locator("h1")).to_have_text("Sign in")
    (made,) = own_desk.site.rows("decisions")
    assert (made["by"], made["book"], made["decision"]) == ("alpha@example.com", "alpha", "<b>Halve</b> it")


def test_any_day_of_a_chart_is_read_by_keys_mouse_and_touch(browser, desk):
    with opened(browser, desk, desk.token("chartist"), has_touch=True) as page:
        page.get_by_label("Find a coin").focus()
        expect(page.locator("#coin-names option", has_text=BUBBLE)).to_have_count(1)
        page.goto(f"/coins/{BUBBLE}?span=3m")
        chart, reading = page.get_by_role("slider"), page.locator(".reading b")

        def shows(day):
            expect(reading).to_have_text([spoken_day(day), close_on(desk, day)])

        def place_of(days_ago):
            box, whole = chart.locator("> svg").bounding_box(), chart.bounding_box()
            return {"x": box["x"] - whole["x"] + box["width"] * (1 - days_ago / 91), "y": 60}

        for key, day in (("Home", ago(91)), ("PageUp", ago(61)), ("End", DAY), ("ArrowLeft", ago(1))):
            chart.press(key)
            shows(day)
        chart.hover(position=place_of(40))
        shows(ago(40))
        chart.tap(position=place_of(10))
        shows(ago(10))
        page.get_by_role("link", name="Open this day").tap()
        expect(page.locator(".dateline")).to_have_text(f"Close of {spoken_day(ago(10))}, UTC")
        expect(page.get_by_role("link", name="3 months")).to_have_attribute("aria-current", "true")


def test_every_page_and_form_works_without_script(browser, desk):
    with opened(browser, desk, desk.token("purist"), java_script_enabled=False) as page:

        def follow(name):
            page.get_by_role("link", name=name).first.click()

        def press(name):
            page.get_by_role("button", name=name).click()

        dateline, title = page.locator(".dateline"), page.locator("h1")
        follow("The day before")
        expect(dateline).to_contain_text(spoken_day(ago(1)))
        page.get_by_label("Day", exact=True).fill(str(ago(5)))
        press("Show")
        page.get_by_label("Find a coin").fill(BUBBLE.lower())
        page.keyboard.press("Enter")
        expect(page.locator(".reading b")).to_have_text([spoken_day(ago(5)), close_on(desk, ago(5))])
        follow("Go to the latest")
        follow("alpha")
        expect(page.locator("#positions")).to_contain_text("9,000")
        follow("Market")
        page.locator(".tiles a", has_text="Untested").click()
        expect(page.locator("#verdicts tbody th")).to_have_text([f"{coin('stablecoin')}/USDT"])
        follow("Episodes")
        page.get_by_text("Filter").click()
        page.get_by_label("Kind").select_option("limit")
        press("Apply")
        page.locator(".rows a").click()
        page.get_by_label("What did you decide?").fill("Sell down.")
        page.get_by_label("Until").fill(str(ago(-7)))
        press("Record the decision")
        expect(page.locator(".decision")).to_contain_text(f"until {spoken_day(ago(-7))}")
        follow("Mail")
        page.get_by_text("Filter").click()
        page.get_by_label("Book").select_option("zephyr")
        press("Apply")
        page.locator(".rows a").first.click()
        expect(page.locator(".terms")).to_contain_text("zephyr@example.com")
        follow("Review")
        page.get_by_label("From", exact=True).fill(str(ago(1)))
        page.get_by_label("For", exact=True).select_option("alpha")
        press("Review")
        expect(title).to_have_text(f"Review of {spoken_day(ago(1))} to {spoken_day(DAY)}")
        expect(page.locator(".review .terms")).to_contain_text("The book alpha")
        follow("Health")
        expect(page.locator(".rows").first).to_contain_text(f"Nightly, {spoken_day(DAY)}")


def test_a_page_that_was_left_open_says_so(browser, desk):
    with opened(browser, desk, desk.token("sleeper")) as page:
        page.clock.install(time=time.time())
        page.goto("/health")
        expect(page.locator("#left-open")).to_be_hidden()
        page.clock.fast_forward("02:00:00")
        expect(page.locator("#left-open")).to_be_visible()


def faults_in(page, paths):
    """What does not fit the screen, and what axe-core finds serious."""
    found = []
    for path in paths:
        page.goto(path)
        page.evaluate("document.querySelectorAll('details').forEach((one) => (one.open = true))")
        if page.evaluate("document.documentElement.scrollWidth") > page.viewport_size["width"]:
            found.append((path, "wider than the screen"))
        found += [
            (path, fault["id"], fault["nodes"][0]["html"])
            for fault in Axe().run(page).response["violations"]
            if fault["impact"] in ("serious", "critical")
        ]
    return found


def first_of(page, listing):
    page.goto(listing)
    return page.locator(".rows a").first.get_attribute("href")


def test_the_main_pages_fit_a_phone_and_pass_axe(browser, desk):
    with opened(browser, desk, desk.token("walker")) as page:
        assert faults_in(page, ["/", "/market", first_of(page, "/episodes?kind=alert")]) == []


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("viewport", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_every_page_fits_the_screen_and_passes_axe(browser, desk, viewport, scheme):
    token = desk.token(f"auditor {viewport['width']} {scheme}")
    with opened(browser, desk, token, viewport=viewport, color_scheme=scheme) as page:
        paths = [
            "/",
            "/market",
            "/coins",
            f"/coins/{BUBBLE}",
            "/books",
            "/books/zephyr",
            "/review",
            "/health",
        ]
        for listing in ("/episodes?kind=alert", "/messages"):
            paths += [listing, first_of(page, listing)]
        assert faults_in(page, [*paths, "/sign-in", "/coins/NONE"]) == []
