from datetime import date

import numpy as np
import pytest

from stadf.model.profile_codec import pack_profile, unpack_profile
from stadf.stats.screen import screen


@pytest.mark.parametrize(("size", "gaps"), [(30, 0.1), (365, 0.1), (2000, 0.1), (3650, 0.002)])
@pytest.mark.parametrize("tails", [3, 1000])
def test_a_profile_is_kept_to_1e_4_in_at_most_1500_bytes(size, gaps, tails):
    rng = np.random.default_rng(size)
    eta = screen(np.exp(0.02 * rng.standard_t(tails, size + 1).cumsum()), scale="log").eta
    ordinals = date(2010, 1, 1).toordinal() + np.cumsum(1 + (rng.random(size + 1) < gaps))
    packed = pack_profile(ordinals, eta)
    profile = unpack_profile(packed)
    assert len(packed) <= 1500
    assert np.abs(profile.eta - eta).max() <= 1e-4
    assert [day.toordinal() for day in profile.days.tolist()] == ordinals.tolist()


def test_format_1_stays_readable():
    profile = unpack_profile(bytes.fromhex("0110272d420b003bc2e8cdc8c4c8c920cbc0c00000"))
    assert profile.eta.tolist() == [0, 0.25, 0.2501, 1]
    assert [str(day) for day in profile.days] == ["2021-02-16", "2021-02-17", "2021-02-19", "2021-02-20"]
