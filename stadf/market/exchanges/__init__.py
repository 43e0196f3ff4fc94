"""Daily candles through ccxt."""
