"""A loopback server that answers as real exchanges do, so that ccxt runs without a network."""

from stadf.market.practice.faults import Faults
from stadf.market.practice.folder import folder_market
from stadf.market.practice.messages import Market, Reply, Request
from stadf.market.practice.server import PracticeExchange
from stadf.market.practice.simulated import BOOM, ROLES, simulated_market

__all__ = [
    "BOOM",
    "ROLES",
    "Faults",
    "Market",
    "PracticeExchange",
    "Reply",
    "Request",
    "folder_market",
    "simulated_market",
]
