"""The chains' products, against those of the same matrix written out."""

import numpy as np
import pytest

from dispatchdesk.solvers.convex.newton.chains import Chains


def written_out(diagonal, links):
    matrix = np.diag(diagonal)
    for period, link in enumerate(links):
        matrix[period, period - 1] -= link
        matrix[period - 1, period] -= link
    return matrix


@pytest.mark.parametrize("is_ring", [False, True])
@pytest.mark.parametrize("rows", [1, 3])
@pytest.mark.parametrize("periods", [3, 16, 17, 32, 53])
def test_the_product_between_rows_is_that_of_the_dense_inverse(periods, rows, is_ring):
    rng, width = np.random.default_rng(periods), 4
    # The first column's links are so strong that its first period still feels its last.
    links = rng.uniform(0.5, 1, (periods, width)) * [1e3, 1, 1e-9, 0]
    links[0] *= is_ring
    diagonal = rng.uniform(0.5, 1, links.shape) + links + np.roll(links, -1, axis=0)
    tables, chains = rng.normal(size=(periods, rows, width)), Chains()
    inverses = [np.linalg.inv(written_out(*column)) for column in zip(diagonal.T, links.T, strict=True)]
    expected = np.einsum("trj,jtu,usj->trus", tables, inverses, tables).reshape(periods * rows, -1)

    assert chains.factor(diagonal, links)
    assert np.triu(chains.between(tables)) == pytest.approx(np.triu(expected), abs=1e-10)
