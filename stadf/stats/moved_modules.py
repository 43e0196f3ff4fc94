"""Keep importable the paths under which earlier releases pickled their results."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "stadf.stats.calibration": "stadf.stats.nulls.calibration",
    "stadf.stats.columns": "stadf.stats.validate.frame",
    "stadf.stats.monitoring": "stadf.stats.methods.monitor",
    "stadf.stats.null": "stadf.stats.nulls.distributions",
    "stadf.stats.panel_result": "stadf.stats.results.panel_test",
    "stadf.stats.profile": "stadf.stats.variance_profile",
    "stadf.stats.regimes": "stadf.stats.dating.least_squares",
    "stadf.stats.result": "stadf.stats.results.bubble_test",
    "stadf.stats.root": "stadf.stats.dating.explosive_root",
    "stadf.stats.sample": "stadf.stats.validate.series",
}


class MovedModules(MetaPathFinder, Loader):
    """Answers an import of an old path with the module that took its place."""

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in _MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MOVED[module.__name__])
