"""Read a file of holdings as people export it. No message quotes a cell, since amounts are private."""

from stadf.market.holdings.reader import read_holdings, read_holdings_file
from stadf.market.holdings.records import Book, Doubt, HoldingsError, HoldingsFile, Position, Skipped

__all__ = [
    "Book",
    "Doubt",
    "HoldingsError",
    "HoldingsFile",
    "Position",
    "Skipped",
    "read_holdings",
    "read_holdings_file",
]
