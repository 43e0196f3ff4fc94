"""The field names of data terminals and vendors, which must not be taken for the names of assets."""

import re
from typing import NamedTuple

# Bloomberg, LSEG, CRSP, Compustat, FactSet and Capital IQ. No ticker is spelled like these.
_CODES = {
    "close": """px_last px_close px_official_close last_price trdprc_1 cf_last off_close tr_priceclose
        tr_closeprice dlyclose prccd prccm prccq p_price fg_price iq_closeprice iq_lastsaleprice""",
    "adjusted": "iq_closeprice_adj",
    "open": """px_open open_prc cf_open tr_priceopen tr_openprice openprc dlyopen prcod p_price_open
        iq_openprice""",
    "high": """px_high high_1 cf_high tr_pricehigh tr_highprice askhi dlyhigh prchd p_price_high
        iq_highprice""",
    "low": "px_low low_1 cf_low tr_pricelow tr_lowprice bidlo dlylow prcld p_price_low iq_lowprice",
    "volume": "px_volume acvol_uns cf_volume tr_volume dlyvol cshtrd p_volume fg_volume iq_volume",
    "previous": "px_close_1d px_yest_close hst_close cf_close",
}
_WORDS = {code: word for word, codes in _CODES.items() for code in codes.split()}
_SPELLED = "|".join(code.replace("_", "[ _.]") for code in sorted(_WORDS, key=len, reverse=True))
_CODE = re.compile(rf"(?<![^\W_])(?:{_SPELLED})(?![^\W_])", re.IGNORECASE)
# The terminals' remaining fields, and Coin Metrics' measures of a blockchain.
_MEASURE = re.compile(
    r"(?i:(?:px|tr|cf|iq|fg|eqy|chg)[_.]\w\w\w|cur_mkt_cap|shrout|permco|cfac(?:pr|shr))"
    r"|(?:Adr|Blk|Fee|Iss|Sply|Tx|Vty)[A-Z][a-z]|Flow(?:In|Out|Tfr)|HashRate|NVTAdj|ROI\d|Rev(?:All|Hash|Ntv)"
)
_FIELD_WORDS = re.compile(
    r"(?<![^\W_])(?:bid|ask|offer|mid|spread|settle|mark|last|vwap|twap|nav|outstanding|mv|ri)(?![^\W_])",
    re.IGNORECASE,
)

# The last words of a figure about an asset. Those in the second group are tickers where they stand alone.
_STATISTIC = re.compile(
    r"(?:^| )(?:yields?|dividends?|earnings|ratio|turnover|dominance|p e|p b|(?:funding|interest|hash) rate)$"
    r"| (?:yld|divs?|dps|eps|pe|beta|apy|apr|tvl|funding|revenue|weight)$"
)


class _Dialect(NamedTuple):
    """Names that are tickers too. They are fields where all of one of the `signs` stand together."""

    signs: tuple[str, ...]
    roles: dict[str, str]


_DIALECTS = (
    _Dialect(
        ("o h l c", "t c v"),
        {"close": "c", "open": "o", "high": "h", "low": "l", "volume": "v", "other": "vw s"},
    ),
    # Datastream
    _Dialect(
        ("p po", "p ph pl", "p ri", "p mv", "p vo"),
        {"close": "p", "open": "po", "high": "ph", "low": "pl", "volume": "vo", "other": "ri mv up dy pe"},
    ),
    # Shiller's prices, dividends and earnings
    _Dialect(("p d e", "p d cpi"), {"close": "p", "other": "d e cpi"}),
    # CRSP
    _Dialect(("prc permno", "prc ret", "prc vol", "prc shrout", "prc bid"), {"close": "prc"}),
    _Dialect(
        ("bid ask", "bid offer", "settle open", "settle volume", "mid high", "nav volume"),
        {"price": "settle nav mid bid", "other": "ask offer spread vwap"},
    ),
)


def in_plain_words(heading: str) -> str:
    """BTC close, from BTC PX_LAST."""
    return _CODE.sub(lambda found: _WORDS[re.sub("[ .]", "_", found[0].casefold())], heading)


def is_measure(heading: str) -> bool:
    return _MEASURE.match(heading) is not None


def is_statistic(heading: str) -> bool:
    """Whether it heads a figure such as a yield. One word in capitals is taken for a ticker."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.split(r"[(\[]", heading)[0])
    words = re.findall(r"[^\W_]+", spaced.lower())
    return not (len(words) == 1 and heading.isupper()) and _STATISTIC.search(" ".join(words)) is not None


def are_fields(names: list[str]) -> bool:
    """Whether what would be the names of several assets, such as BID and ASK, describe one."""
    return len(names) > 1 and 2 * sum(bool(_FIELD_WORDS.search(name)) for name in names) > len(names)


def short_fields(headings: list[str], unknown: list[int]) -> dict[int, tuple[str, int]]:
    """The role and rank of those `unknown` columns that their neighbours show to be fields."""
    names = [heading.casefold() for heading in headings]
    for signs, roles in _DIALECTS:
        ranked = {code: (role, n) for role, codes in roles.items() for n, code in enumerate(codes.split())}
        found = {column: ranked[names[column]] for column in unknown if names[column] in ranked}
        # A wide table of shares may well hold C, H, L and O among many others.
        if any(set(sign.split()) <= set(names) for sign in signs) and 3 * len(found) >= len(unknown):
            return found
    return {}
