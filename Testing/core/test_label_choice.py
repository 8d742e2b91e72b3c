import json

import nibabel
import numpy as np
import pytest

from generated_files import ellipsoid_mask, write_image
from lpdssrep.errors import InputError
from lpdssrep.io.images.label_tables import read_label_table
from lpdssrep.io.inputs import companion_files, open_label_map, read_surface
from lpdssrep.surface.labels import ROUNDED, label_values, select_label, selection_of

MASK, AFFINE = ellipsoid_mask(1.25)
VOLUME = MASK.sum() * 1.25**3
FRONT = np.indices(MASK.shape)[0] < MASK.shape[0] // 2


def two_parts(first, second):
    return np.where(FRONT, first, second) * MASK


def is_whole(surface):
    return surface.volume == pytest.approx(VOLUME, rel=0.01)


def test_labels_are_numbers_ranges_and_names_that_json_can_hold():
    found = label_values("Left Hippocampus, 203 - 226; 18 4")
    assert found == (4, 18, "203-226", "Left Hippocampus")
    assert label_values(json.loads(json.dumps(found))) == label_values(",".join(map(str, found))) == found
    for wrong in ("226-203", "0-5", "1-9999999", "1,,2", "1.5"):
        with pytest.raises(InputError):
            label_values(wrong)


@pytest.mark.parametrize(("kind", "other"), [("u1", 2), ("u1", 53), ("u1", 200), ("i2", 53), ("i2", 2035), ("i1", 7)])
def test_labels_that_nibabel_scaled_are_rounded(tmp_path, kind, other):
    values = two_parts(1, other).astype(float)
    nibabel.save(nibabel.Nifti1Image(values, AFFINE, dtype=kind), tmp_path / "a.nii.gz")
    assert is_whole(read_surface(tmp_path / "a.nii.gz", label=(1, other)))
    scaled = nibabel.load(tmp_path / "a.nii.gz").get_fdata()
    assert select_label(scaled, AFFINE, 1)[0].sum() == (values == 1).sum()


def test_rounding_is_told_and_rescues_neither_probabilities_nor_merged_labels(tmp_path):
    assert selection_of(two_parts(0.99608, 2), AFFINE, "1-2").notes[0] == ROUNDED
    with pytest.raises(InputError, match="probability map"):
        select_label(two_parts(0.98, 1), AFFINE)
    nibabel.save(nibabel.Nifti1Image(two_parts(17.0, 2035), AFFINE, dtype="u1"), tmp_path / "a.nii")
    with pytest.raises(InputError, match=r"steps of 7\.98"):
        read_surface(tmp_path / "a.nii", label=16)


@pytest.mark.parametrize(("inside", "outside", "label"), [(0, -1024, None), (0, 1, None), (1, 255, 255), (1, 1, None)])
def test_the_background_is_not_fitted(tmp_path, inside, outside, label):
    path = write_image(tmp_path / "a.nii", np.where(MASK, inside, outside).astype("i2"), AFFINE)
    with pytest.raises(InputError, match=r"are the background|fill the whole image"):
        read_surface(path, label=label)


def test_an_absent_part_is_a_warning_but_a_gap_in_a_range_is_not(tmp_path):
    nibabel.save(nibabel.MGHImage(two_parts(206, 226).astype("i2"), AFFINE), tmp_path / "a.mgz")
    labels = open_label_map(tmp_path / "a.mgz")
    listed, ranged = labels.surface((206, 212, 226)), labels.surface("203-226")
    assert is_whole(listed)
    assert is_whole(ranged)
    assert (len(listed.warnings), ranged.warnings) == (1, ())
    assert "No voxel has the label 212" in listed.warnings[0]
    with pytest.raises(InputError, match=r"a\.mgz: No voxel has the label 1-9. Choose from: 206, 226"):
        labels.surface("1-9")


def test_freesurfers_names_apply_unless_the_image_has_its_own(tmp_path):
    folder = tmp_path / "sub-01/anat"
    folder.mkdir(parents=True)
    values = two_parts(17, 18).astype("u1")
    path = write_image(folder / "sub-01_desc-my_dseg.nii.gz", values, AFFINE)
    surface = read_surface(path, label="left hippocampus+Left-Amygdala")
    assert is_whole(surface)
    assert surface.warnings == ()
    with pytest.raises(InputError, match=r"Left-Hippocampus \(17\) and Right-Hippocampus \(53\)"):
        read_surface(path, label="Hippocampus")
    values[0, 0, :3] = 1, 6, 9
    assert "another atlas" in selection_of(values, AFFINE, "Left-Hippocampus").warnings[0]
    (tmp_path / "dseg.tsv").write_text("index\tname\n17\tLeft-Hippocampus\n")
    (tmp_path / "desc-other_dseg.tsv").write_text("index\tname\n17\tLeft-Hippocampus\n")
    (tmp_path / "desc-my_dseg.tsv").write_text("index\tname\n18\tLeft-Hippocampus\n")
    assert companion_files(path, "Left-Hippocampus") == [tmp_path / "desc-my_dseg.tsv"]
    for table, number in ((None, 18), (tmp_path / "dseg.tsv", 17)):
        surface = read_surface(path, label="Left-Hippocampus", label_table=table)
        assert surface.volume == read_surface(path, label=number).volume


def test_segments_can_be_joined_by_name(tmp_path):
    header = {
        f"Segment{n}_{key}": value
        for n, name in enumerate(("head", "tail"))
        for key, value in {"ID": n, "Name": name, "Layer": 0, "LabelValue": n + 1}.items()
    }
    path = write_image(tmp_path / "a.seg.nrrd", two_parts(1, 2).astype("u1"), AFFINE, header)
    assert is_whole(read_surface(path, label="head+tail"))


@pytest.mark.parametrize(
    "text",
    [
        "#No. Label Name:  R G B A\n\n17  CA 1   220 216 20  0\n18\t3rd-Ventricle\t1 2 3 0 # x\n",
        '# ITK-SnAP Label Description File\n 17 255 0 0  1 1 1 "CA 1"\n 18 0 0 9 0.5 1 1 "3rd-Ventricle"\n',
        "LabelValue,Name,Color_R\n17,CA 1,3\n18,3rd-Ventricle,4\n",
        "\ufeffname\tindex\tcolor\r\nCA 1\t17\t#ff0000\r\n3rd-Ventricle\t18.0\t#00ff00\r\n",
        "17,CA 1\n18,3rd-Ventricle\n",
    ],
)
def test_every_kind_of_colour_table_gives_the_same_names(tmp_path, text):
    (tmp_path / "table.txt").write_bytes(text.encode())
    assert read_label_table(tmp_path / "table.txt") == {"CA 1": [17], "3rd-Ventricle": [18]}
