import pytest

from stadf.report.nightly.render import render_night
from tests.support import made_up_nights


@pytest.fixture(scope="session")
def busy():
    return render_night(made_up_nights.busy(), None)
