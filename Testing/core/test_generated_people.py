import numpy as np
import pytest

import lpdssrep
from lpdssrep import InputError, samples


def test_people_shrink_with_age_grow_with_the_head_and_are_larger_on_the_right():
    people = samples.people(120, seed=1)
    left, right = (np.log([getattr(person, side).volume for person in people]) for side in ("left", "right"))
    design = np.array([(1, person.age, np.log(person.head_size)) for person in people])
    _, by_age, by_head = np.linalg.lstsq(design, left, rcond=None)[0]
    assert 2500 < np.exp(left.mean()) < 4500
    assert -0.007 < by_age < -0.001
    assert 0.2 < by_head < 0.8
    assert 0.01 < (right - left).mean() < 0.05
    assert np.corrcoef(left, right)[0, 1] > 0.7
    assert all(person.left.points[:, 0].max() < person.right.points[:, 0].min() for person in people)


@pytest.mark.parametrize(("side", "place"), [("left", "head"), ("right", "tail")])
def test_an_atrophy_lies_where_it_is_said_to_and_changes_nothing_else(side, place):
    well, ill = samples.people(1, 4)[0], samples.people(2, 4, atrophy=2, side=side, place=place)[0]
    before, after = getattr(well, side).points, getattr(ill, side).points
    moved = np.linalg.norm(after - before, axis=1)
    assert moved.max() == pytest.approx(ill.atrophy.depth) == 2
    assert before[moved.argmax()] == pytest.approx(ill.atrophy.site)
    assert after[moved.argmax(), 2] < ill.atrophy.site[2] - 1
    assert (ill.atrophy.site[1] > before[:, 1].mean()) == (place == "head")
    other = "right" if side == "left" else "left"
    assert np.array_equal(getattr(well, other).points, getattr(ill, other).points)
    assert well.atrophy is None


def test_a_persons_label_map_holds_both_sides_and_fits_well():
    person = samples.people(1)[0]
    labels, affine = person.label_map()
    assert [(labels == 17).sum(), (labels == 53).sum()] == pytest.approx(
        [person.left.volume, person.right.volume], 0.02
    )
    assert lpdssrep.fit(labels, affine, label=53, degrees=(3, 3)).verdict.level == "good"


@pytest.mark.parametrize("wrong", [{"count": -1}, {"seed": 0.5}, {"atrophy": 9}, {"side": "up"}, {"place": "foot"}])
def test_wrong_arguments_are_refused(wrong):
    with pytest.raises(InputError):
        samples.people(**{"count": 1, **wrong})
