"""The worst fall, found block by block, against sorting them all."""

import numpy as np
import pytest

from dispatchdesk.solvers.convex.interior.slacks import WorstFall


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("spared", [0, 1, 7, 90])
def test_it_is_the_highest_after_those_that_are_spared(spared, sign):
    rng = np.random.default_rng(spared)
    for least in (0.995, 2.0, 50.0):
        for blocks in (1, 3, 40):
            # Rounded, so that there are ties.
            falls, worst = rng.normal(0, 2, 400).round(1), WorstFall(least, spared, sign=sign)
            for block in np.array_split(falls, blocks):
                worst.take(sign * block)
            assert worst.value == max(least, np.sort(falls)[-spared - 1])
