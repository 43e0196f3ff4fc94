"""Fixtures for every test. Nothing here may reach past loopback."""

import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from stadf.market.practice import PracticeExchange
from tests.support.loopback import LoopbackGuard
from tests.support.mail_server import MailServer
from tests.support.postgres import Postgres
from tests.support.prefect_services import Stack
from tests.support.site import Site, simulated

for name in [name for name in os.environ if name.startswith(("STADF_", "PREFECT_"))]:
    if not name.startswith("STADF_TEST_"):
        del os.environ[name]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"
GUARD = LoopbackGuard()


@pytest.fixture(autouse=True)
def loopback_guard(request):
    """The product takes a refused connection for an outage, so the refusal alone would fail no test."""
    GUARD.active, GUARD.refused = not request.node.get_closest_marker("live"), []
    yield GUARD
    assert not GUARD.refused, "This test tried to reach past loopback."


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party prices and reference figures, which the project may not ship."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the reference data in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request):
    """An empty database on each engine. None is the SQLite file in the home folder."""
    return request.getfixturevalue("postgres").new_database() if request.param == "postgresql" else None


@pytest.fixture
def exchange():
    """The practice exchange, serving a copy of the simulated market that a test may change."""
    with PracticeExchange({symbol: list(candles) for symbol, candles in simulated().items()}) as server:
        yield server


@pytest.fixture
def site(tmp_path, exchange):
    return Site(tmp_path / "home", exchange)


@pytest.fixture
def mail():
    with MailServer() as server:
        yield server


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """The compose file's Prefect server. Sharing it saves each command the start of its own."""
    with Stack(tmp_path_factory.mktemp("stack")) as stack:
        stack.start("prefect")
        yield stack


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    path = os.environ.get("STADF_TEST_BROWSER") or next(filter(None, map(shutil.which, names)), None)
    if not path:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("needs Chromium: put it on PATH, or name it in STADF_TEST_BROWSER")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
        chromium = playwright.chromium.launch(executable_path=shutil.which(path) or path, args=flags)
        yield chromium
        chromium.close()
