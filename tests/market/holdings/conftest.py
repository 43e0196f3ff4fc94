import pytest

from stadf.market.holdings import read_holdings_file


@pytest.fixture
def read_file(tmp_path):
    def reading(content, encoding="utf-8", **options):
        (tmp_path / "holdings.csv").write_bytes(content.encode(encoding))
        return read_holdings_file(tmp_path / "holdings.csv", **options)

    return reading
