"""Bubble tests that correct for changing volatility.

>>> import stadf
>>> stadf.gstadf(stadf.simulate(400, growth=0.05, seed=1)).rejects(0.05)
True
"""

from importlib import import_module
from typing import TYPE_CHECKING

from stadf.version import __version__

if TYPE_CHECKING:
    from stadf.stats.api import (
        bz,
        corrected_tadf,
        critical_values,
        gsadf,
        gstadf,
        live_tadf,
        sadf,
        sbz,
        sign_gsadf,
        sign_sadf,
        sign_union,
        stadf,
    )
    from stadf.stats.battery import run_all
    from stadf.stats.dating import Episode
    from stadf.stats.errors import OptionError, SampleError
    from stadf.stats.monitoring import Monitoring, monitor
    from stadf.stats.odds import fall_odds
    from stadf.stats.overview import summary
    from stadf.stats.panel_result import PanelTest
    from stadf.stats.panels import panel_gsadf, panel_gstadf
    from stadf.stats.profile import VarianceProfile, variance_profile
    from stadf.stats.regimes import BubbleDates, date_bubble
    from stadf.stats.result import BubbleTest
    from stadf.stats.root import ExplosiveRoot, explosive_root
    from stadf.stats.screen import Screening, SecondOpinions, screen, second_opinions
    from stadf.stats.simulator import simulate, volatility_path

__all__ = [
    "BubbleDates",
    "BubbleTest",
    "Episode",
    "ExplosiveRoot",
    "Monitoring",
    "OptionError",
    "PanelTest",
    "SampleError",
    "Screening",
    "SecondOpinions",
    "VarianceProfile",
    "__version__",
    "bz",
    "corrected_tadf",
    "critical_values",
    "date_bubble",
    "explosive_root",
    "fall_odds",
    "gsadf",
    "gstadf",
    "live_tadf",
    "monitor",
    "panel_gsadf",
    "panel_gstadf",
    "run_all",
    "sadf",
    "sbz",
    "screen",
    "second_opinions",
    "sign_gsadf",
    "sign_sadf",
    "sign_union",
    "simulate",
    "stadf",
    "summary",
    "variance_profile",
    "volatility_path",
]

# The module in stadf.stats behind each name that is not in `api`. Every command imports this
# package, so numba is loaded only when a name is first used.
_HOMES = {
    "BubbleDates": "regimes",
    "BubbleTest": "result",
    "Episode": "dating",
    "ExplosiveRoot": "root",
    "Monitoring": "monitoring",
    "OptionError": "errors",
    "PanelTest": "panel_result",
    "SampleError": "errors",
    "Screening": "screen",
    "SecondOpinions": "screen",
    "VarianceProfile": "profile",
    "date_bubble": "regimes",
    "explosive_root": "root",
    "fall_odds": "odds",
    "monitor": "monitoring",
    "panel_gsadf": "panels",
    "panel_gstadf": "panels",
    "run_all": "battery",
    "screen": "screen",
    "second_opinions": "screen",
    "simulate": "simulator",
    "summary": "overview",
    "variance_profile": "profile",
    "volatility_path": "simulator",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'stadf' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"stadf.stats.{_HOMES.get(name, 'api')}"), name)
        return value


def __dir__() -> list[str]:
    return __all__
