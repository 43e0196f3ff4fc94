"""A Prefect server on loopback that exits when its parent does, even a parent killed with SIGKILL."""

import gc
import os
import shutil
import sys
import threading

import uvicorn

from .internals import server_app


def main(port: int, throwaway: str | None = None) -> None:
    """Serve on `port`. `throwaway` is the folder of a server that lives for one run."""
    threading.Thread(target=_leave_with_parent, args=(throwaway,), daemon=True).start()
    # Importing makes millions of lasting objects, and collecting among them doubles the start-up.
    gc.disable()
    app = server_app(ephemeral=throwaway is not None)
    gc.freeze()
    gc.enable()
    uvicorn.run(app, host="127.0.0.1", port=port, log_level="error", lifespan="on")


def _leave_with_parent(throwaway: str | None) -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    if throwaway:
        shutil.rmtree(throwaway, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]), *sys.argv[2:])
