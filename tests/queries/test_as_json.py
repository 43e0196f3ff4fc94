import json
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone

import numpy as np
import pytest

from stadf.model.records import Prices, Reason, Status
from stadf.queries.as_json import to_json, to_plain


@dataclass
class Answer:
    why: Reason
    by_day: dict
    names: frozenset


def test_records_become_objects_with_their_field_names():
    answer = Answer(
        Reason("stale", {"last": date(2024, 1, 2)}), {date(2024, 1, 3): Status.ALERT}, frozenset("ba")
    )
    assert json.loads(to_json([answer])) == [
        {
            "why": {"code": "stale", "facts": {"last": "2024-01-02"}},
            "by_day": {"2024-01-03": "alert"},
            "names": ["a", "b"],
        }
    ]


def test_arrays_become_lists_and_a_missing_number_is_null():
    days = np.array(["2024-01-01", "2024-01-02"], "datetime64[D]")
    assert to_plain(Prices(days, np.array([1.5, 2.0]), np.array([np.nan, np.inf]))) == {
        "days": ["2024-01-01", "2024-01-02"],
        "closes": [1.5, 2.0],
        "opens": [None, None],
        "volumes": None,
        "fresh_starts": [],
    }
    assert to_json([np.int8(3), np.bool_(True), np.float64("nan")]) == "[3, true, null]"


def test_a_time_is_in_utc_whichever_engine_stored_it():
    zoned = datetime(2024, 1, 1, 14, tzinfo=timezone(timedelta(hours=2)))
    assert to_plain([zoned, zoned.replace(hour=12, tzinfo=None)]) == ["2024-01-01T12:00:00+00:00"] * 2


def test_what_is_not_plain_data_is_refused_by_name():
    with pytest.raises(TypeError, match="bytes"):
        to_json({"message": b"raw"})
