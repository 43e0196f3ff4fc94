"""The parts of ccxt that a run needs. `import ccxt` loads a hundred exchanges, and a run uses one or two."""

import importlib
import importlib.util
import pkgutil
import sys
import threading
from functools import cache
from typing import Any

_SPEC = importlib.util.find_spec("ccxt")
_LOCK = threading.Lock()


def _part(name: str) -> Any:
    """Import a module of ccxt without running the package's `__init__`.

    The bare package is withdrawn at once, so a later `import ccxt` gets the whole, with the same classes.
    """
    with _LOCK:
        if "ccxt" in sys.modules or _SPEC is None:
            return importlib.import_module(f"ccxt.{name}")
        sys.modules["ccxt"] = importlib.util.module_from_spec(_SPEC)
        try:
            return importlib.import_module(f"ccxt.{name}")
        except (ImportError, AttributeError):
            pass  # another version of ccxt may need its whole package
        finally:
            del sys.modules["ccxt"]
        return importlib.import_module(f"ccxt.{name}")


errors = _part("base.errors")


@cache
def exchange_ids() -> list[str]:
    folders = _SPEC.submodule_search_locations if _SPEC else []
    return [module.name for module in pkgutil.iter_modules(folders) if not module.ispkg]


def exchange_class(name: str) -> Any:
    return getattr(_part(name), name)
