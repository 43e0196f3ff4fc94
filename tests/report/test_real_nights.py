"""Real nights: the subject, the mail, the page, the list of days and the exports say the same."""

import re
from collections import Counter
from contextlib import contextmanager
from datetime import date, timedelta

import pytest

from stadf.flows.cli import execute
from stadf.market.practice import PracticeExchange, folder_market
from stadf.report.text.formats import money, odds, percent, spoken_day
from tests.support.page_text import Page, table_rows
from tests.support.site import Site, body

FEW = "BTC ETH DOGE XRP ADA LUNA PAXG SHIB"
MANY = f"{FEW} BNB LTC LINK SOL ETC MATIC CHZ FET EOS ZEC"
FIFTY = (
    f"{MANY} TRX VET XLM ATOM ALGO HBAR BCH FTM STX THETA XTZ MKR DOT UNI AVAX NEAR AAVE FIL INJ GRT ANKR "
    "AXS BAT COMP CRV EGLD ENJ KAVA MANA ONE SAND RUNE"
)
BOOK = {"BTC": 150, "ETH": 1500, "DOGE": 4_000_000, "XRP": -500_000, "LUNA": 100_000}
TEN = {
    **BOOK,
    "LUNA": 0,
    "BNB": 3000,
    "ADA": 900_000,
    "LINK": 25_000,
    "LTC": 2500,
    "SOL": 20_000,
    "USDT": 1e6,
}
KINDS = ("alert", "surge", "crash", "rally", "depeg")
TALLIED = ("alert", "surge", "watch", "crash", "rally", "depeg", "untested")
DAY = timedelta(1)


@contextmanager
def watching(shared, home, coins, book):
    files = shared / "data" / "binance"
    with PracticeExchange(folder_market(files, [f"{coin}/USDT" for coin in coins.split()])) as exchange:
        site = Site(home, exchange).watch(symbols=list(exchange.market))
        rows = "".join(f"{coin},{quantity}\n" for coin, quantity in book.items() if quantity)
        (home / "holdings.csv").write_text(f"coin,quantity\n{rows}")
        yield site


def coin(row):
    return row["asset"].partition(":")[2].partition("/")[0]


class Exported:
    """One day, worked out from the exports alone."""

    def __init__(self, site, day):
        self.day = day
        self.results = {coin(row): row for row in site.rows("results", first=day, last=day)}
        prices = site.rows("prices", first=day - 30 * DAY, last=day)
        self.closes = {(coin(row), row["day"]): row["close"] for row in prices}
        self.held = {row["coin"]: row for row in site.rows("holdings", first=day, last=day)}
        self.episodes = [row for row in site.rows("episodes") if row["kind"] in KINDS]
        [self.market] = site.rows("market", first=day, last=day)
        self.tallies = Counter(row["kind"] for row in self.of_coins if self.is_open(row))
        self.tallies["watch"] = sum(row["status"] == "watch" for row in self.results.values())
        self.tallies["untested"] = sum(row["p_live"] is None for row in self.results.values())

    @property
    def of_coins(self):
        return [row for row in self.episodes if coin(row) in self.results]

    def is_open(self, row):
        return row["opened"] <= self.day < (row["closed"] or date.max)

    def concerns(self, row):
        quantity = BOOK.get(coin(row), 0)
        return {"crash": quantity > 0, "rally": quantity < 0}.get(row["kind"], True)

    def change(self, name, days):
        then, now = (self.closes.get((name, self.day - back * DAY)) for back in (days, 0))
        return percent(now / then - 1 if then and now else None, signed=True)


def check_the_subject(subject, stored):
    assert subject.startswith(f"{stored.day}: ")
    assert ("market in alert" in subject.replace("now ", "")) == (stored.market["status"] == "alert")
    for kind in KINDS:
        noun = rf"(?:bubble )?{kind[:-1]}(?:{kind[-1]}|{kind[-1]}e?s|ies)"
        own = [row for row in stored.of_coins if row["kind"] == kind and stored.concerns(row)]
        new = {coin(row) for row in own if row["opened"] == stored.day}
        told = re.search(rf"(\d+) new {noun}(?: \((.*?)…?\))?", subject)
        assert int(told[1] if told else 0) == len(new)
        assert not (told and told[2]) or set(told[2].split(", ")) <= new
        for count in re.findall(rf"(\d+) {noun} (?:still )?open\b", subject):
            assert int(count) + len(new) == stored.tallies[kind]
        for count, outcome in re.findall(rf"(\d+) {noun} (burst|faded|interrupted)", subject):
            assert int(count) == sum((row["closed"], row["outcome"]) == (stored.day, outcome) for row in own)
    for count in re.findall(r"(\d+) (?:of \d+ )?assets? untested", subject):
        assert int(count) == stored.tallies["untested"]


def check_the_counts(page, index, stored):
    expected = [stored.tallies[tag] for tag in TALLIED]
    tiles = re.findall(r'<li class="\w+"><b>(\d+)</b>', page)
    [line] = [row for row in table_rows(index, "days") if row[0] == str(stored.day)]
    assert list(map(int, tiles)) == list(map(int, line[2:-1])) == expected
    assert ("Alert" in line[1]) == (stored.market["status"] == "alert")
    tags = Counter(tag for row in Page(page).all("tr") for tag in row.get("data-status", "").split())
    assert {tag: int(n) for tag, n in re.findall(r'<option value="(\w+)">\w+ \((\d+)\)', page)} == tags
    assert [tags[tag] for tag in TALLIED] == expected


def check_the_table(page, html, text, stored):
    rows = table_rows(html, "coins")[1:]
    assert rows == table_rows(page, "coins")[1:]
    plain = {line.split()[0]: line.split() for line in text.splitlines() if "  " in line.strip()}
    news = {
        coin(row)
        for row in stored.of_coins
        if stored.day in (row["opened"], row["closed"]) and stored.concerns(row)
    }
    assert sorted(row[0].split()[0] for row in rows) == sorted({*BOOK, *news})
    ranked = sorted((row["fall_odds"] or 0 for row in stored.results.values()), reverse=True)
    for first, flags, _, day, month, chance in rows:
        name, *amount = first.split()
        assert (day, month) == (stored.change(name, 1), stored.change(name, 30))
        assert amount[:1] == ([money(stored.held[name]["value"])] if name in BOOK else [])
        exported = stored.results[name]["fall_odds"]
        if BOOK.get(name, 0) < 0:
            assert chance == "short"
        elif exported is not None:
            assert chance[:-2] == f"{odds(exported)} {ranked.index(exported) + 1}"
        for kind in ("alert", "surge", "crash"):
            own = [row for row in stored.of_coins if (coin(row), row["kind"]) == (name, kind)]
            assert (kind in flags.lower()) == any(map(stored.is_open, own))
        assert {day, month, *chance.split(), *amount[:1]} - {"\N{EN DASH}"} <= set(plain[name])


def check_the_prose(text, stored):
    """Gives how many dates it has checked."""
    move = sum(
        quantity * (stored.closes[name, stored.day] - stored.closes[name, stored.day - DAY])
        for name, quantity in BOOK.items()
    )
    way, size = re.search(r"(Down|Up) ([\d,.]+) USDT", text).groups()
    assert float(size.replace(",", "")) * (-1 if way == "Down" else 1) == pytest.approx(move, abs=0.51)
    assert f"{money(sum(abs(row['value']) for row in stored.held.values()))} USDT gross" in text
    for count, kind in re.findall(r"(\d+) coins? (?:is|are) in a (crash|surge)", text):
        assert int(count) == stored.tallies[kind]
    opened = {(row["kind"], spoken_day(row["opened"])) for row in stored.episodes}
    dates = re.findall(rf"({'|'.join(KINDS)}) (?:of|opened on|since) (\d+ \w+ \d{{4}})", text)
    assert set(dates) <= opened
    return len(dates)


@pytest.mark.parametrize(
    ("coins", "first", "nights"),
    [
        (FEW, date(2021, 5, 16), 4),
        pytest.param(MANY, date(2021, 4, 15), 45, marks=pytest.mark.slow),
        pytest.param(MANY, date(2022, 4, 25), 17, marks=pytest.mark.slow),
    ],
    ids=["few", "2021", "2022"],
)
def test_every_count_date_and_figure_agrees(shared, tmp_path, coins, first, nights):
    days, dates, reports = [first + k * DAY for k in range(nights)], 0, tmp_path / "reports"
    with watching(shared, tmp_path, coins, BOOK) as site:
        site.night(first - DAY)
        for day in days:
            site.night(day)
            stored, message = Exported(site, day), site.outbox()[-1]
            page, index = ((reports / f"{name}.html").read_text("utf-8") for name in (day, "index"))
            html, text = (message.get_body((kind,)).get_content() for kind in ("html", "plain"))
            check_the_subject(message["Subject"], stored)
            check_the_counts(page, index, stored)
            check_the_table(page, html, text, stored)
            dates += sum(
                check_the_prose(words, stored) for words in (body(message), Page(html).text, Page(page).text)
            )
        assert dates > nights
        # Pages of an earlier release left no lines, so the list is then read from the database.
        (reports / ".days.json").unlink()
        assert execute(site.command("history")[1:]) == 0
    again = (reports / "index.html").read_text("utf-8")
    assert [row[:-1] for row in table_rows(again, "days")] == [row[:-1] for row in table_rows(index, "days")]


@pytest.mark.slow
@pytest.mark.parametrize(("day", "most"), [("2021-05-07", 450), ("2021-05-19", 700), ("2023-09-10", 150)])
def test_the_mail_is_short(shared, tmp_path, day, most):
    """What is said of the book's risk may add 50 words."""
    day = date.fromisoformat(day)
    with watching(shared, tmp_path, FIFTY, TEN) as site:
        site.backfill(day - 60 * DAY, day - 2 * DAY)
        site.night(day - DAY)
        site.night(day)
    assert len(body(site.outbox()[-1]).split()) <= most + 50
