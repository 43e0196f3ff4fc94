"""Books written in many layouts, each of which must be read exactly or refused."""

import csv
import io
import random
from collections import Counter
from decimal import Decimal

import pytest

from stadf.market.holdings import HoldingsError
from tests.support.read_books import held

PRICES = {"BTC": "60000", "ETH": "3000", "SOL": "150", "DOT": "5", "DOGE": "0.1", "SHIB": "0.00002"}
FULL_NAMES = dict(
    zip(PRICES, ("Bitcoin", "Ethereum", "Solana", "Polkadot", "Dogecoin", "Shiba Inu"), strict=True)
)
SPELLINGS = [
    "{0}",
    "{0}/USDT",
    "{0}-USD",
    "{1}",
    "{1} ({0})",
    "{0} ({1})",
    "LD{0}",
    "{0}.S",
    "{0}_ERC20",
    "{0}-PERP",
]
HEADINGS = {
    "name": ["coin", "Asset", "Symbol", "Currency", "Münze"],
    "quantity": ["quantity", "Amount", "Balance", "Units", "Bestand"],
    "value": ["value", "Value (USD)", "usd_value", "Marktwert"],
    "price": ["Price", "Kurs", "Mark Price"],
    "account": ["Account", "Wallet", "Venue"],
    "date": ["as of", "Timestamp", "Date"],
}
BOOKS = 1500


def draw_rows(draw):
    """Rows as dictionaries, and the book that they hold."""
    signing, splitting = draw.choice(["minus", "side", "category"]), draw.random() < 0.2
    extras = [role for role in ("value", "price", "date", "note") if draw.random() < 0.5]
    accounts = draw.choice([[None], ["cold"], ["cold", "Fund A, LP", 'the "hot" one']])
    rows, book = [], Counter()
    for coin in draw.sample(list(PRICES), draw.randint(1, len(PRICES))):
        name = draw.choice(SPELLINGS).format(coin, FULL_NAMES[coin])
        for account in draw.sample(accounts, draw.randint(1, len(accounts))):
            size = Decimal(draw.randint(1, 10 ** draw.randint(1, 9))).scaleb(-draw.randint(0, 5))
            sign = -1 if not splitting and draw.random() < 0.2 else 1
            book[coin] += size * sign
            written = size * sign if signing == "minus" else size
            row = {"name": name, "quantity": written} | ({"account": account} if account else {})
            if splitting:
                locked = Decimal(int(size / 3))
                row |= {"free": row.pop("quantity") - locked, "locked": locked}
            if signing != "minus":
                row[signing] = {"side": ("short", "long"), "category": ("liability", "asset")}[signing][
                    sign > 0
                ]
            price = Decimal(PRICES[coin])
            more = {
                "value": round(written * price, 2),
                "price": price,
                "date": "2025-03-05",
                "note": "a; b, c",
            }
            rows.append(row | {role: more[role] for role in extras})
    return rows, book


def with_repeats(draw, rows):
    """The rows among others that must not be counted, and the rule for snapshots that they need."""
    first, shape = rows[0], draw.choice(["plain", "total", "group", "lots", "snapshots"])
    total = {"value": sum(row.get("value", 0) for row in rows)}
    if shape == "total":
        return [*rows, {"name": draw.choice(["Total", "Grand total", "Summe"])} | total], "refuse"
    signed = not {"side", "category"} & first.keys()
    if shape == "group" and signed and all(row.get("value", 0) > 0 for row in rows):
        return [{"name": "Digital holdings"} | total, *rows], "refuse"
    if shape == "lots":
        return [row | {"row": mark} for row in rows for mark in ("Summary", "Lot")], "refuse"
    if shape == "snapshots" and "date" in first:
        earlier = [row | {"date": "2025-03-04"} for row in rows]
        return draw.choice([earlier + rows, rows + earlier]), draw.choice(["refuse", "latest"])
    return rows, "refuse"


def as_ledger(draw, rows):
    days = (f"2025-02-{day:02}" for day in range(1, 29))
    extra = draw.choice([{}, {"type": "Buy"}, {"fee": Decimal(0)}])
    return [row | extra | {"date": next(days)} for row in [*rows, rows[0]]]


def as_text(draw, rows):
    roles = list(dict.fromkeys(role for row in rows for role in row))
    draw.shuffle(roles)
    marks = str.maketrans(*draw.choice([(".,", ".,"), (".,", ",."), (".,", ", "), (".,", ".'")]))
    style = draw.choice(["f", ",f"])
    text = io.StringIO()
    quoting = draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    separator = draw.choice(",;\t|")
    # Among commas, 1.500 is taken for standard CSV, so a file that means thousands by it must show that.
    if separator == "," and ",".translate(marks) == ".":
        style = "f"
    writer = csv.writer(text, delimiter=separator, quoting=quoting)
    writer.writerows(draw.choice([[], [["Our holdings"], []], [["Currency", "USD"]]]))
    writer.writerow(draw.choice(HEADINGS.get(role, [role])) for role in roles)
    for row in rows:
        cells = (row.get(role, "") for role in roles)
        writer.writerow(
            format(cell, style).translate(marks) if isinstance(cell, Decimal) else cell for cell in cells
        )
    return draw.choice([str, str.upper, str.lower])(text.getvalue())


def test_a_book_is_read_exactly_or_refused(read_file):
    refused = 0
    for seed in range(BOOKS):
        draw = random.Random(seed)
        rows, book = draw_rows(draw)
        rows, rule = with_repeats(draw, rows)
        text = as_text(draw, rows)
        try:
            reading = read_file(text, draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]), snapshots=rule)
        except HoldingsError:
            refused += 1
        else:
            assert held(reading) == pytest.approx(
                {coin: float(size) for coin, size in book.items()}, rel=1e-9
            ), text
    # Refusing everything would pass too. One file in twenty has snapshots that it must refuse.
    assert refused < BOOKS / 10


def test_a_ledger_is_never_read(read_file):
    for seed in range(BOOKS // 5):
        draw = random.Random(seed)
        with pytest.raises(HoldingsError):
            read_file(as_text(draw, as_ledger(draw, draw_rows(draw)[0])))
