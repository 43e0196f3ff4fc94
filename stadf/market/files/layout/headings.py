"""What a column's heading says it holds, in the languages of the usual download sites."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from stadf.market.files.layout.vendor_fields import in_plain_words, is_measure, short_fields

CLOSES = ("close", "adjusted", "price")
EXTRAS = ("open", "high", "low", "volume")

# Within a role, an earlier heading wins over a later one.
_VOCABULARY = {
    "date": """date, day, trade date, trading day, datetime, date utc, datum, fecha, data, tarih, tanggal,
        ngày, päivämäärä, dato, дата, ημερομηνία, 日付,
        日付け, 日期, 날짜, 일자, snapped at, open time,
        time open, start, start time, time period start, time, timestamp, unix, unix time,
        unix timestamp, epoch, ts, observation date, zeit, dates, exchange date, datadate, dlycaldt,
        time period, month, quarter, week, period, dt, ds, t""",
    "end": "close time, time close, end, end time, time period end",
    "close": """close, close price, closing price, price close, closing, close last, last, last price,
        last px, last trade,
        schluss, schlusskurs, zuletzt, dernier, clôture, fermeture, último, cierre, fechamento,
        chiusura, slot, slotkoers, laatste, ostatnio, zamknięcie, senaste, viimeisin, şimdi,
        kapaniş, son, terakhir, lần cuối, закрытие, τελευταία, 終値, 收盘, 收盘价, 收盤,
        收盤價, 收市, 종가""",
    "adjusted": "adj close, adjusted close, adjusted, close adj",
    "price": """price, price usd, prices, kurs, preis, prix, cours, precio, preço, prezzo, prijs, koers,
        pris, cena, fiyat, цена, курс, 価格, 价格, 價格, 가격, reference rate usd, reference rate,
        reference rate eur, reference rate btc, reference rate eth, dlyprc, mthprc, px settle, px mid,
        mid price, px bid, px ask, value, rate""",
    "open": """open, open price, opening price, price open, eröffn, eröffnung, eröffnungskurs, erster, ouv,
        ouverture, apertura, abertura, opening, otwarcie, öppen, açiliş, pembukaan, mở, откр,
        открытие, 始値, 开盘, 开盘价, 開盤, 開市, 시가""",
    "high": """high, high price, price high, hoch, plus haut, haut, máximo, máxima, massimo, hoog, max,
        najwyższy, högst, yüksek, tertinggi, cao, макс, максимум, 高値, 高, 最高, 最高价, 고가""",
    "low": """low, low price, price low, tief, plus bas, bas, mínimo, mínima, minimo, laag, min,
        najniższy, lägst, düşük, terendah, thấp, мин, минимум, 安値, 低, 最低, 最低价, 저가""",
    "volume": """volume, vol, total volume, base volume, volume from, volumen, volym, wol, wolumen, hac,
        hacim, kl, объём, 出来高, 交易量, 成交量, 거래량""",
    "symbol": """symbol, ticker, pair, asset, instrument, coin, market, symbols, tickers, tic, product id,
        coin id, asset id, slug, crypto, token, code, simbolo, symbole, тикер, name, coin name,
        currency, security, ric, permno""",
    "other": "id, index, row, no, sno, unnamed 0, year, weekday, notes, note, comment, n",
}
# These make a heading something other than a price, whatever else it says.
_NOT_A_PRICE = frozenset(
    """change chg var variation return returns ret pct percent diff log prev previous lag next time date cap
    marketcap mcap supply count trades tradecount rank dividends splits ma sma ema rsi std volatility
    predicted forecast quote taker unnamed""".split()  # noqa: SIM905
)
_QUALIFIED = ("volume", "adjusted", "open", "high", "low", "close", "price")
_PARTS = {"vol": "volume", "adj": "adjusted", "closing": "close"} | {role: role for role in _QUALIFIED}


class Meaning(NamedTuple):
    """`rest` is what else the heading says: "BTC" in "BTC close", "USD" in "Price (USD)"."""

    role: str | None
    rank: int = 0
    rest: str = ""
    exact: bool = False


def folded(text: str) -> str:
    """Letters and digits only, without case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("\u0131", "i"))
    return "".join(letter for letter in letters if letter.isalnum())


_EXACT = {
    folded(word): Meaning(role, rank, exact=True)
    for role, words in _VOCABULARY.items()
    for rank, word in enumerate(words.split(","))
}


@lru_cache(maxsize=4096)
def meaning(heading: str) -> Meaning:
    if "%" in heading or len(heading) > 100:
        return Meaning("other")
    heading = in_plain_words(heading)
    if known := _EXACT.get(folded(heading)):
        return known
    if is_measure(heading):
        return Meaning("other")
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z]{3})(?=[A-Z])", " ", heading)
    words = re.findall(r"[^\W_]+(?:[-/][A-Z0-9]+\b)?", spaced)
    lower = [word.lower() for word in words]
    bare = _EXACT.get(folded(re.sub(r"[(\[].*", "", heading)))
    if bare and bare.role in ("date", "end"):
        return bare
    if _NOT_A_PRICE.intersection(lower):
        return Meaning("other")
    roles = {_PARTS[word] for word in lower if word in _PARTS}
    rest = " ".join(word for word in words if word.lower() not in _PARTS)
    # TxTfrValAdjUSD is adjusted, but is no close.
    if roles == {"adjusted"} and "adj" in lower and len(words) > 2:
        return Meaning("other")
    role = next((role for role in _QUALIFIED if role in roles), bare.role if bare else None)
    return Meaning(role, len(_EXACT), rest)


def meanings(headings: list[str]) -> list[Meaning]:
    """Each heading in the company of the others: C is the close beside O, H and L."""
    found = [meaning(heading) for heading in headings]
    unknown = [n for n, heading in enumerate(headings) if heading and found[n].role is None]
    for column, (role, rank) in short_fields(headings, unknown).items():
        found[column] = Meaning(role, len(_EXACT) + 1 + rank, exact=True)
    return found
