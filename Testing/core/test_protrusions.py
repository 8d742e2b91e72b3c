import numpy as np
import pytest

import lpdssrep
from lpdssrep import samples
from lpdssrep.arrays import length, transformed
from lpdssrep.fitting.geometry.solid import solid_of
from lpdssrep.fitting.sheet.polynomial import SheetData
from lpdssrep.fitting.sheet.protrusions import discounting_protrusions
from lpdssrep.surface.surface import Surface

SPOT = np.array([5, 0, 4])


def with_protrusion(height):
    plain = samples.ellipsoid()
    rise = height * np.exp(-(length(plain.points - SPOT) ** 2) / 8)
    return Surface(plain.points + np.outer(rise, [0, 0, 1]), plain.triangles)


def weights_on_the_middle_plane(surface):
    """Places inside the ellipsoid, and the weights that they keep."""
    places = np.mgrid[-20:20:0.5, -8:8:0.5, 0:1].reshape(3, -1).T
    places = places[length(places / [20, 8, 4]) < 0.9]
    solid = solid_of(surface)
    points = transformed(np.linalg.inv(solid.to_world), places)
    return places, discounting_protrusions(solid, SheetData(points[:, :2], points, np.ones(len(points)))).weights


def test_a_smooth_object_keeps_its_weights():
    assert weights_on_the_middle_plane(samples.ellipsoid())[1].min() > 0.99


@pytest.mark.parametrize("height", [2, -2])
def test_a_protrusion_or_a_pit_alone_counts_as_unusual(height):
    places, weights = weights_on_the_middle_plane(with_protrusion(height))
    away = length(places[:, :2] - SPOT[:2])
    unusual = weights < 0.5
    assert unusual[away < 1].all()
    assert away[unusual].max() < 3
    assert np.median(weights[away > 6]) > 0.99


def test_a_protrusion_lifts_a_stiff_sheet_less_and_a_supple_one_as_before(monkeypatch):
    def lifts():
        fits = (lpdssrep.fit(with_protrusion(2), degrees=(degree, 3)) for degree in (3, 7))
        return [np.abs(fit.skeleton.sheet[..., 2]).mean() for fit in fits]

    stiff, supple = lifts()
    monkeypatch.setattr("lpdssrep.fitting.sweep.search.discounting_protrusions", lambda solid, data: data)
    stiff_at_full_weight, supple_at_full_weight = lifts()
    assert stiff < 0.9 * stiff_at_full_weight
    assert supple == supple_at_full_weight
