import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from vtkmodules.vtkFiltersCore import vtkStripper
from vtkmodules.vtkFiltersSources import vtkCubeSource

from generated_files import CENTRE, ellipsoid_mask, ellipsoid_mesh, is_closed_outward
from lpdssrep.errors import InputError
from lpdssrep.model.boundary import grid_triangles
from lpdssrep.surface import limits
from lpdssrep.surface.polydata import isosurface, to_polydata
from lpdssrep.surface.repair import surface_from_mesh, surface_from_polydata
from lpdssrep.surface.surface import enclosed_volume

POINTS, TRIANGLES = ellipsoid_mesh()
VOLUME = enclosed_volume(POINTS, TRIANGLES)


def with_copy(scale, shift):
    return np.r_[POINTS, (POINTS - CENTRE) * scale + CENTRE + shift], np.r_[TRIANGLES, TRIANGLES + len(POINTS)]


def soup(triangles):
    return POINTS[triangles].reshape(-1, 3), np.arange(triangles.size).reshape(-1, 3)


def without_tip(length):
    return TRIANGLES[POINTS[TRIANGLES, 0].min(axis=1) > POINTS[:, 0].min() + length]


def drilled(width):
    mask, _ = ellipsoid_mask(0.5)
    i, j = np.array(mask.shape[:2]) // 2 - width // 2
    mask[i : i + width, j : j + width] = False
    return isosurface(mask, 0.5)


FAULTS = {
    "wound inward": (POINTS, TRIANGLES[:, ::-1]),
    "Turned 399 triangles": (POINTS, np.where(np.arange(len(TRIANGLES))[:, None] % 3, TRIANGLES, TRIANGLES[:, ::-1])),
    "Merged 2,988 duplicate points": soup(TRIANGLES),
    "Removed 1,196 empty or repeated": (POINTS, np.r_[TRIANGLES, TRIANGLES[:, ::-1]]),
    "Removed 1 empty or repeated": (POINTS, np.r_[TRIANGLES, [[4, 4, 9]]]),
    "Closed 1 hole": (POINTS, TRIANGLES[1:]),
    "Removed 1 loose piece": with_copy(0.1, 30),
    "Filled 1 cavity": with_copy(-0.1, 0),
    "1 non-manifold edge": (
        np.r_[POINTS, [1.1 * POINTS[TRIANGLES[0, 0]]]],
        np.r_[TRIANGLES, [[*TRIANGLES[0, :2], 600]]],
    ),
}


def test_a_clean_mesh_passes_unchanged():
    surface = surface_from_mesh(POINTS, TRIANGLES)
    assert np.array_equal(surface.points, POINTS)
    assert np.array_equal(surface.triangles, TRIANGLES)
    assert (surface.notes, surface.warnings) == ((), ())


@pytest.mark.parametrize("scale", [1e-4, 1, 1e4])
@pytest.mark.parametrize("note", FAULTS)
def test_a_small_fault_is_repaired_exactly_and_noted_at_any_scale(note, scale):
    points, triangles = FAULTS[note]
    surface = surface_from_mesh(points * scale, triangles)
    assert is_closed_outward(surface)
    assert surface.volume == pytest.approx(VOLUME * scale**3, rel=1e-9)
    assert any(note in sentence for sentence in surface.notes), surface.notes
    assert surface.warnings == ()


def test_cracks_from_rounded_coordinates_are_shut():
    points, triangles = soup(TRIANGLES)
    surface = surface_from_mesh(points + np.random.default_rng(0).uniform(-1e-3, 1e-3, points.shape), triangles)
    assert len(surface.points) == len(POINTS)
    assert is_closed_outward(surface)


def test_a_large_hole_or_piece_is_a_warning():
    assert surface_from_mesh(POINTS, without_tip(1)).warnings[0].startswith("Closed 1 hole")
    assert surface_from_mesh(*with_copy(0.4, 40)).warnings == ("Removed 1 loose piece (6.0% of the volume).",)


def test_a_small_handle_is_a_note_and_a_wide_one_a_warning():
    narrow, wide = surface_from_mesh(*drilled(2)), surface_from_mesh(*drilled(12))
    assert (narrow.notes, narrow.warnings) == (("The surface has 1 small handle, left in place.",), ())
    assert "wide hole" in wide.warnings[0]


def moebius_band():
    angle, side = np.meshgrid(np.linspace(0, 2 * np.pi, 31), [-1.0, 1.0], indexing="ij")
    reach = 5 + side * np.cos(angle / 2)
    points = np.stack([reach * np.cos(angle), reach * np.sin(angle), side * np.sin(angle / 2)], axis=-1)
    return points.reshape(-1, 3), grid_triangles(np.arange(angle.size).reshape(angle.shape))


@pytest.mark.parametrize(
    ("mesh", "message"),
    [
        ((POINTS, without_tip(14)), "surface is open"),
        ((POINTS, TRIANGLES[:1]), "surface is open"),
        (with_copy(1, 40), "2 separate pieces"),
        (with_copy(-0.9, 0), "hollow"),
        (moebius_band(), "no inside and outside"),
        ((POINTS * [1, 1, 0], TRIANGLES), "flat"),
        ((POINTS * 0, TRIANGLES[1:]), "collapsed"),
        ((np.r_[[[np.nan, 0, 0]], POINTS[1:]], TRIANGLES), "NaN or infinite coordinates at 1 point"),
        ((POINTS[:-1], TRIANGLES), "points that it does not have"),
        ((POINTS, TRIANGLES - 1), "points that it does not have"),
        ((POINTS, TRIANGLES[:0]), "no faces"),
        ((POINTS[:, :2], TRIANGLES), r"points \(n, 3\)"),
        ((POINTS, np.broadcast_to(TRIANGLES[0], (limits.MOST_TRIANGLES + 1, 3))), "limit is"),
    ],
)
def test_a_mesh_that_repair_would_change_is_refused_with_the_cause(mesh, message):
    with pytest.raises(InputError, match=message):
        surface_from_mesh(*mesh)


def test_strips_and_quads_become_triangles():
    strips, box = vtkStripper(), vtkCubeSource()
    strips.SetInputData(to_polydata(POINTS, TRIANGLES))
    strips.Update()
    box.SetBounds(0, 2, 0, 3, 0, 4)
    box.Update()
    assert strips.GetOutput().GetNumberOfPolys() == 0
    assert surface_from_polydata(strips.GetOutput()).volume == pytest.approx(VOLUME)
    assert surface_from_polydata(box.GetOutput()).volume == pytest.approx(24)


def test_polydata_with_wrong_indices_is_refused_before_vtk_meets_them():
    with pytest.raises(InputError, match="points that it does not have"):
        surface_from_polydata(to_polydata(POINTS, np.array([[0, 1, 2, 10**9]])))


def test_a_surface_that_touches_itself_along_an_edge_comes_out_closed():
    far = TRIANGLES[np.argmax(POINTS[TRIANGLES, 2].sum(axis=1))]
    near = TRIANGLES[np.argmin(POINTS[TRIANGLES, 2].sum(axis=1))]
    points = POINTS.copy()
    points[far[:2]] = points[near[:2]]
    surface = surface_from_mesh(points[TRIANGLES].reshape(-1, 3), soup(TRIANGLES)[1])
    assert is_closed_outward(surface)
    assert surface.volume == pytest.approx(enclosed_volume(points, TRIANGLES))


@given(seed=st.integers(0, 10_000))
def test_any_mix_of_small_faults_gives_back_the_object(seed):
    rng = np.random.default_rng(seed)
    triangles = rng.permutation(TRIANGLES)[rng.integers(0, 25) :]
    triangles = np.where(rng.random((len(triangles), 1)) < rng.random(), triangles[:, ::-1], triangles)
    triangles = np.r_[triangles, triangles[: rng.integers(0, 9)]]
    surface = surface_from_mesh(*(soup(triangles) if seed % 2 else (POINTS, triangles)))
    assert is_closed_outward(surface)
    assert surface.volume == pytest.approx(VOLUME, rel=0.002)
