"""Which of two pegs has moved, when their pair leaves par."""

from collections.abc import Mapping
from statistics import median

from stadf.market.names import coin_of, is_at_par, is_exchange_rate, is_fiat, is_named_peg, quote_of


def moved_peg(asset: str, closes: Mapping[str, float], limit: float) -> str | None:
    """The coin that has left its peg, or None if either may have. `closes` are the pegs' on one day.

    USDC/USDT at 0.9 fits a fall of USDC as well as a rise of USDT. Their prices in a third peg tell which.
    """
    base, quote = coin_of(asset), quote_of(asset)
    if is_fiat(quote) or not is_named_peg(quote):
        return base
    if not (close := closes.get(asset)):
        return None
    # What the quote is worth in each third peg, and in money itself, which outranks them.
    in_pegs: list[float] = []
    in_money: list[float] = []
    for name, price in closes.items():
        worths = {coin_of(name): price, quote_of(name): 1 / price}
        # No name gives the level of any other peg, so it can only show that the two sides are at par.
        is_witness = is_at_par(name) or (not is_exchange_rate(name) and abs(price - 1) <= limit)
        if is_witness and len(thirds := worths.keys() - {base, quote}) == 1:
            worth = worths[quote] if quote in worths else worths[base] / close
            (in_money if is_fiat(thirds.pop()) else in_pegs).append(worth)
    if not (in_money or in_pegs):
        return None
    worth = median(in_money or in_pegs)
    moves = {base: abs(close * worth - 1), quote: abs(worth - 1)}
    steadier, other = sorted(moves, key=moves.__getitem__)
    return other if moves[steadier] <= limit else None
