"""`stadf compare` foretells what a real run under those thresholds does."""

import json

import pytest

from stadf.errors import SettingsError
from stadf.settings.thresholds import with_thresholds
from tests.support.record import command, hold
from tests.support.site import DAY, ago

OTHER = {
    "alerts": {"open_days": 5, "burst_drop": 0.6},
    "surges": {"multiple": 2},
    "losses": {"drop": 0.4, "book": 0.05},
}
SET = [f"{section}.{key}={value}" for section, keys in OTHER.items() for key, value in keys.items()]
SHIFTS = ("opened", "missed", "earlier", "later", "ending")


def compared(site, capsys):
    status, out, error = command(site, capsys, "compare", "--set", *SET, "--json")
    assert (status, error) == (0, "")
    return json.loads(out)


def courses(site):
    rows = site.rows("episodes", settings_hash=site.settings.method.digest)
    days = ("opened", "closed", "outcome")
    return {
        (row["asset"], row["kind"], *(row[name] and str(row[name]) for name in days)): row["id"]
        for row in rows
    }


def test_it_agrees_with_a_real_run_and_changes_nothing(site, database_url, capsys):
    site.configure(database_url=database_url).backfill(ago(25))
    stored, before = site.everything(), courses(site)
    answer = compared(site, capsys)
    assert (site.everything(), site.sql("SELECT count(*) FROM configs")) == (stored, [(1,)])
    assert all(answer[shift] for shift in ("missed", "earlier", "later"))
    assert "Would have opened later:\nAsset" in command(site, capsys, "compare", "--set", SET[0])[1]

    site.configure(**OTHER).backfill(DAY)
    after, items = courses(site), [item for shift in SHIFTS for item in answer[shift]]

    def side(name):
        return {(one["asset"], one["kind"], *one[name].values()): one["id"] for one in items if one[name]}

    assert side("before") == {key: id_ for key, id_ in before.items() if key not in after}
    assert side("after").keys() == after.keys() - before.keys()
    assert all(after[key] == id_ for key, id_ in side("after").items() if id_)


@pytest.mark.slow
def test_it_counts_the_mails_that_real_nights_send(site, capsys):
    homes = site.configure(email={"send": "changes"}), site.twin("other", **OTHER)
    for home in homes:
        hold(home, SIM_BURST=1, SIM_SURGE=-1)
        for days in range(25, -1, -1):
            home.night(ago(days))
    (mails,) = compared(site, capsys)["mails"]
    assert [mails["before"], mails["after"]] == [len(home.outbox()) for home in homes]
    assert mails["difference"]


@pytest.mark.parametrize(
    ("assignments", "words"),
    [
        (["analysis.windows=[180]"], "needs new measurements"),
        (["analysis.max_gap=3"], "needs new measurements"),
        (["alerts.open_levl=0.02"], "Did you mean alerts.open_level?"),
        (["burst_drop=0.5"], "Did you mean alerts.burst_drop or surges.burst_drop?"),
        (["email.host=x"], "none of the thresholds"),
        (["alerts.open_level"], "sets nothing"),
        (["alerts.open_days=0"], "alerts.open_days: input should be greater than or equal to 1"),
        (["surges.multiple=nan"], "Bad value for surges.multiple"),
        (["alerts.open_level=0.2"], "fade_level must be at least open_level"),
        (["losses.drop=0.2", "losses.drop=0.3"], "set twice"),
    ],
)
def test_what_cannot_be_compared_is_refused_with_the_reason(site, assignments, words):
    with pytest.raises(SettingsError) as error:
        with_thresholds(site.settings, assignments)
    assert words in str(error.value)
