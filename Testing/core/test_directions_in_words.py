"""A change of known sign and place is planted, and every word of direction must tell it the right way round."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.transform import Rotation

import lpdssrep
from cohorts import as_fit, paper_answer, skeleton, spokes_times, twins, warped_by

QUICK = {"permutations": 39, "classify": False}
PLAIN = {"analysis": "size-and-shape"}


def study(change, **options):
    return lpdssrep.compare(*twins(change), **QUICK, **options)


def veins_times(low, high):
    def change(old):
        factors = np.repeat([low, 1, high], [old.vein_frames + 1, 1, old.vein_frames + 1])[:, None]
        shifts = (old.sheet - old.spine[1:-1, None]) * (factors - 1)
        inner = shifts[:, 1:-1]
        return replace(old, sheet=old.sheet + shifts, up_tips=old.up_tips + inner, down_tips=old.down_tips + inner)

    return change


def spine_times(factor):
    def change(old):
        shifts = ((old.spine - old.spine[len(old.spine) // 2]) * (factor - 1))[:, None]
        moved = {name: getattr(old, name) + shifts[1:-1] for name in ("sheet", "up_tips", "down_tips")}
        return replace(old, ends=old.ends + shifts[[0, -1], 0], **moved)

    return change


def scaled(factor):
    return lambda old: old.moved(np.diag([factor, factor, factor, 1]))


@pytest.mark.parametrize(
    ("change", "kind", "percent", "words"),
    [
        (spokes_times(up=1.3), "up_spoke_length", 30, "the top (superior side) is thicker"),
        (spokes_times(up=0.7), "up_spoke_length", -30, "the top (superior side) is thinner"),
        (spokes_times(down=1.3), "down_spoke_length", 30, "the bottom (inferior side) is thicker"),
        (spokes_times(down=0.7), "down_spoke_length", -30, "the bottom (inferior side) is thinner"),
        (veins_times(1.3, 1.3), "vein_length", 30, "the sheet is wider"),
        (veins_times(0.7, 0.7), "vein_length", -30, "the sheet is narrower"),
        (spine_times(1.3), "spine_length", 30, "the spine is longer"),
        (spine_times(0.7), "spine_length", -30, "the spine is shorter"),
    ],
)
def test_a_length_is_told_with_its_sign_and_amount(change, kind, percent, words):
    result = study(change, **PLAIN)
    assert "The groups patient and control differ in size and shape" in paper_answer(result)
    assert re.search(rf"in patient, {re.escape(words)} by (up to )?[\d.]+ mm \(30%\)", paper_answer(result))
    assert {row.kind for row in result.findings} == {kind}
    for row in result.findings:
        before, after = stats.gmean(row.values.reshape(2, -1), axis=1)
        assert (row.change, row.unit) == (words.split()[-1], "mm")
        assert (row.percent, row.effect) == pytest.approx((percent, after - before))
        assert row.low < row.effect < row.high
        assert np.sign(row.low) == np.sign(row.high) == np.sign(percent)


@pytest.mark.parametrize(("factor", "word", "percent"), [(1.2, "larger", 73), (0.8, "smaller", 49)])
def test_volume_and_size_are_told_with_their_sign_as_a_share_of_the_reference(factor, word, percent):
    result = study(scaled(factor))
    assert f"The mean volume is {percent}% {word} in patient" in paper_answer(result)
    assert "No difference in shape was found between patient and control" in paper_answer(result)
    assert (result.size.change, result.size.percent) == (word, pytest.approx(100 * (factor - 1)))
    controls, patients = result.volumes.reshape(2, -1)
    volume, expected = result.volume, stats.ttest_ind(patients, controls)
    assert (*volume.means, volume.t, volume.p) == pytest.approx((controls.mean(), patients.mean(), *expected))
    assert (volume.low, volume.high) == pytest.approx(
        stats.t.interval(0.95, 18, volume.difference, volume.difference / volume.t)
    )


@pytest.mark.parametrize(("factor", "whole", "rest"), [(1.6, "larger", "smaller"), (0.6, "smaller", "larger")])
def test_an_unchanged_part_is_said_to_count_the_other_way_than_the_whole(factor, whole, rest):
    result = study(spokes_times(factor, factor))
    assert f"% {whole} in patient (LP-size" in paper_answer(result)
    assert f"has not changed counts as {rest} for its size" in paper_answer(result)
    assert {row.effect > 0 for row in result.partial if row.kind == "spine_length"} == {rest == "larger"}


def test_equal_groups_are_not_said_to_differ():
    answer = paper_answer(study(lambda old: old))
    assert answer.startswith("No difference in shape was found")
    assert "Their volumes do not differ significantly" in answer


# Where the skeletons' own +x, +y and +z point after each turn, with what lies opposite.
POSES = {
    (0, 0, 0): (("left", "right"), ("posterior", "anterior"), ("inferior", "superior")),
    (0, 0, 90): (("posterior", "anterior"), ("right", "left"), ("inferior", "superior")),
    (180, 0, 0): (("left", "right"), ("anterior", "posterior"), ("superior", "inferior")),
    (0, 90, 0): (("superior", "inferior"), ("posterior", "anterior"), ("left", "right")),
}


@pytest.mark.parametrize("angles", POSES)
@pytest.mark.parametrize("high", [False, True])
def test_anatomical_words_follow_the_pose_in_the_scanner(angles, high):
    pose = np.eye(4)
    pose[:3, :3] = Rotation.from_euler("xyz", angles, degrees=True).as_matrix()
    end, side, face = (words[high] for words in POSES[angles])

    def answer(change):
        fits, groups = twins(change, count=6)
        posed = [replace(fit, skeleton=fit.skeleton.moved(pose)) for fit in fits]
        return paper_answer(lpdssrep.compare(posed, groups, **QUICK, **PLAIN))

    factors = (1, 2) if high else (2, 1)
    thicker = answer(spokes_times(*factors[::-1], sections=slice(7, 9) if high else slice(2)))
    assert f"({face} side) is thicker" in thicker
    assert f", in the {end} third" in thicker
    assert f"on its {side} side" in answer(veins_times(*factors))


@pytest.mark.parametrize(
    ("sections", "place"),
    [
        (slice(2), "in sections 0 to 1, in the first third"),
        (slice(4, 5), "in section 4, in the middle third"),
        (slice(7, 9), "in sections 7 to 8, in the last third"),
    ],
)
def test_without_a_shared_pose_a_place_is_told_by_the_numbering(sections, place):
    result = study(spokes_times(up=2, sections=sections), **PLAIN)
    assert place in paper_answer(replace(result, directions=()))


def test_the_largest_difference_is_told_first_and_by_its_peak():
    slight, strong = spokes_times(down=1.3, sections=slice(2)), spokes_times(up=1.8, sections=slice(7, 9))
    result = study(lambda old: slight(strong(old)), **PLAIN)
    peak = max(row.effect for row in result.findings)
    assert f"is thicker by up to {peak:.1f} mm (80%) in sections 7 to 8" in paper_answer(result)
    assert [row.kind for row in result.findings] == ["up_spoke_length"] * 10 + ["down_spoke_length"] * 10


def twisted(x, y, z):
    return x, y * np.cos(x / 30) - z * np.sin(x / 30), y * np.sin(x / 30) + z * np.cos(x / 30)


@pytest.mark.parametrize(("warp", "word"), [(twisted, "twisted"), (lambda x, y, z: (x, y + x**2 / 60, z), "bent")])
def test_a_turn_about_the_spine_is_a_twist_and_one_across_it_a_bend(warp, word):
    findings = study(warped_by(warp)).findings
    assert {row.change for row in findings if row.feature in ("frame_s2_p3", "frame_s6_p3")} == {word}
    assert {row.change for row in findings if row.kind == "connection_direction"} == {"bent"}


@pytest.mark.parametrize(("face", "words"), [("up", "the top spokes"), ("down", "the bottom spokes")])
def test_tilted_spokes_are_told_by_their_face_and_in_degrees(face, words):
    def change(old):
        lengths, sign = getattr(old, f"{face}_lengths")[..., None], 1 if face == "up" else -1
        spokes = sign * np.cos(np.radians(20)) * old.normals + np.sin(np.radians(20)) * old.frames[..., 1]
        return replace(old, **{f"{face}_tips": old.tails + lengths * spokes})

    result = study(change)
    assert f"{words} are tilted by up to 20°" in paper_answer(result)
    for row in result.findings:
        assert np.diff(row.values.reshape(2, -1).mean(axis=1)) == pytest.approx(20)


def test_the_methods_give_each_number_to_what_it_belongs_to():
    fits, groups = twins(spokes_times(up=1.3))
    fits = [replace(fit, degrees=(4, 2)) for fit in fits]
    methods = lpdssrep.compare(fits[3:], groups[3:], **QUICK, smallest_length=0.2, smallest_angle=3, seed=5).methods
    assert "10 objects of the group patient with 7 of the group control" in methods
    assert "degrees 4 for the sheet and 2 for the spine" in methods
    assert "Effects below 0.2 mm or 3° were not" in methods
    assert "39 permutations (seed 5)" in methods


@pytest.mark.parametrize("reference", ["few", "many"])
@pytest.mark.parametrize(("noises", "warned"), [((0.3, 0.02), True), ((0.02, 0.3), False)])
def test_only_a_smaller_group_that_varies_more_is_a_warning(reference, noises, warned):
    rng, groups = np.random.default_rng(0), ["few"] * 6 + ["many"] * 18
    fits = [as_fit(skeleton(rng, noise=noises[group == "many"])) for group in groups]
    between = sorted(set(groups), key=lambda group: group != reference)
    warnings = lpdssrep.compare(fits, groups, between=between, **QUICK).warnings
    assert any(re.match(r"The smaller group, few, varies .* in shape", text) for text in warnings) == warned
