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
    from stadf.stats.dating.episodes import Episode
    from stadf.stats.dating.explosive_root import ExplosiveRoot, explosive_root
    from stadf.stats.dating.least_squares import BubbleDates, date_bubble
    from stadf.stats.dating.several_bubbles import Bubbles, date_bubbles
    from stadf.stats.errors import OptionError, SampleError
    from stadf.stats.fall_odds import fall_odds
    from stadf.stats.methods.cobubble import CobubbleTest, cobubble
    from stadf.stats.methods.familywise import FamilywiseTest, familywise_gsadf
    from stadf.stats.methods.monitor import Monitoring, monitor
    from stadf.stats.methods.panel import panel_gsadf, panel_gstadf
    from stadf.stats.methods.run_all import run_all
    from stadf.stats.methods.summary import summary
    from stadf.stats.results.bubble_test import BubbleTest
    from stadf.stats.results.panel_test import PanelTest
    from stadf.stats.risk.book_risk import BookRisk, book_risk
    from stadf.stats.screen import Screening, SecondOpinions, screen, second_opinions
    from stadf.stats.simulator import simulate, volatility_path
    from stadf.stats.variance_profile import VarianceProfile, variance_profile

__all__ = [
    "BookRisk",
    "BubbleDates",
    "BubbleTest",
    "Bubbles",
    "CobubbleTest",
    "Episode",
    "ExplosiveRoot",
    "FamilywiseTest",
    "Monitoring",
    "OptionError",
    "PanelTest",
    "SampleError",
    "Screening",
    "SecondOpinions",
    "VarianceProfile",
    "__version__",
    "book_risk",
    "bz",
    "cobubble",
    "corrected_tadf",
    "critical_values",
    "date_bubble",
    "date_bubbles",
    "explosive_root",
    "fall_odds",
    "familywise_gsadf",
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
    "BookRisk": "risk.book_risk",
    "BubbleDates": "dating.least_squares",
    "BubbleTest": "results.bubble_test",
    "Bubbles": "dating.several_bubbles",
    "CobubbleTest": "methods.cobubble",
    "Episode": "dating.episodes",
    "ExplosiveRoot": "dating.explosive_root",
    "FamilywiseTest": "methods.familywise",
    "Monitoring": "methods.monitor",
    "OptionError": "errors",
    "PanelTest": "results.panel_test",
    "SampleError": "errors",
    "Screening": "screen",
    "SecondOpinions": "screen",
    "VarianceProfile": "variance_profile",
    "book_risk": "risk.book_risk",
    "cobubble": "methods.cobubble",
    "date_bubble": "dating.least_squares",
    "date_bubbles": "dating.several_bubbles",
    "explosive_root": "dating.explosive_root",
    "fall_odds": "fall_odds",
    "familywise_gsadf": "methods.familywise",
    "monitor": "methods.monitor",
    "panel_gsadf": "methods.panel",
    "panel_gstadf": "methods.panel",
    "run_all": "methods.run_all",
    "screen": "screen",
    "second_opinions": "screen",
    "simulate": "simulator",
    "summary": "methods.summary",
    "variance_profile": "variance_profile",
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
