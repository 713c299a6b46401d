"""The metrics' searches for neighbours, against sorting all the distances."""

import numpy as np
import pytest

from dispersion_gis.engine.measure.distances import ByMetric

from .metric_oracle import KINDS, random_space


@pytest.mark.parametrize("count", [1, 2, 4])
@pytest.mark.parametrize("among", [3, 8, 50])
@pytest.mark.parametrize("kind", KINDS)
def test_closest_and_nearest(kind, among, count):
    random = np.random.default_rng([among, count])
    metric, distances = random_space(kind, 70, random)
    sources, among = np.arange(70), random.choice(70, among, replace=False)
    assert np.allclose(metric.between(sources, among), distances[:, among])
    for search, own in ((metric.closest, 0), (metric.nearest, np.inf)):
        np.fill_diagonal(distances, own)
        table = np.pad(distances[:, among], ((0, 0), (0, count)), constant_values=np.inf)
        indices, apart = search(sources, among, count)
        assert np.allclose(apart, np.sort(table, axis=1)[:, :count])
        assert np.allclose(apart, np.take_along_axis(table, indices, 1))


def test_a_place_is_nearest_to_itself_but_is_not_its_own_neighbour():
    metric, distances = random_space("matrix", 6, np.random.default_rng(3))
    seam, places = ByMetric(metric, None, np.arange(6)), np.arange(6)
    assert not seam.nearest(places, places).distance.any()
    expected = np.sort(distances, axis=1)[:, 1:3]
    assert expected.any()
    assert (seam.neighbours(places, 2).distance == expected).all()
