"""The monitor of Breitung and Diegel."""

import numpy as np
import pytest

import stadf
from stadf import OptionError, SampleError
from tests.support.made_up_series import dated, make, rise, walk
from tests.support.plain import panels_and_dating as plain_panels_and_dating


@pytest.mark.parametrize("kind", ["heavy", "surge"])
@pytest.mark.parametrize(("horizon", "emphasis"), [(None, 0), (None, 2), (200, 0.5)])
def test_the_path_follows_the_formula(kind, horizon, emphasis):
    y = make(kind, 120, 1)
    watch = stadf.monitor(y, training=50, method="lbi", horizon=horizon, emphasis=emphasis)
    np.testing.assert_allclose(watch.path[50:], plain_panels_and_dating.lbi(y, 50, horizon or 71, emphasis))
    assert watch.to_frame()[["path", "threshold"]][:50].isna().all(axis=None)


@pytest.mark.parametrize(
    ("level", "value"), [(0.1, 1.64), (0.05, 1.95), (0.025, 2.24), (0.01, 2.57), (0.005, 2.8)]
)
def test_the_boundary_is_the_published_one(level, value):
    assert set(stadf.monitor(walk(), method="lbi", level=level).boundary.dropna()) == {value}


def test_with_a_fixed_horizon_the_alarm_needs_no_later_data():
    y, options = dated(walk(200) + rise(200, 80, 120)), {"training": 100, "method": "lbi", "horizon": 150}
    alarm = stadf.monitor(y, **options).alarm
    assert y.index[120] < alarm == stadf.monitor(y[:alarm], **options).alarm
    assert stadf.monitor(y[:alarm][:-1], **options).alarm is stadf.monitor(-y, **options).alarm is None


def test_its_result_warns_of_volatility_and_the_default_method_does_not():
    y = stadf.simulate(2000, volatility=stadf.volatility_path(2000, "shift", 3), seed=0)
    watch = stadf.monitor(y, method="lbi")
    assert "volatility tripled" in watch.to_dict()["caveat"] and watch.caveat in repr(watch)
    assert "3.1 times that of training" in repr(watch)
    assert (stadf.monitor(y).method, stadf.monitor(y).caveat) == ("cusum", None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "LBI"}, "one of 'cusum', 'lbi'"),
        ({"method": "lbi", "horizon": 50}, "begin a new watch"),
        ({"method": "lbi", "emphasis": -1}, "from 0 to 20"),
        ({"horizon": 200}, "belong to method='lbi'"),
    ],
)
def test_a_bad_option_is_refused_with_a_remedy(options, message):
    with pytest.raises(OptionError, match=message):
        stadf.monitor(walk(), **options)


def test_a_flat_training_stretch_is_refused():
    with pytest.raises(SampleError, match="constant over its first 50 values"):
        stadf.monitor(np.append(np.zeros(60), walk()), training=50, method="lbi")
