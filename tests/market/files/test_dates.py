from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.support.price_files import CANDLES, PLAIN, closes, lines, made_up, unix


def dated(spell, candles=CANDLES, heading="date"):
    return lines(f"{heading};close", lambda c: f"{spell(c)};{c.close}", candles)


def midnight(candle, zone):
    return datetime.combine(candle.day, time(), ZoneInfo(zone))


@pytest.mark.parametrize(
    "spell",
    [
        *("%Y/%m/%d", "%Y%m%d", "%Y%m%d0000", "%Y%m%dT000000Z", "%Y%m%d 00:00:00", "%Y. %m. %d."),
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%y-%m-%d", "%d. %m. %Y", "%d-%b-%y", "%d%b%Y"),
        *("%b %d, %Y", "%A, %B %d, %Y", "%d %B %Y", "%Y-%b-%d", "%a %b %d %Y 00:00:00 GMT+0000 (UTC)"),
        *("%Y-%m-%dT00:00:00Z", "%Y-%m-%d 00:00:00.000000000", "%Y-%m-%dT23:59:59.999Z", "%Y-%m-%d 16:00"),
        *("%m/%d/%Y 12:00:00 AM", "%m/%d/%Y, 4:00 PM", "%d.%m.%Y 00:00:00.000 GMT+0100"),
        *("%Y-%m-%d 00:00:00+09:00", "%Y-%m-%d 00:00:00-05", '="%Y-%m-%d"', "'%Y-%m-%d"),
    ],
)
def test_spellings(only, spell):
    assert closes(only(dated(lambda c: f"{c.day:{spell}}")).candles) == closes(CANDLES)


@pytest.mark.parametrize(
    ("spell", "words"),
    [
        (unix, "Unix seconds"),
        (lambda c: f"{unix(c)}.0", "Unix seconds"),
        (lambda c: f"{unix(c) * 1000:,}", "Unix milliseconds"),
        (lambda c: unix(c) * 10**9, "Unix nanoseconds"),
        (lambda c: unix(c) * 10 ** (3 if c.day.month == 3 else 6), "milliseconds and Unix microseconds"),
        (lambda c: f"{unix(c) * 1e3:.18e}", "Unix"),
        (lambda c: (c.day - date(1899, 12, 30)).days, "day numbers"),
        (lambda c: f"{c.day.day}/{c.day.month}/{c.day.year}", "day first"),
        (lambda c: f"{c.day.month}/{c.day.day}/{c.day.year}", "month first"),
        (lambda c: f"{c.day.day}. {['März', 'Apr.'][c.day.month - 3]} 2023", "month names"),
        (lambda c: f"{c.day.day} de {['marzo', 'abril'][c.day.month - 3]} de 2023", "month names"),
        (lambda c: f"{c.day.day} {['марта', 'апреля'][c.day.month - 3]} 2023", "month names"),
    ],
)
def test_the_reading_names_the_spelling(read, spell, words):
    found = read(dated(spell))
    assert closes(found.series[0].candles) == closes(CANDLES)
    assert words in found.reading


def test_twelve_days_could_be_twelve_months(only, refusal):
    text = dated(lambda c: f"{c.day:%d/%m/%Y}", CANDLES[:12])
    message = refusal(text)
    assert "'01/03/2023' on line 2 could be 2023-03-01 or 2023-01-03" in message
    assert "--date-order dmy" in message
    assert only(text, date_order="dmy").candles[-1].day == date(2023, 3, 12)
    assert only(text, date_order="mdy").candles[-1].day == date(2023, 12, 3)


@pytest.mark.parametrize("spell", ["%d/%m/%Y", "%m/%d/%Y", "%Y-%m", "%m/%Y", "%b %Y", "%Y%m", "%YM%m"])
def test_years_of_months_settle_their_own_order(only, spell):
    months = [c._replace(day=date(2019 + n // 12, n % 12 + 1, 1)) for n, c in enumerate(CANDLES)]
    series = only(dated(lambda c: f"{c.day:{spell}}", months))
    assert (closes(series.candles), series.frequency) == (closes(months), "monthly")


def test_two_digit_years_lie_in_the_past(only):
    old = made_up(start=date(1965, 12, 10))
    assert closes(only(dated(lambda c: f"{c.day:%d/%m/%y}", old)).candles) == closes(old)


def test_orders_that_contradict_each_other_or_the_flag(refusal):
    message = refusal("date,close\n13/01/2024,5\n01/14/2024,6\n")
    assert "line 2" in message and "line 3" in message
    assert "--date-order mdy" in refusal("date,close\n13/01/2024,5\n", date_order="mdy")


def test_dates_that_a_spreadsheet_half_swapped(only, refusal):
    def spell(swap):
        return lambda c: f"{c.day:{swap}}" if c.day.day <= 12 else f"{c.day:%m/%d/%Y}"

    assert "swapped" in refusal(dated(spell("%Y-%d-%m")))
    assert closes(only(dated(spell("%Y-%m-%d"))).candles) == closes(CANDLES)


@pytest.mark.parametrize(
    "bad", ["2023-02-30", "########", "#VALUE!", "", "soon", "03-05", "2023-03-05 25:00"]
)
def test_a_price_without_a_date_stops_the_file(refusal, bad):
    assert "line 6" in refusal(PLAIN.replace("2023-03-05", bad))


@pytest.mark.parametrize("spell", [lambda c: f"{c.day:%d-%b}", lambda c: f"{c.day:%m/%d}"])
def test_no_other_column_stands_in_for_dates_without_a_year(refusal, spell):
    text = lines("date,size,close", lambda c: f"{spell(c)},{unix(c)},{c.close}")
    assert "not a full date" in refusal(text)


def test_unix_times_rounded_past_repair(refusal):
    assert "days are lost" in refusal(dated(lambda c: f"{unix(c) * 1e3:.2E}"))


def test_utc_midnights_written_in_another_zone(only):
    def local(c):
        return midnight(c, "UTC").astimezone(ZoneInfo("America/New_York"))

    assert closes(only(dated(lambda c: local(c).isoformat())).candles) == closes(CANDLES)
    bare = dated(lambda c: f"{local(c):%Y-%m-%d %H:%M}")
    assert closes(only(bare, timezone="America/New_York").candles) == closes(CANDLES)


@pytest.mark.parametrize("zone", ["Europe/London", "Europe/Berlin"])
def test_local_midnights_written_in_utc(only, refusal, zone):
    text = dated(lambda c: int(midnight(c, zone).timestamp()))
    assert "--timezone" in refusal(text)
    assert closes(only(text, timezone=zone).candles) == closes(CANDLES)


def test_closing_times(only, refusal):
    assert closes(only(dated(lambda c: unix(c) + 86399, heading="close_time")).candles) == closes(CANDLES)
    text = dated(lambda c: unix(c) + 86400, heading="close_time")
    assert "--stamp" in refusal(text)
    assert closes(only(text, stamp="end").candles) == closes(CANDLES)


def bars(count, spell="%Y-%m-%d %H:%M", heading="time"):
    start = datetime(2023, 3, 1, tzinfo=UTC)
    return lines(
        f"{heading},open,high,low,close,volume",
        lambda n: f"{start + timedelta(hours=n):{spell}},{100 + n},{102 + n},{99 + n},{101 + n},2",
        range(count),
    )


@pytest.mark.parametrize("text", [bars(54), bars(54, "%Y-%m-%d,%H:%M", "date,time")], ids=["one", "two"])
def test_intraday_prices_need_the_flag_and_lose_their_unfinished_day(only, refusal, text):
    assert "--intraday last" in refusal(text)
    series = only(text, intraday="last")
    assert series.candles == [
        (date(2023, 3, 1), 124, 100, 125, 99, 48),
        (date(2023, 3, 2), 148, 124, 149, 123, 48),
    ]
    assert [flaw[:2] for flaw in series.flaws] == [(date(2023, 3, 3), "unfinished")]


def test_intraday_prices_that_lost_their_times(refusal):
    assert "different prices" in refusal(bars(54, "%Y-%m-%d"))


def test_a_daily_file_that_turns_hourly(refusal):
    tail = "".join(f"2023-04-10 0{hour}:00;2500\n" for hour in range(3))
    assert "intraday" in refusal(dated(lambda c: c.day) + tail)


@pytest.mark.parametrize(
    ("keep", "frequency"),
    [
        (lambda day: day.day != 9, "daily"),
        (lambda day: day.weekday() < 5, "business"),
        (lambda day: day.weekday() == 0, "weekly"),
        (lambda day: (day + timedelta(1)).day == 1, "monthly"),
        (lambda day: day.day % 3 == 0, "irregular"),
    ],
)
def test_frequency(only, keep, frequency):
    assert only(dated(lambda c: c.day, [c for c in made_up(200) if keep(c.day)])).frequency == frequency
