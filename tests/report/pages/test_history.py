"""`stadf history`, from a backfill to the page in Chromium."""

import re
import shutil
from datetime import timedelta

import pytest

from stadf.flows.cli import execute
from stadf.market.practice import BOOM, ROLES, PracticeExchange, simulated_market
from stadf.model.episodes import LOSSES
from stadf.model.records import Status
from stadf.report.text.formats import spoken_day
from stadf.store.db.connection import open_database
from tests.support.page_text import Page
from tests.support.site import DAY, Site, ago, named

FIRST = ago(44)
HOSTILE = "<img src=x onerror=alert(1)>\"'&{{ 7 * 7 }}</script>"


@pytest.fixture(scope="module")
def backfilled(tmp_path_factory):
    market = simulated_market(DAY, boom=True)
    with PracticeExchange(market) as exchange:
        site = Site(tmp_path_factory.mktemp("past"), exchange)
        site.watch(symbols=[BOOM, *ROLES.values()]).backfill(FIRST)
    return site


@pytest.fixture
def past(backfilled):
    """A copy of a home in which only a backfill has run."""
    site = backfilled.twin("past-copy")
    shutil.copytree(backfilled.home, site.home, dirs_exist_ok=True)
    yield site
    shutil.rmtree(site.home)


@pytest.fixture
def history(capsys):
    def history(site, *arguments):
        status = execute(site.command("history", *arguments)[1:])
        return status, *capsys.readouterr()

    return history


def written(site, name="history"):
    return (site.home / "reports" / f"{name}.html").read_text(encoding="utf-8")


def rows(site):
    found = re.findall(r"(?s)<details.*?</details>", written(site))
    return {Page(row).all("details")[0]["data-name"]: row for row in found}


def drawn(html):
    """The status of each day of the first strip, and its days in a surge."""
    strip = re.search(r'(?s)<svg class="strip".*?</svg>', html)[0]
    cells = [
        (FIRST + timedelta(int(start) + n), path["class"])
        for path in Page(strip).all("path")
        for start, length in re.findall(r"M(\d+) \d+h(\d+)", path["d"])
        for n in range(int(length))
    ]
    return sorted(cell for cell in cells if cell[1] in set(Status) | {"unwatched"}), {
        d for d, kind in cells if kind == "surge"
    }


def test_the_page_shows_what_the_exports_hold(past, history):
    status, out, _ = history(past)
    assert status == 0 and out.endswith(f"Page: {past.home / 'reports' / 'history.html'}\n")
    assert {"href": "history.html"} in Page(written(past, "index")).all("a")
    results, shown = past.rows("results"), rows(past)
    assert len(shown) == 8 and any(row["surge"] for row in results)
    for name, html in shown.items():
        mine = [row for row in results if row["asset"] == name]
        assert drawn(html) == (
            [(r["day"], r["status"]) for r in mine],
            {r["day"] for r in mine if r["surge"]},
        )
    assert drawn(written(past))[0] == [(row["day"], row["status"]) for row in past.rows("market")]
    assert "Burst on 30 Jun 2024" in Page(shown[named("burst")]).text
    assert "Too early to tell" in Page(shown[f"binance:{BOOM}"]).text
    assert "Untested for 45 days. Too little history" in Page(shown[named("young")]).text
    assert "Simulated prices" in written(past) and 'class="warning"' not in written(past)


def test_a_range_narrows_the_page_but_not_what_followed(past, history):
    assert history(past, "--asset", ROLES["burst"].lower(), "--from", "2000-01-01", "--to", ago(5))[0] == 0
    text = Page(written(past)).text
    assert list(rows(past)) == [named("burst")]
    assert "History, 17 May 2024 to 25 Jun 2024" in text and "1 of 8 stored assets" in text
    assert "Burst on 30 Jun 2024" in text
    assert history(past, "--from", DAY, "--to", DAY)[0] == 0


@pytest.mark.parametrize(
    ("settings", "arguments", "words"),
    [
        ({}, ["--asset", "SIM_BUBLE/USDT"], f"The nearest is {named('bubble')}"),
        ({}, ["--to", "2020-01-01"], f"the scored days run from {FIRST} to {DAY}"),
        ({}, ["--from", DAY, "--to", FIRST], "Swap --from and --to"),
        (
            {"alerts": {"open_days": 3}},
            [],
            f"other settings. Score them again with `stadf backfill --from {FIRST}`",
        ),
        ({"analysis": {"windows": [180]}}, [], "analysis.windows = [365], not [180]"),
    ],
)
def test_nothing_to_show_is_an_error_that_names_the_remedy(past, history, settings, arguments, words):
    status, _, err = history(past.configure(**settings), *arguments)
    assert status == 2 and words in err
    assert not (past.home / "reports" / "history.html").exists()


def test_an_empty_home_says_how_to_start(site, history):
    status, _, err = history(site)
    assert status and "There is no database" in err
    site.sql("SELECT 1")
    status, _, err = history(site)
    assert status == 2 and "No day has been scored yet" in err


def test_a_new_window_and_unfinished_work_are_owned_up_to(past, history):
    past.sql(f"INSERT INTO pending_verdicts VALUES (1, 1, 365, '{FIRST}')")
    status, _, err = history(past.configure(analysis={"windows": [180, 365]}))
    for text in (" ".join(err.split()), Page(written(past)).text):
        assert status == 0 and "The 180-day window has no past yet" in text and "left days to judge" in text


@pytest.mark.parametrize(
    "database_url", ["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)], indirect=True
)
def test_it_reads_beside_a_writer_and_keeps_the_nights_in_the_index(site, database_url, history):
    site.configure(database_url=database_url, compute={"lock_timeout": 0}).watch(symbols=[ROLES["young"]])
    site.backfill(ago(3), ago(3))
    site.backfill(DAY)
    site.night()
    with open_database(site.settings, "write"):
        assert history(site)[0] == 0
        assert "between the scored days" in history(site, "--from", ago(2), "--to", ago(1))[2]
    assert "The index needs 5 coins" in Page(written(site)).text
    assert [kind for _, kind in drawn(rows(site)[named("young")])[0]].count("unwatched") == 2
    assert {link["href"] for link in Page(written(site, "index")).all("a")} == {"history.html", f"{DAY}.html"}


def test_a_template_can_be_extended_and_a_broken_one_spoils_nothing(past, history):
    (past.home / "templates").mkdir()
    template = past.home / "templates" / "history.html"
    template.write_text('{% extends "stadf/history.html" %}{% block guide %}Ask the desk.{% endblock %}')
    assert history(past)[0] == 0
    template.write_text("\n{{ nothing }}")
    status, _, err = history(past)
    assert status == 2 and f"{template}, line 2" in err
    assert "Ask the desk." in written(past)


def test_it_shows_the_crashes_and_rallies_of_the_export(past, history):
    history(past)
    shown = rows(past)
    episodes = [row for row in past.rows("episodes") if row["kind"] in LOSSES and row["asset"] in shown]
    episodes = [row for row in episodes if (row["closed"] or DAY) >= FIRST]
    assert {"crash", "rally"} <= {row["kind"] for row in episodes}
    for row in episodes:
        assert f"{row['kind'].capitalize()} {spoken_day(row['opened'])}" in Page(shown[row["asset"]]).text
        assert row["kind"] in {path["class"] for path in Page(shown[row["asset"]]).all("path")}


def test_a_desktop_reads_out_a_day_by_pointer_and_by_keyboard(past, history, browser):
    history(past, "--asset", ROLES["burst"])
    page = browser.new_page(viewport={"width": 1280, "height": 3000}, offline=True)
    page.goto((past.home / "reports" / "history.html").as_uri())
    plot, readout = page.locator("details .plot"), page.locator("#readout")
    chart = plot.locator("> svg")
    chart.hover(position={"x": chart.bounding_box()["width"] * 40.5 / 45, "y": 50})
    assert readout.inner_text().startswith("26 Jun 2024: alert")
    for keys, told in ((["End", *["ArrowLeft"] * 3], "27 Jun 2024: alert"), (["Home"], "17 May 2024: ")):
        for key in keys:
            plot.press(key)
        assert readout.is_visible() and readout.inner_text().startswith(told)
    page.close()


def test_it_works_offline_on_a_phone_and_names_stay_text(past, history, browser):
    name = f"file:{HOSTILE}".replace("'", "''")
    past.sql(f"UPDATE assets SET name = '{name}' WHERE name = '{named('burst')}'")
    history(past)
    address, problems, requests = (past.home / "reports" / "history.html").as_uri(), [], []
    page = browser.new_page(viewport={"width": 390, "height": 800}, offline=True)
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    page.get_by_label("Order").select_option("name")
    assert page.locator("summary").first.text_content().startswith(f"{HOSTILE} file")
    page.get_by_label("Find a coin").fill("IMG")
    assert page.locator("#shown").inner_text() == "Showing 1 of 8"
    page.locator("summary:visible").click()
    assert page.locator("h3:visible").inner_text() == f"file:{HOSTILE}"
    chart = page.locator("details:visible .plot > svg")
    chart.hover(position={"x": chart.bounding_box()["width"] * 40.5 / 45, "y": 50})
    assert page.locator("#readout").inner_text().startswith("26 Jun 2024: alert")
    page.get_by_label("Find a coin").fill("")
    page.evaluate("document.querySelectorAll('details').forEach(row => row.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert (problems, requests, page.locator("img").count()) == ([], [address], 0)
    page.close()
