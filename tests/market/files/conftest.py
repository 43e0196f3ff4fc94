import pytest

from stadf.market.files import FileError, ReadOptions, read_prices


@pytest.fixture
def read(tmp_path):
    """Save text or bytes, and read them with these options."""

    def read(content, name="coin.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_prices(path, ReadOptions(**options))

    return read


@pytest.fixture
def only(read):
    """The one series of a file."""

    def only(content, **options):
        (series,) = read(content, **options).series
        return series

    return only


@pytest.fixture
def refusal(read, tmp_path):
    """The message a file is refused with, less the path that it must start with."""

    def refusal(content, **options):
        with pytest.raises(FileError) as caught:
            read(content, **options)
        path, _, message = str(caught.value).partition(": ")
        assert path.startswith(str(tmp_path))
        return message

    return refusal
