"""The test of whether two bubbles are one."""

import numpy as np
import pytest

import stadf
from benchmarks import bubble_calibration as study
from stadf import OptionError, SampleError
from tests.support.made_up_series import bubbling, dated, make
from tests.support.plain import panels_and_dating as plain_panels_and_dating

X = dated(bubbling([150], 250))
NOISE = np.random.default_rng(7).standard_normal(251)


@pytest.mark.parametrize("kind", ["walk", "heavy", "bubble", "stalls"])
def test_the_statistic_and_the_lag_follow_the_formula(kind):
    y, x = 1e6 + make(kind, 80, 1), 1e-3 * make(kind, 80, 2)
    plain = {lag: plain_panels_and_dating.cobubble(y, x, lag) for lag in range(-6, 7)}
    for lag, (statistic, _, slope) in plain.items():
        result = stadf.cobubble(y, x, lag=lag, draws=19)
        assert (result.statistic, result.slope) == pytest.approx((statistic, slope), rel=1e-6)
    assert stadf.cobubble(y, x, draws=19).lag == min(plain, key=lambda lag: plain[lag][1])


@pytest.mark.parametrize(("lag", "leader"), [(4, "x"), (0, None), (-2, "y")])
def test_a_follower_is_matched_by_date_and_its_lag_is_found(lag, leader):
    y = (3 + 2 * X + NOISE).shift(lag, freq="D")[10:]
    result = stadf.cobubble(y, X)
    assert (result.rejects(), result.lag, result.leader) == (False, lag, leader)
    assert result.slope == pytest.approx(2, abs=0.02)
    frame = result.to_frame()
    assert frame.index.equals(y.index.intersection(X.index))
    assert frame.residual.count() == result.observations and frame.residual.std() == pytest.approx(
        1, abs=0.15
    )


def test_a_bubble_of_its_own_is_rejected_and_has_no_leader():
    result = stadf.cobubble(bubbling([155], 250, seed=1), X)
    assert result.rejects(0.01) and result.leader is None
    assert "not one" in repr(result) and "leads" not in repr(result)
    assert result.to_frame().index.equals(X.index)


def test_it_keeps_its_size_when_volatility_triples():
    rejections, _ = study.rate(lambda *draw: study.unlinked(study.noises()["Tripled"], *draw), 400)
    assert 0.025 < rejections < 0.08


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (X[:20], "y: The series is too short"),
        (X * 0, "y: The series is constant"),
        (X[::-1], "y: The series' dates are out of order"),
        (X.mask(X.index == X.index[9]), "y: The series is NaN at 2020-01-10"),
        (X.shift(400, freq="D"), "no dates in common"),
        (X.shift(240, freq="D"), "11 dates in common"),
        (X.tz_localize("UTC"), "time zone"),
        (X.reset_index(drop=True), "no dates in common"),
        (X.to_numpy()[1:], "250 values and x has 251"),
        (1 + 2 * X, "exact linear function of x at a lag of 0"),
    ],
)
def test_a_pair_that_cannot_be_tested_is_refused(y, message):
    with pytest.raises(SampleError, match=message):
        stadf.cobubble(y, X)


@pytest.mark.parametrize("options", [{"lag": 100}, {"lag": 1.5}, {"max_lag": -1}, {"draws": 3}])
def test_a_bad_option_is_refused(options):
    with pytest.raises(OptionError, match=f"{next(iter(options))} must be a whole number"):
        stadf.cobubble(X + NOISE, X, **options)
