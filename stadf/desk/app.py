"""Put the desk together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import Depends, FastAPI
from starlette.middleware.gzip import GZipMiddleware

from stadf.desk import metrics, pages, public_routes, sign_in
from stadf.desk.api import routes as api
from stadf.desk.attempts import SignInAttempts
from stadf.desk.errors import EXPECTED, explain
from stadf.desk.gate import Gate
from stadf.desk.home import ServedHome
from stadf.desk.middleware import Safeguards


def create_app(folder: Path, address: str) -> FastAPI:
    """The desk of the home in `folder`, which listens at `address`. It starts without its database."""
    home = ServedHome(folder, address)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        home.latest.pool.close()

    app = FastAPI(
        # The connection is given back before the reply is sent, so a slow phone holds none.
        dependencies=[Depends(Gate().admit, scope="function")],
        exception_handlers=dict.fromkeys(EXPECTED, explain),
        lifespan=lifespan,
        # FastAPI's own routes would pass by the gate, and its redirects use the Host header.
        openapi_url=None,
        redirect_slashes=False,
    )
    app.state.home, app.state.attempts = home, SignInAttempts()
    app.add_middleware(GZipMiddleware, compresslevel=3)
    app.add_middleware(Safeguards)
    for router in (public_routes.router, sign_in.router, api.router, api.schema_router, metrics.router):
        app.include_router(router)
    app.include_router(pages.router, include_in_schema=False)
    return app
