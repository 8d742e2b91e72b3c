from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from closed_forms import ellipsoid_skeleton
from lpdssrep import InputError, Settings
from lpdssrep.arrays import length, unit
from lpdssrep.model.boundary import boundary_values, implied_boundary, sheet_surface
from lpdssrep.model.features import features_of, skeleton_from
from lpdssrep.model.goodness import Goodness, symmetry, tidiness
from lpdssrep.model.skeleton import Skeleton, frames_from, local_frames
from lpdssrep.model.tree import swept_tree
from lpdssrep.model.verdict import verdict_of
from lpdssrep.surface.surface import Surface
from lpdssrep.surface.topology import edges_of
from shapes import motion

RADII = (20.0, 8.0, 4.0)
grids = st.tuples(st.sampled_from([5, 9, 21]), st.integers(1, 4))
numberings = st.tuples(st.booleans(), st.booleans(), st.booleans())


def uneven_skeleton(grid, seed):
    random, plain = np.random.default_rng(seed), ellipsoid_skeleton(RADII, *grid)
    sheet, ends, up, down, normals = (
        part + random.normal(0, 0.1, part.shape)
        for part in (plain.sheet, plain.ends, plain.up_tips, plain.down_tips, plain.normals)
    )
    return Skeleton(sheet, ends, up, down, local_frames(sheet, ends, unit(normals)))


def assert_same_features(one, other):
    for name in (field.name for field in fields(one) if field.name != "tree"):
        np.testing.assert_allclose(getattr(one, name), getattr(other, name), atol=1e-9, err_msg=name)


@given(grids, st.integers(0, 99))
def test_features_to_geometry_to_features_is_the_identity(grid, seed):
    skeleton = uneven_skeleton(grid, seed)
    rebuilt = skeleton_from(features_of(skeleton))
    assert_same_features(features_of(rebuilt), features_of(skeleton))
    np.testing.assert_allclose(length(rebuilt.up_tips - rebuilt.ends[0]), length(skeleton.up_tips - skeleton.ends[0]))


@given(grids, st.integers(0, 99), st.booleans())
def test_features_ignore_pose_and_mirroring_and_follow_scale(grid, seed, mirror):
    skeleton = uneven_skeleton(grid, seed)
    features = features_of(skeleton.moved(motion(3.0, mirror, seed)))
    assert_same_features(features, features_of(skeleton).scaled(3))
    assert features.lp_size == pytest.approx(3 * features_of(skeleton).lp_size)


@given(grids, numberings)
def test_renumbering_keeps_the_frames_that_the_new_grid_would_get(grid, changes):
    skeleton = uneven_skeleton(grid, 0)
    other = skeleton.renumbered(*changes)
    np.testing.assert_allclose(other.frames, local_frames(other.sheet, other.ends, other.normals), atol=1e-12)
    assert other.mirrored == (sum(changes) % 2 == 1)
    assert tidiness(other) == pytest.approx(tidiness(skeleton))
    assert Surface(*implied_boundary(other)).volume == pytest.approx(Surface(*implied_boundary(skeleton)).volume, 1e-3)


def test_the_default_tree_has_147_frames_and_190_connections():
    tree = swept_tree(21, 3)
    assert (tree.frame_count, len(tree.children)) == (147, 190)
    assert (tree.section[tree.root], tree.position[tree.root]) == (10, 4)
    assert sum(map(len, tree.generations)) == 190
    assert np.bincount(tree.parents[tree.children]).max() == 4


def test_tangents_point_away_from_the_root():
    features = features_of(ellipsoid_skeleton())
    tree = features.tree
    parents = tree.parents[tree.children]
    onward = (tree.on_spine[tree.children] == tree.on_spine[parents]) & (parents != tree.root)
    np.testing.assert_allclose(
        features.connection_directions[onward], np.tile([0, 1, 0], (onward.sum(), 1)), atol=1e-12
    )


def test_lp_size_is_the_geometric_mean_of_all_lengths():
    features = features_of(ellipsoid_skeleton())
    ones = replace(features, up_lengths=np.ones(147), down_lengths=np.ones(147), connection_lengths=np.full(190, np.e))
    assert ones.lp_size == pytest.approx(np.exp(190 / (190 + 2 * 147)))


@given(grids)
def test_the_implied_boundary_of_an_ellipsoids_skeleton_is_that_ellipsoid(grid):
    skeleton = ellipsoid_skeleton(RADII, *grid)
    points, triangles = implied_boundary(skeleton)
    np.testing.assert_allclose(length(points / RADII), 1, atol=1e-9)
    assert Surface(points, triangles).volume == pytest.approx(4 / 3 * np.pi * np.prod(RADII), rel=0.005)
    edges = edges_of(triangles)
    assert edges.closed
    assert edges.opposed.all()
    assert Surface(*sheet_surface(skeleton)).area == pytest.approx(np.pi * RADII[0] * RADII[1], rel=0.005)


def test_the_implied_boundary_passes_through_every_tip_and_takes_its_value():
    skeleton = uneven_skeleton((9, 2), 1)
    points = implied_boundary(skeleton)[0]
    values = boundary_values(skeleton, skeleton.up_lengths, -skeleton.down_lengths)
    for tips, wanted in ((skeleton.up_tips, skeleton.up_lengths), (skeleton.down_tips, -skeleton.down_lengths)):
        distances = length(tips[..., None, :] - points)
        assert distances.min(axis=-1).max() < 1e-9
        np.testing.assert_allclose(values[distances.argmin(axis=-1)], wanted)


def test_symmetry_weighs_each_pair_by_its_length():
    plain = ellipsoid_skeleton()
    lopsided = replace(plain, down_tips=(plain.down_tips + plain.tails) / 2)
    spokes, veins = 1.5 * plain.up_lengths.sum(), plain.widths.sum()
    assert symmetry(lopsided) == pytest.approx((0.5 * spokes + veins) / (spokes + veins))


def test_one_twisted_frame_costs_half_its_angle_over_a_right_angle():
    plain, angle = ellipsoid_skeleton(), np.radians(18)
    normals = plain.normals.copy()
    normals[3, 0] = Rotation.from_rotvec([0, angle, 0]).apply(normals[3, 0])
    average, strict = tidiness(replace(plain, frames=frames_from(normals, plain.frames[..., 1])))
    assert tidiness(plain) == pytest.approx((1, 1))
    assert strict == pytest.approx(1 - angle / np.pi)
    assert average == pytest.approx(1 - angle / np.pi / 6 / 43)


@pytest.mark.parametrize(
    ("figures", "warnings", "level"),
    [
        ((0.95, 0.9, 0.98, 0.9), (), "good"),
        ((0.95, 0.9, 0.98, 0.9), ("Cut off.",), "check"),
        ((0.8, 0.9, 0.98, 0.9), (), "check"),
        ((0.95, 0.6, 0.98, 0.9), (), "check"),
        ((0.95, 0.9, 0.98, 0.5), (), "check"),
        ((0.6, 0.9, 0.98, 0.9), (), "failed"),
    ],
)
def test_a_verdict_other_than_good_has_a_reason(figures, warnings, level):
    verdict = verdict_of(Goodness(*figures), warnings)
    assert (verdict.level, bool(verdict.reasons)) == (level, level != "good")


@pytest.mark.parametrize(
    "wrong",
    [
        {"sections": 20},
        {"sections": 10**9 + 1},
        {"vein_frames": 0},
        {"delta": float("nan")},
        {"delta": "0.5"},
        {"degrees": 4},
        {"degrees": (4, 8)},
        {"degree_range": (5, 2)},
        {"method": "best"},
        {"vertices": [[0, 0, 0]]},
    ],
)
def test_a_wrong_setting_is_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Settings(**wrong)
