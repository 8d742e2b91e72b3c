"""Every option of `study`, `fit` and `export` arrives, and changes what it says it changes."""

import csv
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import lpdssrep
from cohorts import GOOD, paper_answer, spokes_times, twins, two_groups
from generated_files import ellipsoid_mask, write_image
from in_process import in_process_runner
from interface import parsers
from lpdssrep import Settings, StudyOptions
from lpdssrep.cli import main
from lpdssrep.correspondence.template import identity_of
from lpdssrep.model.features import MIRROR
from lpdssrep.model.record import Candidate

FITS, GROUPS = two_groups((10, 10))
AGES, SITES = [50 + 7 * i % 23 + i for i in range(20)], [1 + i % 3 for i in range(20)]


def compare(fits=FITS, groups=GROUPS, **options):
    return lpdssrep.compare(fits, groups, **{"permutations": 39, "classify": False, **options})


def features(rows):
    return {row.feature for row in rows}


def p_values(result, kind=""):
    return [row.p for row in result.partial if kind in row.kind]


def run(*words):
    return main([str(word) for word in words])


def write_table(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


pytestmark = pytest.mark.usefixtures("no_report")


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    folder = tmp_path_factory.mktemp("options")
    paths = [fit.save(folder / f"{fit.name}.lpdssrep.json").name for fit in FITS]
    return write_table(folder / "cohort.csv", [("path", "group", "age", "site"), *zip(paths, GROUPS, AGES, SITES)])


@pytest.mark.parametrize("command", ["study", "fit", "export"])
def test_every_flag_is_used_by_some_test(command):
    texts = "".join(path.read_text(encoding="utf-8") for path in Path(__file__).parent.glob("test_*.py"))
    flags = [action.option_strings for action in parsers()[f"lpdssrep {command}"]._actions if action.dest != "help"]
    assert [names for names in flags if names and not any(f'"{name}"' in texts for name in names)] == []


def test_the_flags_of_a_study_arrive_as_its_options(cohort, tmp_path):
    flags = [
        *("--between", "patient,control", "--covariates", "age", "--categorical", "site", "--mirror", "auto"),
        *("--analysis", "size-and-shape", "--euclideanization", "pns", "--partial-test", "permutation"),
        *("--permutations", 29, "--seed", 7, "--alpha", 0.04, "--fdr", 0.2, "--smallest-length", 0.3),
        *("--smallest-angle", 2, "--own-degrees", "--independent", "--no-classification", "--export", "features"),
    ]
    assert run("study", cohort, "--output", tmp_path, *flags) == 0
    assert lpdssrep.open_study(tmp_path).options == StudyOptions(
        between=("patient", "control"),
        covariates=("age",),
        categorical=("site",),
        mirror="auto",
        analysis="size-and-shape",
        euclideanization="pns",
        partial_test="permutation",
        permutations=29,
        seed=7,
        alpha=0.04,
        fdr=0.2,
        smallest_length=0.3,
        smallest_angle=2,
        shared_degrees=False,
        independent=True,
        classify=False,
    )
    assert [path.name for path in (tmp_path / "export").iterdir()] == ["features.csv"]


@pytest.mark.parametrize(("alpha", "fdr"), [(0.05, 0.001), (0.05, 0.5), (0.0001, 0.5), (0.5, 0.5)])
def test_alpha_and_fdr_each_bound_the_findings(alpha, fdr):
    result = compare(alpha=alpha, fdr=fdr)
    assert features(result.findings) == features(r for r in result.partial if r.nodes and r.p <= alpha and r.q <= fdr)
    assert features(result.findings) != features(compare().findings)
    assert f"at the level {alpha:g}" in result.methods
    assert f"held at {fdr:g}" in result.methods


def test_alpha_decides_what_the_answer_calls_a_difference():
    fits, groups = twins(spokes_times(1.15, 1.15))
    lenient, strict = (paper_answer(compare(fits, groups, alpha=alpha)) for alpha in (0.2, 1e-6))
    for words in ("control differ in shape", "The mean volume is", "(LP-size"):
        assert words in lenient
        assert words not in strict


@pytest.mark.parametrize(("option", "unit"), [("smallest_length", "mm"), ("smallest_angle", "degrees")])
def test_a_smallest_effect_drops_the_lesser_findings_of_its_own_unit_and_keeps_their_p(option, unit):
    def change(old):
        tilted = old.up_tips + np.linspace(0.2, 1, old.sections)[:, None, None] * old.frames[..., 1]
        return spokes_times(down=0.7)(replace(old, up_tips=tilted))

    cohort = twins(change)
    everything = compare(*cohort)
    least = float(np.median([abs(row.effect) for row in everything.findings if row.unit == unit]))
    fewer = compare(*cohort, **{option: least})
    kept = features(row for row in everything.findings if row.unit != unit or abs(row.effect) >= least)
    assert features(fewer.findings) == kept < features(everything.findings)
    assert p_values(fewer) == p_values(everything)


def test_between_chooses_the_groups_and_the_reference():
    forward, backward = (compare(between=pair) for pair in (("control", "patient"), ("patient", "control")))
    assert (forward.findings[0].change, backward.findings[0].change) == ("thicker", "thinner")
    assert "in control, the top (superior side) is thinner" in paper_answer(backward)
    assert backward.volume.difference == pytest.approx(-forward.volume.difference)
    three = compare(groups=["other"] * 3 + GROUPS[3:], between=("control", "patient"))
    assert [subject.id for subject in three.included] == [fit.name for fit in FITS[3:]]


@pytest.mark.parametrize("categorical", [(), ("site",)])
def test_covariates_enter_the_model_as_numbers_or_as_levels(categorical):
    result = compare(covariates={"age": AGES, "site": SITES}, categorical=categorical, analysis="size-and-shape")
    sites = np.equal.outer(SITES, [2, 3]) if categorical else SITES
    model = np.c_[[group == "patient" for group in GROUPS], np.ones(20), AGES, sites]
    row = result.findings[0]
    for values, found in (
        (result.volumes, result.volume.difference),
        (np.log(row.values), np.log1p(row.percent / 100)),
    ):
        assert found == pytest.approx(np.linalg.lstsq(model, values, rcond=None)[0][0])
    assert result.volume.freedom == 20 - model.shape[1]


def test_mirror_auto_finds_the_mirror_images_that_side_leaves_to_the_table():
    left = [i % 4 == 0 for i in range(20)]
    flipped = [replace(fit, skeleton=fit.skeleton.moved(MIRROR).renumbered(swap_sides=True)) for fit in FITS]
    fits = [other if is_left else fit for fit, other, is_left in zip(FITS, flipped, left)]

    def mirrored(**options):
        return [subject.mirrored for subject in compare(fits, **options).subjects]

    assert mirrored(mirror="auto") == mirrored(sides=["left" if each else "right" for each in left]) == left
    assert not any(mirrored(mirror="side"))


def test_only_the_size_and_shape_analysis_sees_a_change_of_scale():
    cohort = twins(lambda old: old.moved(np.diag([1.4, 1.4, 1.4, 1])))
    shape, plain = compare(*cohort, analysis="shape"), compare(*cohort, analysis="size-and-shape")
    assert shape.findings == ()
    assert {round(row.percent) for row in plain.findings} == {40}
    assert plain.global_test.p < 0.05 < shape.global_test.p
    assert ["divided by the LP-size" in result.methods for result in (shape, plain)] == [True, False]


def test_nested_spheres_change_the_tests_of_angles_and_not_of_lengths():
    tangent, nested = compare(), compare(euclideanization="pns")
    assert p_values(nested, "length") == pytest.approx(p_values(tangent, "length"))
    assert p_values(nested, "frame") != pytest.approx(p_values(tangent, "frame"))
    assert nested.global_test.statistic != pytest.approx(tangent.global_test.statistic)
    assert ["Nested Spheres" in result.methods for result in (tangent, nested)] == [False, True]


def test_partial_tests_are_students_or_counted_from_seeded_permutations():
    row = compare().findings[0]
    assert row.p == pytest.approx(stats.ttest_ind(*np.log(row.values).reshape(2, -1)).pvalue, abs=0, rel=1e-4)
    cohort = two_groups((6, 6), sections=5, vein_frames=1)
    first, second = (p_values(compare(*cohort, partial_test="permutation", permutations=4999, seed=s)) for s in (0, 1))
    assert np.multiply(first, 5000) == pytest.approx(np.rint(np.multiply(first, 5000)))
    assert first != second


def test_permutations_and_seed_decide_the_permuted_statistics():
    first, again, other = (compare(permutations=29, seed=seed).global_test.permuted for seed in (1, 1, 2))
    assert len(first) == 29
    assert list(first) == list(again) != list(other)


def test_classification_is_optional_and_the_seed_deals_its_folds():
    cohort = two_groups((5, 5), bump=0, sections=5, vein_frames=1)
    first, other = (compare(*cohort, classify=True, seed=seed).classification for seed in (0, 1))
    assert first != other
    assert compare(*cohort, classify=False).classification == ()


def test_own_degrees_leave_each_subject_its_best():
    def swept(fit, best):
        goodness = {(2, 2): replace(GOOD, coverage=0.94), (3, 3): replace(GOOD, coverage=0.9), best: GOOD}
        candidates = tuple(Candidate(pair, goodness=good, skeleton=fit.skeleton) for pair, good in goodness.items())
        return replace(fit, degrees=best, candidates=candidates)

    fits = [swept(fit, (2, 2) if i else (3, 3)) for i, fit in enumerate(FITS)]
    assert [compare(fits, shared_degrees=shared).fits["s00"].degrees for shared in (True, False)] == [(2, 2), (3, 3)]


def test_the_score_decides_the_degrees_that_a_cohort_shares():
    tidy = {(2, 2): {"average_tidiness": 0.5}, (3, 3): {"strict_tidiness": 0.5}}
    tidy = {pair: replace(GOOD, **less) for pair, less in tidy.items()}

    def swept(fit):
        candidates = tuple(Candidate(pair, goodness=good, skeleton=fit.skeleton) for pair, good in tidy.items())
        return replace(fit, goodness=tidy[2, 2], candidates=candidates)

    assert [compare(map(swept, FITS), score=score).degrees for score in ("strict", "average")] == [(2, 2), (3, 3)]


@pytest.fixture
def runners(monkeypatch):
    """Jobs run in this process. The list holds what each runner was asked for."""
    asked = []

    for name in ("local_runner", "cluster_runner"):

        def runner(where, time_limit, name=name):
            asked.append((name, where, time_limit))
            return in_process_runner(where, time_limit)

        monkeypatch.setattr(f"lpdssrep.batch.run.{name}", runner)
    return asked


SETTINGS = {
    "--score": "average",
    "--sections": 7,
    "--vein-frames": 1,
    "--smoothing": 0.8,
    "--delta": 0.4,
    "--method": "paper",
    "--slicing": "chordal",
    "--flattening": "isomap",
    "--coordinate-system": "LPS",
    "--label-table": __file__,
}


@pytest.mark.parametrize("command", ["fit", "study"])
@pytest.mark.parametrize(
    ("flags", "chosen", "degrees", "runner"),
    [
        (
            ["--label", "2,3", "--degrees", "3,2", "--jobs", 3],
            ((2, 3), None),
            {"degrees": (3, 2)},
            ("local_runner", 3, 77),
        ),
        (
            ["--segment", "head", "--degree-range", "2,3", "--scheduler", "never-contacted"],
            (None, "head"),
            {"degree_range": (2, 3)},
            ("cluster_runner", "never-contacted", 77),
        ),
    ],
)
def test_the_flags_of_fitting_arrive(command, flags, chosen, degrees, runner, runners, monkeypatch, tmp_path):
    def refuse(source, affine, label, segment, settings):
        calls.append(((label, segment), settings))
        raise lpdssrep.FitError("Only the call matters.")

    calls, (mask, affine) = [], ellipsoid_mask(3.0)
    monkeypatch.setattr("lpdssrep.batch.task.surface_of", refuse)
    paths = [write_image(tmp_path / f"{i}.seg.nrrd", np.roll(mask, i % 3, i // 3), affine) for i in range(6)]
    table = write_table(tmp_path / "cohort.csv", [("path", "group"), *zip(paths, "aaabbb")])
    words = [*flags, "--time-limit", 77, *(word for pair in SETTINGS.items() for word in pair)]
    assert run(command, paths[0] if command == "fit" else table, "-o", tmp_path / "out", *words) == 1
    settings = Settings(**degrees, **{flag[2:].replace("-", "_"): value for flag, value in SETTINGS.items()})
    assert calls[0] == (chosen, settings)
    assert set(runners) == {runner}


def test_paths_finds_each_subjects_file_by_its_id(cohort, tmp_path):
    table = write_table(tmp_path / "ids.csv", [("id", "group"), *zip((fit.name for fit in FITS), GROUPS)])
    flags = ("--paths", cohort.with_name("{id}.lpdssrep.json"), "--permutations", 39, "--no-classification")
    assert run("study", table, "-o", tmp_path / "out", *flags) == 0
    assert p_values(lpdssrep.open_study(tmp_path / "out")) == pytest.approx(p_values(compare()), rel=1e-2)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    """`lpdssrep fit` of a small label map, with further flags."""
    mask, affine = lpdssrep.samples.hippocampus(1.5)
    image = write_image(tmp_path_factory.mktemp("image") / "a.nrrd", mask, affine)

    @cache
    def fit(*flags):
        folder = tmp_path_factory.mktemp("fit")
        degrees = () if "--degree-range" in flags else ("--degrees", "3,2")
        assert run("fit", image, "-o", folder, "--sections", 7, "--vein-frames", 1, *degrees, *flags) == 0
        return lpdssrep.load(folder / "a.lpdssrep.json")

    return fit


@pytest.mark.parametrize(
    "flags",
    [
        ("--smoothing", 1.5),
        ("--delta", 0.1),
        ("--method", "paper"),
        ("--slicing", "chordal"),
        ("--flattening", "isomap"),
    ],
)
def test_a_setting_changes_the_skeleton(flags, fitted, runners):
    assert np.abs(fitted(*flags).skeleton.sheet - fitted().skeleton.sheet).max() > 1e-3


def test_the_grid_the_degrees_and_the_detail_are_as_asked(fitted, runners):
    plain, swept = fitted(), fitted("--degree-range", "2,3", "--detail")
    assert (plain.skeleton.sections, plain.skeleton.vein_frames, plain.degrees, plain.stages) == (7, 1, (3, 2), None)
    assert {candidate.degrees for candidate in swept.candidates} == {(2, 2), (2, 3), (3, 2), (3, 3)}
    assert swept.stages is not None


def test_a_template_guides_the_fit_and_is_recorded(fitted, runners, tmp_path):
    template = fitted().renumbered(reverse=True)
    guided = fitted("--template", template.save(tmp_path / "template.lpdssrep.json"))
    assert (fitted().template, guided.template) == ("", identity_of(template))
    assert np.linalg.norm(guided.skeleton.sheet - template.skeleton.sheet, axis=2).mean() < 1


def test_the_score_picks_the_candidate(fitted, runners, monkeypatch):
    """On smooth objects the two scores nearly agree, so here one ranks the other way round."""
    monkeypatch.setattr(type(GOOD), "score_average", property(lambda goodness: 1 - goodness.score_strict))
    chosen = [fitted("--degree-range", "1,2", "--score", score).degrees for score in ("strict", "average")]
    assert chosen == [(2, 2), (1, 1)]


def test_the_spine_starts_at_the_first_of_the_vertices(fitted, runners):
    ends = fitted().skeleton.ends[::-1]
    found = fitted("--vertices", *(f"{value:.3f}" for value in ends.ravel())).skeleton.ends
    assert np.linalg.norm(found - ends, axis=1).max() < 2


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("boundary", "s00.boundary.vtk"),
        ("skeleton", "s00.skeleton.vtk"),
        ("srep", "s00.srep.json"),
        ("particles", "s00.particles"),
        ("features", "features.csv"),
    ],
)
def test_export_writes_the_kind_that_was_asked_for(kind, name, cohort, tmp_path):
    assert run("export", cohort.with_name("s00.lpdssrep.json"), "--to", kind, "-o", tmp_path) == 0
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_export_takes_its_subjects_their_order_and_their_columns_from_the_cohort(cohort, tmp_path):
    rows = [("s12", "patient", "71"), ("s03", "control", "64")]
    listed = [(cohort.with_name(f"{row[0]}.lpdssrep.json"), *row) for row in rows]
    table = write_table(tmp_path / "two.csv", [("path", "id", "group", "age"), *listed])
    assert run("export", cohort.parent, "--to", "features", "--cohort", table, "-o", tmp_path) == 0
    found = csv.DictReader((tmp_path / "features.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [(row["id"], row["group"], row["age"]) for row in found] == rows
