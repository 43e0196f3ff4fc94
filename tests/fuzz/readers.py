"""The readers under test, the files to start from, and what counts as a fault."""

import gzip
import io
import json
import signal
import zipfile
from contextlib import contextmanager, suppress
from pathlib import Path

import openpyxl
import pandas as pd

import stadf
from stadf.errors import InputError, SettingsError
from stadf.market.files import read_prices
from stadf.market.holdings import read_holdings_file
from stadf.settings.load import load_settings
from stadf.settings.recover_contacts import salvage_settings

CPU_SECONDS = 2
_TESTS = Path(__file__).parents[1]
_SHEET = "xl/worksheets/sheet1.xml"


class TooSlow(BaseException):
    """Not an Exception, so that no reader can take it for a damaged file."""


@contextmanager
def cpu_limit(seconds):
    """Counts the processor's time, which a busy machine does not stretch as it does the clock's."""

    def stop(*_):
        raise TooSlow

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def is_read(reader, data, folder):
    """Whether the data gave a result rather than a clear refusal. Anything else is raised."""
    path = folder / ("stadf.toml" if reader == "settings" else "input.csv")
    path.write_bytes(data if reader == "settings" else _packed(data))
    try:
        READERS[reader](path)
    except InputError as error:
        assert not isinstance(error.__cause__, MemoryError), "out of memory"
        assert len(str(error)) < 10_000, "a refusal too long to read"
        return False
    return True


def seeds(reader):
    if reader == "settings":
        example = next(Path(stadf.__file__).parent.rglob("example.toml")).read_text()
        statements = [line.removeprefix("# ") for line in example.splitlines() if _is_statement(line)]
        whole = "\n".join(statements)
        sections = ["[" + section for section in whole.split("\n[")[1:]]
        return [text.encode() for text in (example, whole, whole.split("\n[")[0], *sections)]
    folder = _TESTS / "market" / {"prices": "files/research", "holdings": "holdings/cases"}[reader]
    files = [path.read_bytes() for path in sorted(folder.iterdir()) if path.stat().st_size < 8000]
    return files + (_price_tables() if reader == "prices" else _holdings_tables())


def _is_statement(line):
    words = line.removeprefix("# ").split() or [""]
    return words[0].startswith("[") or words[1:2] == ["="]


def _read_settings(path):
    with suppress(SettingsError):
        return load_settings(path.parent)
    # This is what a night falls back on, to say that its settings are broken.
    salvage_settings(path.parent)
    return load_settings(path.parent)


READERS = {
    "prices": read_prices,
    "holdings": lambda path: read_holdings_file(path, snapshots="latest", by_book=True),
    "settings": _read_settings,
}


def _price_tables():
    days = pd.date_range("2021-01-11", periods=8, name="date")
    close = [100.5 + day for day in range(8)]
    frame = pd.DataFrame({"symbol": "BTC", "open": close, "close": close, "volume": 1e6}, index=days)
    candles = [[day.value // 10**6, 2, 3, 1, 2.5, 10] for day in days]
    feather = io.BytesIO()
    frame.reset_index().to_feather(feather)
    texts = [
        frame.to_csv(),
        frame.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y %H:%M"),
        frame.to_csv(sep="\t", date_format="%b %d, %Y"),
        json.dumps(candles),
        json.dumps({"prices": [one[:2] for one in candles], "total_volumes": [one[:2] for one in candles]}),
        *(
            frame.reset_index().to_json(orient=how, date_format="iso")
            for how in ("records", "split", "columns")
        ),
    ]
    workbook = _workbook([["date", "close"], *zip(days, close, strict=True)])
    return [*_in_containers(texts, workbook), frame.to_parquet(), feather.getvalue()]


def _holdings_tables():
    rows = [["book", "coin", "quantity"], ["a", "BTC", 1.5], ["b", "ETH", -20], ["a", "Total", 1.5]]
    return _in_containers(["\n".join(",".join(map(str, row)) for row in rows)], _workbook(rows))


def _in_containers(texts, workbook):
    plain = [text.encode() for text in texts]
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        sheet = archive.read(_SHEET)
    return [*plain, gzip.compress(plain[0], mtime=0), _zipped({"a.csv": plain[0]}), workbook, sheet]


def _workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def _zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def _packed(data):
    """A bare sheet goes into a workbook, since a change to a packed one only breaks its checksum."""
    if not data.startswith(b"<worksheet"):
        return data
    with zipfile.ZipFile(io.BytesIO(_workbook([[pd.Timestamp(0)]]))) as archive:
        return _zipped({name: archive.read(name) for name in archive.namelist()} | {_SHEET: data})
