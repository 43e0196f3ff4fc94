"""The rows of `stadf export`, with each reason in words."""

from sqlalchemy import Connection

from stadf.report.text.reasons import in_words
from stadf.store.exports import COLUMNS, Dataset, Rows, Selection, export_rows


def worded_rows(connection: Connection, dataset: Dataset, selection: Selection) -> Rows:
    rows = export_rows(connection, dataset, selection)
    if "reason" not in COLUMNS[dataset]:
        return rows
    at = COLUMNS[dataset].index("reason")
    return ((*row[:at], row[at] and in_words(row[at]), *row[at + 1 :]) for row in rows)
