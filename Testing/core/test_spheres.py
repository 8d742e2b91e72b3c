import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation

from lpdssrep.arrays import unit
from lpdssrep.stats import spheres
from lpdssrep.stats.nested_spheres import nested_spheres


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_the_mean_direction_has_the_least_squared_arcs(rng):
    points = unit(rng.normal(size=(30, 3)) * [0.6, 0.2, 0.1] + [0, 0.3, 1])
    best = minimize(lambda x: (np.arccos(points @ unit(x)) ** 2).sum(), [0, 0, 1.0], tol=1e-12).x
    assert spheres.mean_direction(points[:, None])[0] == pytest.approx(unit(best), abs=1e-6)


def test_the_exponential_map_undoes_the_logarithm(rng):
    centres, points = unit(rng.normal(size=(5, 3))), unit(rng.normal(size=(7, 5, 3)))
    assert spheres.exp_map(centres, spheres.log_map(centres, points)) == pytest.approx(points)


def test_rotation_vectors_agree_with_scipy_whatever_the_signs_even_at_a_half_turn(rng):
    rotations = Rotation.from_rotvec([np.pi, 0, 0]) * Rotation.from_rotvec(rng.normal(0, 0.2, (40, 3)))
    quaternions = (rotations.as_quat() * rng.choice([-1, 1], (40, 1)))[:, None]
    mean = spheres.mean_rotation(quaternions)
    vectors = spheres.rotation_log(mean, quaternions)
    assert vectors[:, 0] == pytest.approx((Rotation.from_quat(mean[0]).inv() * rotations).as_rotvec())
    assert vectors.mean(axis=0) == pytest.approx(np.zeros((1, 3)), abs=1e-8)
    assert np.abs((spheres.rotation_exp(mean, vectors) * quaternions).sum(axis=-1)) == pytest.approx(1)


@pytest.mark.parametrize("dimensions", [3, 4])
def test_nested_spheres_unroll_a_small_circle(rng, dimensions):
    angles, radius = rng.uniform(-2, 2, 60), 0.5
    circle = np.c_[np.sin(radius) * np.cos(angles), np.sin(radius) * np.sin(angles), np.full(60, np.cos(radius))]
    points = unit(np.pad(circle, [(0, 0), (0, dimensions - 3)]) + rng.normal(0, 0.002, (60, dimensions)))
    points = (points @ np.linalg.qr(rng.normal(size=(dimensions, dimensions)))[0])[:, None]
    scores = nested_spheres(points[:40]).scores(points)[:, 0]
    arcs = np.sin(radius) * (angles - angles[:40].mean())
    assert scores[:, 0] * np.sign(scores[:, 0] @ arcs) == pytest.approx(arcs, abs=0.015)
    assert np.abs(scores[:, 1:]).max() < 0.015


def test_nested_spheres_keep_distances_in_round_clusters(rng):
    points = unit(rng.normal(0, 0.03, (60, 50, 3)) + np.array([0, 0, 1]))
    scores = nested_spheres(points).scores(points)
    apart = np.linalg.norm(scores[1:] - scores[:-1], axis=-1)
    assert apart == pytest.approx(np.linalg.norm(points[1:] - points[:-1], axis=-1), rel=0.02)


def test_nested_spheres_give_zeros_for_a_constant():
    points = np.tile([0.0, 0.6, 0.0, 0.8], (10, 1, 1))
    assert nested_spheres(points).scores(points) == pytest.approx(np.zeros((10, 1, 3)), abs=1e-9)
