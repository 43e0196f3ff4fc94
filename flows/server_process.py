"""A Prefect server on loopback that exits when its parent does, even a parent killed with SIGKILL."""

import gc
import os
import sys
import threading


def main(port: int, *, temporary: bool) -> None:
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    # Importing makes millions of lasting objects, and collecting among them doubles the start-up.
    gc.disable()
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=temporary, final=True)
    gc.freeze()
    gc.enable()
    uvicorn.run(app, host="127.0.0.1", port=port, log_level="error", lifespan="on")


def _leave_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]), temporary=sys.argv[2] == "temporary")
