"""Read price files as people download and save them."""

from stadf.market.files.options import ReadOptions
from stadf.market.files.reader import read_prices
from stadf.market.files.records import FileError, Frequency, PriceFile, PriceSeries

__all__ = ["FileError", "Frequency", "PriceFile", "PriceSeries", "ReadOptions", "read_prices"]
