"""What the pages say: the mail's figures, how fresh they are, and why a request was refused."""

import html
import re

import pytest
import time_machine

from stadf.report.text.formats import money, spoken_day
from tests.support.books import coin, write_book
from tests.support.desk import serving, submit
from tests.support.site import DAY, ago, body

BUBBLE = coin("bubble")
DAY_PAGES = ("/", "/market", f"/coins/{BUBBLE}", "/books", "/books/alpha")
PAGES = (*DAY_PAGES, "/coins", "/episodes", "/messages", "/review", "/health")


def words(reply, status=200):
    assert reply.status_code == status, reply.url
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", reply.text)).split())


def listed(reply, what):
    return re.findall(rf'href="(/{what}/[^"]+)"', reply.text)


@pytest.fixture(scope="module")
def firm(desk):
    return desk.client(desk.token("chief"))


@pytest.mark.parametrize("day", [ago(1), DAY])
def test_a_books_figures_are_the_mails_and_the_exports(desk, firm, day):
    shown = words(firm.get("/books/alpha", params={"as_of": str(day)}))
    mails = (one for one in desk.site.outbox() if one["To"] == "alpha@example.com")
    mailed = body(next(one for one in mails if str(day) in one["Subject"]))
    (risk,) = (row for row in desk.site.rows("risk", first=day, last=day) if row["book"] == "alpha")
    assert money(risk["var_95"]) in mailed
    figures = [risk[name] for name in ("net", "gross", "var_95", "var_99", "shortfall_95", "var_95_30d")]
    figures += [r["value"] for r in desk.site.rows("holdings", first=day, last=day) if r["book"] == "alpha"]
    assert [figure for figure in map(money, figures) if figure not in shown] == []
    assert re.search(r"(Up|Down) [\d,.]+ USDT \(.*?\) in a day", mailed)[0] in shown


def test_tonights_title_is_the_subject_of_the_readers_mail(desk, firm):
    subjects = {one["To"]: one["Subject"] for one in desk.site.outbox() if str(DAY) in one["Subject"]}
    readers = {"risk@example.com": firm, "zephyr@example.com": desk.client(desk.token("z", ["zephyr"]))}
    for address, client in readers.items():
        title = html.unescape(re.search("<title>(.*) · stadf", client.get("/").text)[1])
        assert subjects[address].endswith(title)


def test_every_page_names_its_close_and_a_missed_night(firm):
    for path in PAGES:
        with time_machine.travel(f"{ago(-1)} 08:00 +0000"):
            fresh = words(firm.get(path))
        with time_machine.travel(f"{ago(-2)} 08:00 +0000"):
            stale = firm.get(path)
        assert f"Close of {spoken_day(DAY)}" in fresh
        assert "Not up to date" not in fresh
        assert f"The night of {ago(-1)} is missing" in words(stale)
        assert stale.text.index("Not up to date") < stale.text.index("<h1")


def test_a_failed_night_is_at_the_top(own_desk):
    own_desk.site.sql(
        f"UPDATE runs SET state = 'failed', problem = 'No <i>disk</i>.' WHERE last_day = '{DAY}'"
    )
    assert f"The night of {DAY} failed. No <i>disk</i>." in words(own_desk.client(own_desk.token()).get("/"))


def test_a_past_day_says_so_and_its_links_stay_on_it(firm):
    for path in DAY_PAGES:
        reply = firm.get(path, params={"as_of": str(ago(1))})
        assert f"Close of {spoken_day(ago(1))}" in words(reply)
        assert "A past day" in words(reply)
        links = [one for one in listed(reply, "(?:coins|books)") if not one.startswith(path + "?")]
        assert [one for one in links if not one.endswith(f"as_of={ago(1)}") and one != path] == []


def test_a_backfilled_day_does_not_pass_for_an_empty_book(firm):
    assert "its risk is unknown" in words(firm.get("/books/alpha", params={"as_of": str(ago(5))}))
    assert "No holdings were read" in words(firm.get("/", params={"as_of": str(ago(5))}))


def test_a_home_with_no_night_says_so(site):
    site.sql("SELECT 1")
    with serving(site) as desk:
        client = desk.client(desk.token())
        assert "No day has been scored yet" in words(client.get("/"))
        assert "No night has run yet" in words(client.get("/health"))
        assert {client.get(path).status_code for path in PAGES} == {200, 404}


@pytest.mark.parametrize(
    ("address", "named"),
    [
        ("/?as_of=yesterday", "as_of"),
        ("/market?show=doom", "show"),
        ("/market?skip=-1", "skip"),
        (f"/coins/{BUBBLE}?span=9y", "span"),
        ("/coins?q=%00", "q"),
        ("/episodes?open=perhaps", "open"),
        ("/episodes?from=2024-02-01&to=2024-01-01", "from"),
        ("/messages?kind=gossip", "kind"),
        ("/review?from=2020-01-01", "from"),
    ],
)
def test_a_bad_parameter_is_named(firm, address, named):
    assert f"Bad {named}:" in words(firm.get(address), 422)


def test_a_search_finds_a_pair_a_part_and_a_slip(firm):
    assert (
        firm.get("/coins", params={"q": f" {BUBBLE.lower()}/usdt"}).headers["location"] == f"/coins/{BUBBLE}"
    )
    for typed in (BUBBLE[:-1], f"{BUBBLE[:-1]}X"):
        assert listed(firm.get("/coins", params={"q": typed}), "coins") == [f"/coins/{BUBBLE}"]
    assert "No coin is called <script>" in words(firm.get("/coins", params={"q": "<script>"}))


@pytest.mark.parametrize("what", ["episodes", "messages"])
def test_paging_loses_and_repeats_nothing(firm, monkeypatch, what):
    whole = listed(firm.get(f"/{what}"), what)
    monkeypatch.setattr(f"stadf.desk.pages.{what}.ROWS_IN_A_PAGE", 2)
    seen, following = [], [f"/{what}"]
    while following:
        reply = firm.get(html.unescape(following[0]))
        seen += listed(reply, what)
        following = re.findall(r'rel="next" href="([^"]*)"', reply.text)
    assert len(whole) > 2
    assert seen == whole


def test_every_episode_has_a_page_with_its_life(firm):
    for address in listed(firm.get("/episodes"), "episodes"):
        assert re.search(r"Its life .*Opened", words(firm.get(address)))


def test_a_crash_that_was_undone_is_past_until_the_price_falls_again(site, exchange):
    candles = exchange.market["SIM_CALM/USDT"]
    for days, factor in ((range(20, 24), 0.55), (range(3, 20), 1.7)):
        for back in days:
            candles[-1 - back] = candles[-1 - back]._replace(close=candles[-1 - back].close * factor)
    write_book(site.home / "holdings.csv", ("SIM_CALM", 10))
    site.watch(symbols=["SIM_CALM/USDT"]).night(ago(5))
    site.night()
    with serving(site) as desk:
        client = desk.client(desk.token())
        assert "Past crash SIM_CALM" in words(client.get("/", params={"as_of": str(ago(5))}))
        assert "Past crash" not in words(client.get("/"))
        fall = 1 - candles[-1].close / max(candle.close for candle in candles[-31:])
        for path in ("/coins/SIM_CALM", listed(client.get("/episodes?kind=crash&open=true"), "episodes")[0]):
            assert f"It is {fall:.0%} below its highest close of the last 30 days." in words(client.get(path))


def test_an_ended_episode_says_that_its_positions_are_tonights(firm):
    ended, still_open = (
        listed(firm.get("/episodes", params={"open": state, "coin": coin(role)}), "episodes")[0]
        for state, role in (("false", "burst"), ("true", "bubble"))
    )
    assert "zephyr , tonight: Short" in words(firm.get(ended))
    assert "alpha : Long" in words(firm.get(still_open))


def test_a_refused_decision_keeps_what_was_typed(desk, firm):
    address, client = listed(firm.get("/episodes?open=true"), "episodes")[0], desk.signed_in(desk.token("cy"))
    reply = submit(client, address, address, decision="</textarea>Hold", until=str(ago(3)))
    assert "Not recorded" in words(reply, 422)
    assert "&lt;/textarea&gt;Hold</textarea>" in reply.text
    assert desk.site.rows("decisions") == []


def test_a_read_only_reader_gets_no_form(desk, firm):
    address = listed(firm.get("/episodes"), "episodes")[0]
    assert "<textarea" in firm.get(address).text
    assert "<textarea" not in desk.client(desk.token("di", read_only=True)).get(address).text


def test_a_withdrawn_episode_keeps_its_page_and_decisions(own_desk):
    client = own_desk.signed_in(own_desk.token())
    address = listed(client.get("/episodes?kind=alert&open=true"), "episodes")[0]
    submit(client, address, address, decision="Hedge it.")
    own_desk.site.sql(f"DELETE FROM episode_states WHERE episode_id = '{address.rpartition('/')[2]}'")
    assert re.search(r"Withdrawn .* no longer stands.* Hedge it\.", words(client.get(address)))


def test_a_sent_mails_html_can_run_nothing(firm):
    reply = firm.get(listed(firm.get("/messages"), "messages")[0] + "/html")
    assert reply.headers["content-security-policy"].startswith("sandbox; default-src 'none'")
    assert BUBBLE in words(reply) or coin("surge") in words(reply)


def test_every_link_starts_with_the_desks_path(own_desk):
    own_desk.site.configure(desk={"url": "https://firm.example/risk"})
    client = own_desk.client(own_desk.token())
    for path in PAGES:
        addresses = re.findall(r'(?:href|action|src)="(/[^"]*)"', client.get(f"/risk{path}").text)
        assert addresses
        assert [one for one in addresses if not one.startswith("/risk/")] == []
