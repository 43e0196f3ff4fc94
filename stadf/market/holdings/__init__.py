"""Read a file of holdings as spreadsheets save it. No message quotes a cell, since amounts are private."""

from stadf.market.holdings.reader import read_holdings
from stadf.market.holdings.records import Book, HoldingsError, Position

__all__ = ["Book", "HoldingsError", "Position", "read_holdings"]
