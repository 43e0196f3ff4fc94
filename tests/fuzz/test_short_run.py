import random

import pytest

from tests.fuzz.mutations import mutated
from tests.fuzz.readers import READERS, is_read, seeds


@pytest.mark.parametrize("reader", READERS)
def test_a_changed_file_gives_a_result_or_a_clear_refusal(reader, tmp_path):
    chance, files = random.Random(24), seeds(reader)
    outcomes = {is_read(reader, mutated(chance.choice(files), chance), tmp_path) for _ in range(200)}
    assert outcomes == {True, False}
