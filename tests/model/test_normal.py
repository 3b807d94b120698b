import numpy as np
import pytest
import shapely
from scipy import spatial, stats

from hailchi.model.groups import Groups
from hailchi.model.normal import distances, ellipse_axes, ellipse_outline, fit_normals, quadratic_norm


@pytest.mark.parametrize("dimensions", [1, 2, 3, 5])
def test_fit_and_distance_equal_numpy_and_scipy_in_every_group(dimensions):
    rng = np.random.default_rng(dimensions)
    groups = Groups(np.array([12, 40, 9]))
    points, weights = rng.normal(size=(61, dimensions)) * 7 + 100, rng.random(61)
    fit = fit_normals(points, weights, groups)
    for group in range(3):
        own = groups.rows(group)
        mean = np.average(points[own], axis=0, weights=weights[own])
        covariance = np.atleast_2d(np.cov(points[own].T, aweights=weights[own], bias=True))
        assert fit.mean[group] == pytest.approx(mean)
        assert fit.covariance[group] == pytest.approx(covariance)
        expected = spatial.distance.cdist(points[own], [mean], "mahalanobis", VI=np.linalg.inv(covariance))
        assert distances(points, fit, groups)[own] == pytest.approx(expected[:, 0])


@pytest.mark.parametrize("dimensions", [1, 2, 3, 6])
def test_distances_of_a_normal_sample_follow_chi(dimensions):
    rng, groups = np.random.default_rng(0), Groups.single(5000)
    points = rng.normal(size=(5000, dimensions)) @ rng.normal(size=(dimensions, dimensions))
    d = distances(points, fit_normals(points, np.ones(5000), groups), groups)
    assert stats.kstest(d, stats.chi(dimensions).cdf).pvalue > 0.01
    assert stats.kstest(d, stats.chi(dimensions + 1).cdf).pvalue < 1e-9


@pytest.mark.parametrize("bearing", [5, 65, 90, 120, 179])
def test_axes_and_outline(bearing):
    along = np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
    covariance = 4 * np.eye(2) + 96 * np.outer(along, along)
    assert ellipse_axes(covariance) == pytest.approx((10, 2, bearing))
    outline = ellipse_outline(covariance, 1.5)
    assert quadratic_norm(outline, np.linalg.inv(covariance)) == pytest.approx(1.5)
    assert shapely.Polygon(outline).area == pytest.approx(np.pi * 15 * 3, rel=0.002)
    assert shapely.LinearRing(outline).is_ccw
