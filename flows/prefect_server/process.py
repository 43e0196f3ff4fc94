"""A Prefect server on loopback that exits when its parent does, even a parent killed with SIGKILL."""

import gc
import logging
import os
import shutil
import sys
import threading
from typing import Any

_PLAIN = "STADF_PLAIN_SERVER"


def main(port: int, throwaway: str | None = None) -> None:
    """`throwaway` is the folder of a server that lives for one run."""
    threading.Thread(target=_leave_with_parent, args=(throwaway,), daemon=True).start()
    # Importing makes millions of lasting objects, and collecting among them doubles the start-up.
    gc.disable()
    import uvicorn

    app = _lean_app() if throwaway and _PLAIN not in os.environ else _plain_app(throwaway is not None)
    gc.freeze()
    gc.enable()
    uvicorn.run(app, host="127.0.0.1", port=port, log_level="error", lifespan="on")


def _plain_app(ephemeral: bool) -> Any:
    from prefect.server.api.server import create_app

    return create_app(ephemeral=ephemeral, final=True)


def _lean_app() -> Any:
    try:
        from .fast_start import lean_app

        return lean_app()
    except Exception:
        logging.getLogger(__name__).exception("Starting again as a plain server")
        # Prefect is half changed by now, so only a new interpreter gives the plain one.
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], os.environ | {_PLAIN: "1"})


def _leave_with_parent(throwaway: str | None) -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    if throwaway:
        shutil.rmtree(throwaway, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]), *sys.argv[2:])
