import numpy as np
import pytest

from cohorts import motion, skeleton
from lpdssrep.correspondence.orientation import MIRRORS, flips_of, orient
from lpdssrep.model.features import MIRROR

COUNT = 24


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def scrambled(rng, skeletons):
    """Right-handed numberings at random, as fresh fits in unknown poses have, and the changes that made them."""
    ways = np.array([rng.choice(np.flatnonzero(s.mirrored == MIRRORS)) for s in skeletons])
    return [s.renumbered(**flips_of(way)) for s, way in zip(skeletons, ways)], ways


def oriented(skeletons, mirror, settled=False):
    return orient(skeletons, np.broadcast_to(mirror, COUNT).tolist(), np.broadcast_to(settled, COUNT).tolist())


def both_hands(rng, left):
    return [skeleton(rng).moved(motion(rng) @ (MIRROR if is_left else np.eye(4))) for is_left in left]


def test_left_and_right_in_any_pose_are_numbered_alike(rng):
    left = np.arange(COUNT) % 3 == 0
    skeletons, ways = scrambled(rng, both_hands(rng, left))
    for mirror in (None, left):
        found = oriented(skeletons, mirror)
        assert len(set(found.ways ^ ways)) == 1
        assert len(set(found.mirrored ^ left)) == 1
        assert not found.symmetric
        assert not (found.doubtful | found.other_hand).any()
        assert found.pose is None
    assert np.array_equal(found.mirrored, left)


def test_without_leave_to_mirror_the_other_hand_is_reported(rng):
    left = np.arange(COUNT) % 3 == 0
    found = oriented(scrambled(rng, both_hands(rng, left))[0], False)
    assert not found.mirrored.any()
    assert np.array_equal(found.other_hand, left)


def test_a_cohort_that_agrees_keeps_its_numbering_and_one_dissenter_follows(rng):
    left = np.arange(COUNT) % 3 > 0
    skeletons = both_hands(rng, left)
    skeletons[0] = skeletons[0].renumbered(reverse=True, swap_sides=True)
    for mirror in (None, left):
        assert oriented(skeletons, mirror).ways.tolist() == [3] + [0] * (COUNT - 1)


@pytest.mark.parametrize("mirror", [None, False])
def test_symmetric_shapes_follow_the_pose_and_a_bump_does_not_decide(rng, mirror):
    half_turn = np.diag([-1.0, 1.0, -1.0, 1.0])
    skeletons = [skeleton(rng, lopsided=False, bump=3.0 * (i % 2)) for i in range(COUNT)]
    # Some bumps lie underneath at the other end, where matching by shape would turn them over.
    for i in (1, 3, 5):
        skeletons[i] = skeletons[i].moved(half_turn).renumbered(reverse=True, swap_up_down=True)
    oblique = motion(rng)
    skeletons, ways = scrambled(rng, [s.moved(oblique @ motion(rng, degrees=10)) for s in skeletons])
    found = oriented(skeletons, mirror)
    assert len(set(found.ways ^ ways)) == 1
    assert found.symmetric
    assert found.pose is not None
    assert not found.mirrored.any()


def test_a_corrected_numbering_stands_where_the_shape_leaves_a_choice(rng):
    skeletons = [skeleton(rng, lopsided=False) for _ in range(COUNT)]
    skeletons[:2] = [s.renumbered(reverse=True, swap_sides=True) for s in skeletons[:2]]
    assert oriented(skeletons, False, settled=np.arange(COUNT) == 0).ways.tolist() == [0, 3] + [0] * (COUNT - 2)


def test_a_shared_pose_outweighs_a_weak_preference_but_not_a_file_in_the_wrong_space(rng):
    half_turn = np.diag([-1.0, -1.0, 1.0, 1.0])
    skeletons = [skeleton(rng) for _ in range(COUNT)]
    skeletons[0] = skeleton(rng, lopsided=np.array([-0.2, 1, -0.2, 0]))
    skeletons[1] = skeletons[1].moved(half_turn).renumbered(reverse=True, swap_sides=True)
    found = oriented(skeletons, False)
    assert found.ways.tolist() == [0, 3] + [0] * (COUNT - 2)
    assert np.flatnonzero(found.doubtful).tolist() == [0]
    assert np.flatnonzero(found.turns > 90).tolist() == [1]


def test_symmetric_shapes_in_random_poses_have_no_pose_to_follow(rng):
    found = oriented([skeleton(rng, lopsided=False).moved(motion(rng)) for _ in range(COUNT)], False)
    assert found.symmetric
    assert found.pose is None
