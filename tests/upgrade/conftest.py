import pytest

from stadf.market.practice import PracticeExchange
from tests.support.releases import RELEASES


@pytest.fixture(params=RELEASES, ids=repr)
def release(request):
    return request.param


@pytest.fixture
def old(release, tmp_path, mail, database_url):
    """The release's home, which the first use upgrades."""
    with PracticeExchange(release.market()) as exchange:
        yield release.site(tmp_path / "home", exchange, mail, database_url)
