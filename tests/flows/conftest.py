import pytest

from tests.support.prefect_services import Stack


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """The compose file's Prefect server. Sharing it saves each command the start of its own."""
    with Stack(tmp_path_factory.mktemp("stack")) as stack:
        stack.start("prefect")
        yield stack
