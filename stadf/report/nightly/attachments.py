"""The files attached to the mail, within a size that mail servers accept."""

import io
import zipfile
from datetime import date
from typing import NamedTuple

# Before base64 adds its 37%. With the body and its charts, the message stays under 5 MB.
ROOM = 2_900_000


class Attachment(NamedTuple):
    name: str
    mime_type: str
    data: bytes


def attachments(day: date, page: str, csv: str) -> dict[str, Attachment]:
    """The "csv" and the "report": as they are, else zipped, else left out."""
    files = {
        # Without the byte order mark, Excel reads UTF-8 as the local code page.
        "csv": Attachment(f"stadf-{day}.csv", "text/csv", csv.encode("utf-8-sig", "replace")),
        "report": Attachment(f"stadf-{day}.html", "text/html", page.encode()),
    }
    if sum(len(file.data) for file in files.values()) > ROOM:
        files["report"] = _zipped(files["report"], day)
    if sum(len(file.data) for file in files.values()) > ROOM:
        files["csv"] = _zipped(files["csv"], day)
    room, kept = ROOM, {}
    for role, file in files.items():
        if len(file.data) <= room:
            kept[role] = file
            room -= len(file.data)
    return kept


def whereabouts(attached: dict[str, Attachment], day: date) -> str:
    """Tells the reader where the report and the figures are."""
    report = f"The full report is too large to attach; it is {day}.html among stadf's reports."
    if "report" in attached:
        report = f"Full report attached: {attached['report'].name}."
    figures = ' The figures are too large to attach; "stadf export results" prints them.'
    return report if "csv" in attached else report + figures


def _zipped(file: Attachment, day: date) -> Attachment:
    out = io.BytesIO()
    entry = zipfile.ZipInfo(file.name, (max(day.year, 1980), day.month, day.day, 0, 0, 0))
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(entry, file.data, zipfile.ZIP_DEFLATED)
    return Attachment(f"{file.name}.zip", "application/zip", out.getvalue())
