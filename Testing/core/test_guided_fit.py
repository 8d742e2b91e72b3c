"""One object, fitted from a template."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import lpdssrep
from lpdssrep import FitError, InputError, Settings
from lpdssrep.arrays import cross, length, transformed, unit
from lpdssrep.correspondence.guided import MIRRORED, OTHER_HAND, POSE_AMBIGUOUS, POSE_BY_SCANNER, fit_guided
from lpdssrep.correspondence.template import identity_of
from lpdssrep.io.sources import surface_of
from lpdssrep.model.features import features_of
from shapes import is_swept, motion, moved

pytestmark = pytest.mark.filterwarnings("ignore::lpdssrep.FitWarning")

MASK, AFFINE = lpdssrep.samples.hippocampus()
SURFACE = surface_of(MASK, AFFINE, None, None, None)
# From the tip of the tail at 0 to that of the head at 1.
ALONG = (SURFACE.points[:, 1] - SURFACE.points[:, 1].min()) / np.ptp(SURFACE.points[:, 1])
WAVY = replace(SURFACE, points=SURFACE.points + 0.8 * np.sin(SURFACE.points[:, [1, 2, 0]] / 5))


@pytest.fixture(scope="module")
def template():
    return lpdssrep.fit(SURFACE, degrees=(4, 4))


@pytest.fixture(scope="module")
def guided(template):
    return lpdssrep.fit(WAVY, template=template)


def test_a_guided_fit_is_a_true_swept_skeleton_on_its_own_surface(template, guided):
    skeleton = guided.skeleton
    assert is_swept(skeleton)
    up, down = unit(skeleton.up_tips - skeleton.tails), unit(skeleton.down_tips - skeleton.tails)
    assert length(cross(up, down)).max() < 1e-6
    assert np.linalg.det(skeleton.frames) == pytest.approx(1)
    assert length(skeleton.up_tips[..., None, :] - WAVY.points).min(axis=-1).max() < 1
    assert (guided.verdict.level, guided.degrees, guided.template) == ("good", (4, 4), identity_of(template))
    assert guided.goodness.coverage > 0.95


def test_places_follow_a_known_deformation(template, guided):
    tips = template.skeleton.up_tips
    expected = tips + 0.8 * np.sin(tips[..., [1, 2, 0]] / 5)
    assert length(guided.skeleton.up_tips - expected).mean() < 0.7 * length(tips - expected).mean()


def test_a_longer_tail_leaves_the_sections_of_the_head_in_place(template):
    longer = replace(SURFACE, points=SURFACE.points - np.outer(7 * np.maximum(1 - ALONG / 0.15, 0), [0, 1, 0]))

    def head_shift(**how):
        before, after = (lpdssrep.fit(surface, **how).skeleton.spine for surface in (SURFACE, longer))
        return length(before - after)[before[:, 1] > np.median(before[:, 1])].mean()

    assert head_shift(template=template) < 0.3 < 1 < head_shift(degrees=(4, 4))


@pytest.mark.parametrize(("scale", "mirror"), [(1.07, False), (0.1, False), (6, True)])
def test_pose_scale_and_side_change_nothing(template, guided, scale, mirror):
    matrix = motion(scale, mirror)
    found = lpdssrep.fit(moved(WAVY, matrix), template=template)
    assert length(transformed(np.linalg.inv(matrix), found.skeleton.up_tips) - guided.skeleton.up_tips).max() < 0.1
    assert (found.skeleton.mirrored, MIRRORED in found.notes) == (mirror, mirror)
    assert features_of(found.skeleton).connection_directions == pytest.approx(
        guided.features.connection_directions, abs=0.03
    )


def test_a_side_that_the_shape_contradicts_is_a_warning(template):
    assert OTHER_HAND in fit_guided(WAVY, template, Settings(), mirror=True).warnings


def test_the_scanner_settles_a_symmetric_shape_or_else_that_is_said():
    template = lpdssrep.fit(lpdssrep.samples.ellipsoid(), degrees=(2, 2))
    other = lpdssrep.samples.ellipsoid((21, 7.5, 4.2))
    upright = lpdssrep.fit(other, template=template)
    assert POSE_BY_SCANNER in upright.notes
    assert not upright.warnings
    assert length(upright.skeleton.up_tips - template.skeleton.up_tips).max() < 1.5
    unposed = replace(template, source={"shared_pose": False})
    assert POSE_AMBIGUOUS in lpdssrep.fit(other, template=unposed).warnings


def test_a_missing_part_is_flagged_and_another_structure_fails(template):
    of_a_cohort, cut = replace(template, source={"misfit": 0.04}), MASK.copy()
    cut[:, : int(0.38 * cut.shape[1])] = 0
    assert "whole" in " ".join(lpdssrep.fit(cut, AFFINE, template=of_a_cohort).verdict.reasons)
    with pytest.raises(FitError, match="The template can't reach this object"):
        lpdssrep.fit(lpdssrep.samples.jaw(), template=of_a_cohort)


def test_a_fit_of_the_first_release_can_be_a_template():
    path = Path(__file__).parents[1] / "released/0.1.0/hippocampus.lpdssrep.json"
    found, old = lpdssrep.fit(SURFACE, template=path), lpdssrep.load(path)
    assert found.verdict.level == "good"
    assert length(found.skeleton.sheet - old.skeleton.sheet).mean() < 1


@pytest.mark.parametrize(
    ("changes", "settings", "words"),
    [
        ({"review": "rejected"}, {}, "can't be a template"),
        ({}, {"sections": 9}, r"settles the sections \(21\)"),
        ({}, {"vertices": ((0, 0, 0), (9, 9, 9))}, "Place the vertices on the template"),
    ],
)
def test_what_a_template_cannot_do_is_refused(template, changes, settings, words):
    with pytest.raises(InputError, match=words):
        lpdssrep.fit(SURFACE, template=replace(template, **changes), **settings)
