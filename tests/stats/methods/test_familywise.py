"""Phillips and Shi's threshold."""

import numpy as np
import pytest

import stadf
from stadf import OptionError
from stadf.stats.nulls.draws import composite_bootstraps
from stadf.stats.statistics import Adf
from tests.support.made_up_series import bubbling, dated, make, walk
from tests.support.plain import panels_and_dating as plain_panels_and_dating


@pytest.mark.parametrize("lags", [0, 2])
def test_the_threshold_is_a_quantile_of_the_highest_value_in_a_horizon(lags):
    y = make("heavy", 60, 0)
    result = stadf.familywise_gsadf(y, horizon=5, level=0.1, min_window=12, lags=lags, draws=39)
    (walks,) = composite_bootstraps(y, lags, 12 + lags + 4, 39, 0)
    paths = [plain_panels_and_dating.panel_adf_path([one], 12, lags) for one in walks]
    assert {int(np.isfinite(path).sum()) for path in paths} == {5}
    assert result.threshold == pytest.approx(sorted(map(max, paths))[-4])
    plain = plain_panels_and_dating.panel_adf_path([y], 12, lags)
    np.testing.assert_allclose(result.path.fillna(-np.inf), plain)


def test_the_draws_keep_the_autocorrelation_and_the_variance_but_not_the_drift():
    steps = np.convolve(np.diff(walk(4000)), 0.6 ** np.arange(40))[:4000]
    drawn = np.diff(np.concatenate(list(composite_bootstraps((steps + 1).cumsum(), 1, 100, 400, 0))))[:, 20:]
    assert np.mean(drawn[:, 1:] * drawn[:, :-1]) / drawn.var() == pytest.approx(0.6, abs=0.04)
    assert (drawn.mean(), drawn.std()) == pytest.approx((0, steps.std()), abs=0.05)


def test_a_longer_horizon_or_a_lower_level_raises_the_threshold():
    options = ({"horizon": 1}, {"horizon": 24}, {"horizon": 300}, {"horizon": 300, "level": 0.01})
    thresholds = [stadf.familywise_gsadf(walk(400), **one).threshold for one in options]
    assert np.all(np.diff(thresholds) > 0.2)


def test_the_episodes_are_the_dates_over_the_threshold():
    y = dated(bubbling([100, 300]))
    result = stadf.familywise_gsadf(y)
    inside = [day for one in result.episodes for day in y[one.start : one.end].index]
    assert inside == list(y.index[result.path > result.threshold])
    assert {y.index[100], y.index[300]} <= set(inside)
    assert stadf.familywise_gsadf(y, min_duration=200).episodes == []
    assert "false alarm" in result.caveat and result.caveat in repr(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": 0}, "from 1 to 82"),
        ({"horizon": 83}, "counts dates of the path"),
        ({"level": 0.01, "draws": 50}, "needs 99 draws"),
    ],
)
def test_a_bad_option_is_refused_with_a_remedy(options, message):
    with pytest.raises(OptionError, match=message):
        stadf.familywise_gsadf(walk(100), **options)


@pytest.mark.parametrize("kind", ["heavy", "bubble", "stalls"])
def test_the_paths_of_many_draws_are_each_draws_own(kind):
    walks, statistic, ends = (
        np.array([make(kind, 90, seed) for seed in range(3)]),
        Adf(90, 15, 0, True),
        np.arange(15, 91, 2),
    )
    own = [statistic.path(y, ends)[0] for y in walks]
    np.testing.assert_allclose(statistic.paths(walks, ends), own, atol=1e-7)
