"""The home is built once. A test that changes it gets a copy."""

import shutil

import pytest

from tests.support.desk import build_home, serving


@pytest.fixture(scope="session")
def built_home(tmp_path_factory):
    return build_home(tmp_path_factory.mktemp("desk") / "home")


def _copy(site, folder):
    shutil.copytree(site.home, folder)
    return type(site)(folder, site.exchange, **site.values)


@pytest.fixture(scope="module")
def desk(built_home, tmp_path_factory):
    """Shared by a module's tests, which may add tokens and decisions."""
    with serving(_copy(built_home, tmp_path_factory.mktemp("shared") / "home")) as served:
        yield served


@pytest.fixture
def own_desk(built_home, tmp_path):
    with serving(_copy(built_home, tmp_path / "home")) as served:
        yield served


@pytest.fixture(scope="session")
def on_postgres(postgres, tmp_path_factory):
    return build_home(tmp_path_factory.mktemp("on-postgres") / "home", postgres.new_database())
