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
    from stadf.stats.profile import VarianceProfile, variance_profile
    from stadf.stats.result import BubbleTest
    from stadf.stats.screen import Screening, SecondOpinions, screen, second_opinions
    from stadf.stats.simulator import simulate, volatility_path

__all__ = [
    "BubbleTest",
    "Episode",
    "OptionError",
    "SampleError",
    "Screening",
    "SecondOpinions",
    "VarianceProfile",
    "__version__",
    "bz",
    "corrected_tadf",
    "critical_values",
    "gsadf",
    "gstadf",
    "live_tadf",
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
    "variance_profile",
    "volatility_path",
]

# The module in stadf.stats behind each name that is not a test. Every command imports this
# package, so numba is loaded only when a name is first used.
_HOMES = {
    "BubbleTest": "result",
    "Episode": "dating",
    "OptionError": "errors",
    "SampleError": "errors",
    "Screening": "screen",
    "SecondOpinions": "screen",
    "VarianceProfile": "profile",
    "run_all": "battery",
    "screen": "screen",
    "second_opinions": "screen",
    "simulate": "simulator",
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
