"""What every test has in common: a p-value and the null distribution behind it."""

from abc import ABC

from stadf.stats.defaults import LEVELS
from stadf.stats.nulls.distributions import Null
from stadf.stats.results.display import Shown
from stadf.stats.validate.options import checked_level

NULL_HYPOTHESES = {
    "table": "a random walk with constant volatility",
    "robust": "a random walk whose volatility may change",
    "sign-flip": "differences whose signs are fair coin tosses",
    "log-sign-flip": "log returns whose signs are fair coin tosses",
    "sieve-bootstrap": "correlated random walks with constant volatility",
}


class HypothesisTest(Shown, ABC):
    _null: Null
    pvalue: float

    @property
    def draws(self) -> int:
        """How many simulated or resampled samples stand behind the p-value."""
        return self._null.draws

    @property
    def critical_values(self) -> dict[float, float]:
        """By level: 0.1, 0.05 and 0.01."""
        return {level: self._null.critical_value(level) for level in LEVELS}

    def critical_value(self, level: float = 0.05) -> float:
        """The value that the statistic must exceed, at any level from 0.001 to 0.5."""
        return self._null.critical_value(checked_level(level))

    def rejects(self, level: float = 0.05) -> bool:
        """Whether the p-value is at most `level`."""
        return self.pvalue <= checked_level(level)

    def _headline(self, name: str) -> str:
        return f"{name} {'rejects' if self.rejects() else 'does not reject'} at 5%"

    def _evidence(self, calibration: str) -> dict[str, str]:
        values = (f"{value:.2f} at {level:.0%}" for level, value in self.critical_values.items())
        return {
            "p-value": f"{self.pvalue:.3g} ({calibration}, {self.draws:,} draws)",
            "critical values": ", ".join(values),
        }

    def _critical_record(self) -> dict[str, float]:
        return {f"{level:.0%}": value for level, value in self.critical_values.items()}
