import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from scipy.spatial.transform import Rotation

from generated_files import CENTRE, RADII, VOLUME, ellipsoid_mask, farthest_apart, is_closed_outward
from lpdssrep.arrays import length, transformed, unit
from lpdssrep.errors import InputError
from lpdssrep.surface import limits
from lpdssrep.surface.labelmap import surface_from_mask
from lpdssrep.surface.labels import select_label
from lpdssrep.surface.topology import handle_count
from lpdssrep.surface.voxels import euler_number

OBLIQUE = Rotation.from_rotvec([0.4, -0.3, 0.5]).as_matrix()


def middle(mask):
    return tuple(size // 2 for size in mask.shape)


@pytest.mark.parametrize(
    ("spacing", "turn"), [(1, None), (1, OBLIQUE), ((0.5, 0.5, 2), OBLIQUE), (1, -OBLIQUE), (3, OBLIQUE)]
)
def test_the_surface_lies_within_half_a_voxel_of_the_object_whatever_the_grid(spacing, turn):
    surface = surface_from_mask(*ellipsoid_mask(spacing, turn))
    assert is_closed_outward(surface)
    assert surface.volume == pytest.approx(VOLUME, rel=0.05)
    on_sphere = (surface.points - CENTRE) / RADII
    distances = (length(on_sphere) - 1) / length(unit(on_sphere) / RADII)
    assert np.abs(distances).max() < np.max(spacing) / 2


def test_voxels_of_a_tenth_of_a_millimetre_give_the_same_object_in_a_bounded_mesh():
    axes = np.ogrid[-145:146, -85:86, -55:56]
    mask = sum((0.1 * axis / radius) ** 2 for axis, radius in zip(axes, RADII)) <= 1
    surface = surface_from_mask(mask, np.diag([0.1, 0.1, 0.1, 1]))
    assert surface.volume == pytest.approx(VOLUME, rel=0.005)
    assert len(surface.triangles) < 50_000
    assert surface.warnings == ()


def test_flipping_and_permuting_the_stored_axes_changes_nothing():
    mask, affine = ellipsoid_mask((1, 0.8, 1.5), OBLIQUE)
    i, j, _ = middle(mask)
    mask[i, j] = False
    stored = affine[:, [2, 0, 1, 3]]
    stored[:, 3] += stored[:, 1] * (mask.shape[0] - 1)
    stored[:, 1] *= -1
    one, other = surface_from_mask(mask, affine), surface_from_mask(mask[::-1].transpose(2, 0, 1), stored)
    assert farthest_apart(one.points, other.points) < 0.01
    assert one.notes == other.notes != ()


def test_a_clean_object_has_nothing_to_report_and_its_inputs_are_left_alone():
    mask, affine = ellipsoid_mask()
    surface = surface_from_mask(mask, affine)
    assert (surface.notes, surface.warnings) == ((), ())
    assert all(np.array_equal(used, fresh) for used, fresh in zip((mask, affine), ellipsoid_mask()))


def test_a_stray_voxel_and_a_cavity_are_cleaned_up_with_notes():
    mask, affine = ellipsoid_mask()
    clean = surface_from_mask(mask, affine)
    mask[0, 0, 0], mask[middle(mask)] = True, False
    surface = surface_from_mask(mask, affine)
    assert np.allclose(surface.points, clean.points)
    assert [note.split(" (")[0] for note in surface.notes] == ["Removed 1 island", "Filled 1 cavity"]
    assert surface.warnings == ()


def test_a_large_island_is_a_warning_and_a_second_object_an_error():
    mask, affine = ellipsoid_mask()
    with pytest.raises(InputError, match=r"2 separate pieces.*50%"):
        surface_from_mask(np.r_[mask, mask], affine)
    mask[:5, :5, :5] = True
    assert surface_from_mask(mask, affine).warnings == (f"Removed 1 island ({125 / mask.sum():.1%} of the volume).",)


def test_a_hollow_shell_is_refused():
    mask, affine = ellipsoid_mask()
    with pytest.raises(InputError, match="hollow"):
        surface_from_mask(mask & ~ndimage.binary_erosion(mask, iterations=2), affine)


def test_a_narrow_tunnel_is_plugged():
    mask, affine = ellipsoid_mask()
    i, j, _ = middle(mask)
    mask[i : i + 2, j : j + 2] = False
    surface = surface_from_mask(mask, affine)
    assert handle_count(surface.points, surface.triangles) == 0
    assert surface.notes[0].startswith("Plugged 1 narrow tunnel")


def test_a_wide_hole_is_left_open_with_a_warning():
    mask, affine = ellipsoid_mask()
    i, j, _ = middle(mask)
    mask[i - 3 : i + 3, j - 3 : j + 3] = False
    surface = surface_from_mask(mask, affine)
    assert handle_count(surface.points, surface.triangles) == 1
    assert "wide hole" in surface.warnings[0]


def test_being_cut_by_the_border_is_a_warning_but_a_tight_crop_is_not():
    mask, affine = ellipsoid_mask()
    cut = surface_from_mask(mask[8:], affine)
    assert is_closed_outward(cut)
    assert "cut off by the border" in cut.warnings[0]
    cropped = mask[ndimage.find_objects(mask.view(np.uint8))[0]]
    for touching in (cropped, cropped[2:], np.pad(cropped, (0, 2))):
        surface = surface_from_mask(touching, affine)
        assert surface.warnings == ()
        assert "touches the border" in surface.notes[0]
    assert "cut off by the border" in surface_from_mask(cropped[12:], affine).warnings[0]


def test_coarse_voxels_get_a_warning():
    assert "voxel grid shapes the fit" in surface_from_mask(*ellipsoid_mask(3)).warnings[0]


@pytest.mark.parametrize(
    ("mask", "message"),
    [
        (np.zeros((9, 9, 9)), "empty"),
        (np.pad(np.ones((9, 9, 1)), 2), "1 slice"),
        (np.pad(np.ones((2, 2, 2)), 2), "only 8 voxels"),
        (np.ones((9, 9)), "one 3D volume"),
        (np.ones((9, 9, 9, 2)), "one 3D volume"),
        (np.ones((9, 9, 9), complex), "whole numbers"),
    ],
)
def test_what_has_no_3d_shape_is_refused(mask, message):
    with pytest.raises(InputError, match=message):
        surface_from_mask(mask, np.eye(4))


@pytest.mark.parametrize("affine", [np.eye(3), np.diag([1, 1, 0, 1]), np.full((4, 4), np.nan), None, "RAS"])
def test_a_wrong_affine_is_refused(affine):
    with pytest.raises(InputError, match=r"affine|no volume"):
        surface_from_mask(ellipsoid_mask()[0], affine)


def test_float_labels_with_a_nan_background_and_a_trailing_axis_are_labels():
    mask, affine = ellipsoid_mask()
    values = np.where(mask, 16.99999, np.nan).astype(np.float32)[..., None]
    assert [select_label(values, affine, label)[0].sum() for label in (17, None)] == [mask.sum()] * 2


def test_several_labels_are_listed_and_one_that_is_absent_is_never_skipped():
    mask, affine = ellipsoid_mask()
    values = mask * np.where(np.arange(len(mask)) < 15, 3, 40)[:, None, None]
    assert select_label(values, affine, [40, 3])[0].sum() == mask.sum()
    with pytest.raises(InputError, match="2 labels: 3, 40"):
        select_label(values, affine)
    with pytest.raises(InputError, match=r"label 4\. Choose from: 3, 40"):
        select_label(values, affine, (3, 4))


@pytest.mark.parametrize("label", [0, 1.5, "1.5", [], [1, None]])
def test_a_label_must_be_whole_and_not_the_background(label):
    with pytest.raises(InputError, match=r"background|whole number"):
        select_label(*ellipsoid_mask(), label)


@pytest.mark.parametrize("choose_the_core", [False, True])
def test_probabilities_and_scans_are_recognised_even_when_a_label_is_given(choose_the_core):
    mask, affine = ellipsoid_mask()
    chances = ndimage.gaussian_filter(mask.astype(float), 1)
    scan = np.rint(100 * chances + np.random.default_rng(0).normal(50, 5, mask.shape)).astype(np.int16)
    for values, core, kind in (
        (chances, 1, "probability map"),
        (np.rint(255 * chances).astype(np.uint8), 255, "not a label map"),
        (scan, 150, "grey-value scan"),
    ):
        with pytest.raises(InputError, match=kind):
            select_label(values, affine, core if choose_the_core else None)


def test_hundreds_of_small_parcels_are_still_a_label_map():
    parcels = np.arange(1, 513).reshape(8, 8, 8).repeat(3, 0).repeat(3, 1).repeat(3, 2)
    assert select_label(parcels, np.eye(4), range(1, 200))[0].sum() == 199 * 27


def test_sizes_past_the_limits_are_refused_without_taking_memory():
    with pytest.raises(InputError, match=f"limit is {limits.MOST_VOXELS:,}"):
        select_label(np.broadcast_to(np.uint8(1), (2000, 2000, 2000)), np.eye(4))


@given(seed=st.integers(0, 10_000), order=st.permutations([0, 1, 2]))
def test_the_cropped_mask_holds_exactly_the_labels_voxels_in_any_memory_layout(seed, order):
    values = np.pad(np.random.default_rng(seed).integers(0, 3, (3, 4, 5)), [(0, 3), (2, 0), (4, 4)]).transpose(order)
    mask, affine = select_label(values, np.eye(4), 2)
    assert np.array_equal(transformed(affine, np.argwhere(mask)), np.argwhere(values == 2))


def test_the_euler_number_counts_pieces_tunnels_and_cavities():
    block = np.pad(np.ones((5, 5, 5), bool), 1)
    ring, shell = block.copy(), block.copy()
    ring[3, 3], shell[3, 3, 3] = False, False
    assert [euler_number(mask) for mask in (block, ring, shell, np.r_[block, block, ring])] == [1, 0, 2, 2]
