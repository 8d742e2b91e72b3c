"""The statistics of one person against controls, on made-up measures."""

import numpy as np
import pytest
import statsmodels.api as sm

from closed_forms import ellipsoid_skeleton
from lpdssrep.stats.measures.rings import Rings, ring_points
from lpdssrep.stats.norms import dents
from lpdssrep.stats.norms.calibration import EVEN, ON_LOSS
from lpdssrep.stats.norms.measures import counts_of, rows_of
from lpdssrep.stats.norms.norms import judged, norms_of
from lpdssrep.stats.norms.regression import Regression

SKELETON = ellipsoid_skeleton((20.0, 9.0, 5.0), 9, 2)
RINGS = Rings(ring_points(SKELETON)[0], 9)
SITES = dents.Sites(RINGS)


def cohort(count, seed, heavy=False):
    """The design, with an age, and measures that depend on it. With `heavy`, some people vary far more than others."""
    random = np.random.default_rng(seed)
    design = np.c_[np.ones(count), random.normal(size=count)]
    spread = 1 / np.sqrt(random.chisquare(3, (count, 1)) / 3) if heavy else 1
    values = {name: spread * random.normal(size=(count, n)) + design[:, 1:] for name, n in counts_of(RINGS).items()}
    return design, {**values, "whole": 0.1 * values["whole"], "surface": 0.3 * values["surface"]}


def test_limits_and_left_out_t_agree_with_statsmodels():
    design, measures = cohort(16, 0)
    model = sm.OLS(measures["whole"][1:, 0], design[1:]).fit()
    found = judged(
        norms_of(SITES, design[1:], rows_of(measures, np.s_[1:]), ON_LOSS)[0], design[0], rows_of(measures, 0)
    )
    limits = found.expected["whole"][0] + np.array([-1, 1]) * found.margins["whole"][0]
    assert limits == pytest.approx(model.get_prediction(design[:1]).conf_int(obs=True)[0])
    left_out = Regression(design[1:]).left_out_t(measures["whole"][1:])[:, 0]
    assert left_out == pytest.approx(model.get_influence().resid_studentized_external)


def test_a_control_is_scored_just_as_a_newcomer_would_be(monkeypatch):
    design, measures = cohort(15, 1)
    fields, whole, rest = measures["surface"], Regression(design), Regression(design[1:])
    z = dents.dent_filter(SITES, whole, fields)[1][0]
    # The ridge alone is not found again for each.
    squares = [
        (SITES.weighted(r.residuals(f)) ** 2).sum() / r.freedom for r, f in ((whole, fields), (rest, fields[1:]))
    ]
    monkeypatch.setattr(dents, "RIDGE", dents.RIDGE * squares[0] / squares[1])
    error = fields[0] - design[0] @ rest.norm(fields[1:]).coefficients
    alone = dents.dent_filter(SITES, rest, fields[1:])[0].z_and_heights(error)[0]
    assert z == pytest.approx(alone / np.sqrt(1 + design[0] @ rest.inverse_gram @ design[0]))


@pytest.mark.parametrize(("people", "heavy"), [(20, False), (30, True)])
def test_healthy_people_are_flagged_at_the_level(people, heavy):
    found = []
    for seed in range(100):
        design, measures = cohort(people + 4, seed, heavy)
        norms = norms_of(SITES, design[4:], rows_of(measures, np.s_[4:]), ON_LOSS)[0]
        found += [judged(norms, design[row], rows_of(measures, row)) for row in range(4)]
    p = np.array([each.p for each in found])
    assert 0.02 < (p <= 0.05).mean() < 0.085
    assert 0.42 < (p <= 0.5).mean() < 0.58
    assert p.min() == 1 / (people + 1)
    assert [bool(each.findings) for each in found] == list(p <= 0.05)


@pytest.mark.parametrize(
    ("sign", "words"), [(-1, "smaller shorter thinner narrower dented"), (1, "larger longer thicker wider bulging")]
)
def test_each_change_is_told_with_its_sign_and_place(sign, words):
    design, measures = cohort(60, 2)
    norms, site = norms_of(SITES, design, measures, ON_LOSS)[0], int(RINGS.down[6, 2])
    changes = [
        ("whole", [1.0, 0, 0, 0], None),
        ("whole", [0, 3.0, 0, 0], None),
        ("thickness", 20 * np.eye(RINGS.up.size)[2 * RINGS.spokes + 1], (2, 2)),
        ("width", 20 * np.eye(9)[7], (7, 3)),
        ("surface", 5 * SITES.bulges[:, site], (6, 3)),
    ]
    for word, (name, change, place) in zip(words.split(), changes):
        own = rows_of(measures, 0)
        own[name] = own[name] + sign * np.array(change)
        first = judged(norms, design[0], own).findings[0]
        assert (first.change, np.sign(first.effect)) == (word, sign)
        assert (first.section, first.position) == (place or (None, None))
    assert first.face == "down"


def test_a_difference_has_the_same_p_from_either_side():
    design, measures = cohort(31, 3)
    norms = norms_of(SITES, design[6:], rows_of(measures, np.s_[6:]), EVEN)[0]
    for row in range(6):
        own = rows_of(measures, row)
        back = judged(norms.negated(), design[row], {name: -values for name, values in own.items()})
        assert back.p == pytest.approx(judged(norms, design[row], own).p)
