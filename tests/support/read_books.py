"""What a file of holdings came to, in a shape that a test can state in one line."""

from collections import defaultdict

from stadf.market.other_names import CoinMatcher

WATCHED = "BTC ETH SOL DOT DOGE PEPE SHIB LUNA LUNC POL RENDER".split()  # noqa: SIM905


def held(reading):
    """The net quantity of each coin, or its net value if the rows give no quantity."""
    matcher, totals = CoinMatcher(WATCHED), defaultdict(float)
    for row in reading.positions:
        coin = matcher.match(row.name, row.written).coin
        if row.quantity is None:
            totals[f"{coin} in {row.currency or 'money'}"] += row.value
        else:
            totals[coin] += row.quantity
    return dict(totals)


def reasons(rows):
    return {row.line: row.reason for row in rows}
