from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import cKDTree
from vtkmodules.vtkFiltersModeling import vtkLinearSubdivisionFilter

import lpdssrep
from closed_forms import ellipsoid_skeleton
from lpdssrep import FitError, FitWarning, InputError, samples
from lpdssrep.arrays import length, transformed
from lpdssrep.fitting.geometry.loops import evenly_spaced
from lpdssrep.fitting.geometry.solid import solid_of
from lpdssrep.fitting.pipeline import lay_groundwork
from lpdssrep.fitting.slicing.curvature_condition import crossing_spokes, relaxed_spokes
from lpdssrep.fitting.sweep.coverage import Coverage
from lpdssrep.fitting.sweep.search import NEAR_TIE
from lpdssrep.io.inputs import read_surface
from lpdssrep.model.features import features_of
from lpdssrep.surface.labelmap import surface_from_mask
from lpdssrep.surface.polydata import to_polydata
from lpdssrep.surface.smoothing import DEFAULT_SIGMA
from lpdssrep.surface.surface import Surface
from shapes import distance_to_tips, is_swept, motion, moved, numbered_like, star, torus, voxels

METHODS = ("refined", "paper")


@pytest.fixture(scope="module")
def surface():
    return surface_from_mask(*samples.hippocampus())


@pytest.fixture(scope="module")
def fit(surface):
    return lpdssrep.fit(surface)


@pytest.mark.parametrize(("method", "tolerance"), [("refined", 0.1), ("paper", 0.3)])
def test_an_ellipsoids_skeleton_is_the_closed_form(method, tolerance):
    found, wanted = lpdssrep.fit(samples.ellipsoid(), method=method), ellipsoid_skeleton()
    skeleton = numbered_like(found.skeleton, wanted)
    for part in ("spine", "sheet", "up_tips", "down_tips"):
        assert length(getattr(skeleton, part) - getattr(wanted, part)).max() < tolerance, part
    heights = 4 * np.sqrt(1 - length(skeleton.tails[..., :2] / [20, 8]) ** 2)
    np.testing.assert_allclose((skeleton.up_lengths + skeleton.down_lengths) / 2, heights, atol=0.04)
    assert found.degrees == (1, 1)
    assert found.goodness.strict_tidiness == pytest.approx(1)
    assert found.goodness.coverage > 0.99


def test_an_ellipsoid_is_divided_at_its_first_principal_plane_and_its_cvs_lies_there():
    stages = lay_groundwork(samples.ellipsoid(), 0.5).stages
    clear = np.abs(stages.points[:, 2]) > 0.5
    assert len(set((stages.points[clear, 2] > 0) == stages.top[clear])) == 1
    assert np.abs(stages.crest[:, 2]).max() < 0.5
    assert length(stages.crest - np.roll(stages.crest, 1, axis=0)).max() < 1
    assert np.median(np.abs(stages.cvs_points[:, 2])) < 0.05
    # The medial ellipse has the radii a − c²/a and b − c²/b.
    assert Surface(stages.cvs_points, stages.cvs_triangles).area == pytest.approx(np.pi * 19.2 * 6, rel=0.15)


def test_the_sweep_scores_49_candidates_and_keeps_the_simplest_of_the_best(fit):
    assert [c.degrees for c in fit.candidates] == [(i, j) for i in range(1, 8) for j in range(1, 8)]
    valid = [c for c in fit.candidates if c.valid]
    tied = [c for c in valid if c.goodness.score_strict >= max(v.goodness.score_strict for v in valid) - NEAR_TIE]
    assert fit.degrees in [c.degrees for c in tied]
    assert sum(fit.degrees) == min(sum(c.degrees) for c in tied)
    assert all(is_swept(c.skeleton) for c in valid)
    assert fit.verdict.level == "good"


def test_degrees_one_and_one_are_perfectly_tidy(fit):
    flat = fit.candidates[0]
    assert (flat.goodness.average_tidiness, flat.goodness.strict_tidiness) == pytest.approx((1, 1), abs=1e-6)
    assert flat.irregularity == pytest.approx(0, abs=1e-9)


def test_irregularity_is_that_of_the_sheets_curvature_in_millimetres():
    sample, radius = samples.ellipsoid((20, 8, 2)), 60
    x, y, z = sample.points.T
    arched = Surface(np.c_[(radius + z) * np.sin(x / radius), y, (radius + z) * np.cos(x / radius)], sample.triangles)
    (candidate,) = lpdssrep.fit(arched, degrees=(2, 1)).candidates
    assert candidate.irregularity == pytest.approx(2 / np.pi * np.arctan(1 / radius / 2), rel=0.1)


def test_a_candidate_of_the_sweep_is_the_fit_at_its_degrees(surface, fit):
    alone = lpdssrep.fit(surface, degrees=(3, 5))
    np.testing.assert_allclose(alone.skeleton.up_tips, fit.choose((3, 5)).skeleton.up_tips, atol=1e-8)


def test_the_average_score_can_decide(surface):
    found = lpdssrep.fit(surface, score="average", degree_range=(2, 5))
    assert found.goodness.score_average >= max(c.goodness.score_average for c in found.candidates) - NEAR_TIE


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("scale", "mirror"), [(1, False), (0.01, False), (100, False), (1, True)])
def test_features_depend_on_neither_pose_nor_scale_nor_handedness(surface, method, scale, mirror):
    options, matrix = {"method": method, "degrees": (4, 4)}, motion(scale, mirror)
    first, second = lpdssrep.fit(surface, **options), lpdssrep.fit(moved(surface, matrix), **options)
    wanted = first.features
    found = features_of(numbered_like(second.skeleton, first.skeleton.moved(matrix))).scaled(1 / scale)
    for name in ("up_lengths", "down_lengths", "connection_lengths", "connection_directions", "up_directions"):
        np.testing.assert_allclose(getattr(found, name), getattr(wanted, name), atol=1e-5, err_msg=name)
    np.testing.assert_allclose(np.abs((found.frames * wanted.frames).sum(axis=1)), 1, atol=1e-9)
    assert second.goodness.coverage == pytest.approx(first.goodness.coverage, abs=1e-6)


def test_more_triangles_for_the_same_surface_give_the_same_fit(surface, fit):
    finer = vtkLinearSubdivisionFilter()
    finer.SetInputData(to_polydata(surface.points, surface.triangles))
    finer.Update()
    assert length(lpdssrep.fit(finer.GetOutput(), degrees=fit.degrees).skeleton.sheet - fit.skeleton.sheet).max() < 0.01


@pytest.mark.parametrize("spacing", [0.4, 1.5])
def test_another_voxel_size_moves_the_fit_by_a_fraction_of_a_voxel(fit, spacing):
    # The default smoothing follows the voxels, so finer ones are given that of 1 mm.
    other = lpdssrep.fit(samples.hippocampus(spacing), degrees=fit.degrees, smoothing=DEFAULT_SIGMA)
    assert length(other.skeleton.sheet - fit.skeleton.sheet).mean() < max(spacing, 1) / 3
    assert other.volume == pytest.approx(fit.volume, rel=0.02)


def test_smoothing_keeps_the_voxels_volume():
    mask, affine = samples.caudate()
    for smoothing in (None, 0, 2):
        assert surface_from_mask(mask, affine, smoothing).volume == pytest.approx(mask.sum(), rel=1e-3)


def test_what_smoothing_pinches_off_is_removed_and_reported():
    def tadpole(x, y, z):
        thread = (np.abs(y - 0.21) < 0.1) & (np.abs(z - 0.21) < 0.1) & (x > 0) & (x < 25)
        return ((x / 16) ** 2 + (y / 9) ** 2 + (z / 5) ** 2 < 1) | thread | ((x - 25) ** 2 + y**2 + z**2 < 5)

    surface = surface_from_mask(*voxels(tadpole))
    assert surface.points[:, 0].max() < 30 + 20
    assert "Removed 1 loose piece" in surface.notes[0]


def test_smoothing_that_rounds_the_object_off_is_flagged():
    assert "changes the shape" in surface_from_mask(*samples.caudate(), 4).warnings[0]


def test_a_very_slender_object_is_not_said_to_be_left_out():
    assert lpdssrep.fit(samples.ellipsoid((100, 4, 2)), degrees=(1, 1)).verdict.level == "good"


def test_coverage_is_the_jaccard_index():
    sample = samples.ellipsoid()
    solid = solid_of(sample)
    for other, wanted in (
        (0.8 * sample.points, 0.8**3),
        (sample.points + np.array([0, 0, 0.8]), 0.8505 / (2 - 0.8505)),
    ):
        # Two unit balls d apart share 1 − 3d/4 + d³/16 of one's volume.
        points = transformed(np.linalg.inv(solid.to_world), other)
        triangles = sample.triangles[:, :: 1 if np.linalg.det(solid.to_world) > 0 else -1]
        assert Coverage(solid).of(points, triangles) == pytest.approx(wanted, abs=0.002)


def test_a_new_fit_starts_in_front_with_up_on_top(fit):
    skeleton = fit.skeleton
    assert skeleton.ends[0, 1] > skeleton.ends[1, 1]
    assert (skeleton.up_tips - skeleton.down_tips)[..., 2].min() > 0
    assert not skeleton.mirrored


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bend", [60, 120])
def test_a_bent_arms_spine_ends_at_its_tips(method, bend):
    arm = samples.bent_arm(bend)
    found = lpdssrep.fit(arm, method=method)
    assert distance_to_tips(found.skeleton, arm) < 0.02 * 80
    assert found.goodness.coverage > 0.95
    assert is_swept(found.skeleton)
    assert all(c.problem.endswith(".") for c in found.candidates if not c.valid)


def test_sections_that_would_cross_are_relaxed():
    def elbow(x, y, z):
        along, across = (np.abs(x) - y) / np.sqrt(2), (np.abs(x) + y - 14) / np.sqrt(2)
        return (np.maximum(along - 8, 0) / 16) ** 2 + (across / 8) ** 2 + (z / 3) ** 2 < 1

    found = lpdssrep.fit(voxels(elbow, (36, 36, 6)), sections=41, method="paper")
    valid = [c for c in found.candidates if c.valid]
    assert any(c.relaxed for c in valid)
    assert all(is_swept(c.skeleton) for c in valid)


def test_spokes_that_would_cross_are_turned_until_they_clear():
    plain = ellipsoid_skeleton()
    tips = plain.up_tips.copy()
    tips[10, 3:5, 1] = tips[10, [4, 3], 1]
    crossed = replace(plain, up_tips=tips, down_tips=2 * plain.tails - tips)
    assert crossing_spokes(crossed).tolist() == [10]
    spokes = relaxed_spokes(crossed) * crossed.up_lengths[..., None]
    assert (np.diff((plain.tails + spokes)[..., 1], axis=1) > 0).all()
    np.testing.assert_allclose(spokes[..., 0], 0, atol=1e-12)
    np.testing.assert_allclose((plain.tails + spokes)[:10], plain.up_tips[:10], atol=1e-12)


def test_the_spine_passes_a_pit_in_its_way():
    def pitted(x, y, z):
        return ((x / 28) ** 2 + (y / 10) ** 2 + (z / 4) ** 2 < 1) & ((np.hypot(x, y) > 2.2) | (z < -1.5))

    assert lpdssrep.fit(voxels(pitted), degrees=(1, 1)).skeleton.spine_length == pytest.approx(56, abs=1.5)


@pytest.mark.parametrize("method", METHODS)
def test_the_spine_ends_at_placed_vertices_and_starts_at_the_first(surface, fit, method):
    vertices = np.array([fit.skeleton.ends[1], fit.skeleton.sheet[0, 0]])
    found = lpdssrep.fit(surface, vertices=vertices, degrees=(4, 5), method=method)
    assert length(found.skeleton.ends - vertices).max() < 0.7 < length(fit.skeleton.ends[0] - vertices[1])
    assert found.corrected


def test_vertices_that_are_far_away_or_together_are_refused(surface, fit):
    ends = fit.skeleton.ends
    with pytest.raises(InputError, match=r"Vertex 2 lies .* outside"):
        lpdssrep.fit(surface, vertices=ends * [-1, -1, 1])
    with pytest.raises(FitError, match="too close"):
        lpdssrep.fit(surface, vertices=[ends[0], ends[0]])


def test_the_sweep_compares_chordal_with_normal_sections(surface):
    found = lpdssrep.fit(surface, slicing="both", degree_range=(3, 4))
    chordal, normal = found.choose((4, 4), "chordal"), found.choose((4, 4), "normal")
    assert len(found.candidates) == 8
    assert is_swept(chordal.skeleton)
    assert chordal.goodness.coverage > 0.95
    assert 0.01 < length(chordal.skeleton.sheet - normal.skeleton.sheet).mean() < 1


@pytest.mark.parametrize("grid", [(5, 1), (41, 6)])
def test_the_grid_can_be_chosen(surface, grid):
    found = lpdssrep.fit(surface, sections=grid[0], vein_frames=grid[1], degrees=(4, 4))
    assert found.skeleton.sheet.shape == (grid[0], 2 * grid[1] + 3, 3)
    assert is_swept(found.skeleton)


@pytest.mark.filterwarnings("ignore::lpdssrep.FitWarning")
@pytest.mark.parametrize("seed", range(12))
def test_any_lumpy_object_gives_a_swept_fit_inside_it_or_a_message(seed):
    random = np.random.default_rng(seed)
    lumps, radii = ndimage.gaussian_filter(random.normal(size=(31, 31, 31)), 2.5), random.uniform(4, 12, 3)
    mask, affine = voxels(
        lambda *xyz: length(np.stack(xyz, axis=-1) / radii) < 1 + 0.15 * lumps / lumps.std(), (15, 15, 15)
    )
    options = {"method": METHODS[seed % 2], "slicing": ("normal", "chordal")[seed // 2 % 2]}
    try:
        skeleton = lpdssrep.fit(mask, affine, degrees=random.integers(1, 8, 2), **options).skeleton
    except lpdssrep.LPDSSRepError as error:
        message = str(error)
    else:
        message = ""
        assert is_swept(skeleton)
        assert cKDTree(np.argwhere(mask)).query(np.r_[skeleton.up_tips, skeleton.down_tips])[0].max() < 1.5
    assert not message or message.count(".") >= 2


def test_a_surface_that_passes_through_itself_is_flagged():
    whole = samples.ellipsoid()
    points = whole.points.copy()
    points[:, 2] *= np.tanh((15 - points[:, 0]) / 2)
    with pytest.warns(FitWarning, match="passes through itself"):
        assert lpdssrep.fit((points, whole.triangles), degrees=(2, 2)).verdict.level == "check"


def test_what_is_inside_out_or_enclosed_twice_is_measured():
    outer, inner = samples.ellipsoid(), samples.ellipsoid((10, 4, 2))

    def tangled(points, triangles):
        joined = Surface(np.r_[outer.points, points], np.r_[outer.triangles, triangles + len(outer.points)])
        return solid_of(joined).tangled

    assert solid_of(outer).tangled == 0
    assert tangled(inner.points, inner.triangles) == pytest.approx(1 / 8, rel=0.05)
    assert tangled(inner.points + np.array([0, 0, 10]), inner.triangles[:, ::-1]) == pytest.approx(1 / 8, rel=0.05)


def test_a_ball_is_refused():
    with pytest.raises(FitError, match="round as a ball"):
        lpdssrep.fit(samples.ellipsoid((10, 10, 10)))


def test_a_torus_is_refused():
    with pytest.raises(lpdssrep.LPDSSRepError, match=r"hole|ring|tunnel"):
        lpdssrep.fit(torus())


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (star, "branches"),
        (lambda: samples.ellipsoid((15, 15, 4)), "as wide as it is long"),
        (lambda: samples.ellipsoid((20, 5, 5)), "not wider than they are thick"),
    ],
)
def test_an_object_outside_the_class_is_flagged_with_the_reason(source, reason):
    with pytest.warns(FitWarning, match=reason):
        assert lpdssrep.fit(source(), degree_range=(1, 4)).verdict.level != "good"


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((np.ones((9, 9, 9)),), {}, "affine"),
        ((samples.ellipsoid(), np.eye(4)), {}, "Only an array"),
        ((samples.ellipsoid(),), {"label": 1}, "no label"),
        ((samples.ellipsoid(),), {"degree": 4}, "no setting 'degree'"),
        ((42,), {}, "can't be fitted"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(arguments, options, message):
    with pytest.raises(InputError, match=message):
        lpdssrep.fit(*arguments, **options)


def test_progress_rises_from_nothing_to_done(surface):
    seen = []
    lpdssrep.fit(surface, degree_range=(1, 2), progress=lambda fraction, message: seen.append(fraction))
    assert (seen[0], seen[-1]) == (0, 1)
    assert seen == sorted(seen)


def test_our_spine_follows_the_authors(real_data):
    theirs, slab = np.load(real_data / "authors/bent_slab_fit.npz"), read_surface(real_data / "authors/bent_slab.vtk")
    wanted, extent = theirs["skeletal"][theirs["spine"]], np.ptp(slab.points, axis=0).max()
    for method in METHODS:
        spine = lpdssrep.fit(slab, degrees=(4, 2), method=method).skeleton.spine
        assert cKDTree(evenly_spaced(spine, 500)).query(wanted)[0].mean() < 0.03 * extent
