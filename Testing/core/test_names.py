from pathlib import Path, PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpdssrep.io.names import file_stem, name_key, subject_names


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["a.nii.gz", "x/b.seg.nrrd", "c.lpdssrep.json", "D.VTK"], ["a", "b", "c", "D"]),
        (["sub.01.nii.gz", "sub.02.nii", "1.2.840.nrrd"], ["sub.01", "sub.02", "1.2.840"]),
        (["fs/01/mri/aseg.mgz", "fs/02/mri/aseg.mgz", "fs/b.nii"], ["01_aseg", "02_aseg", "b"]),
        (["ad/01/h.nii", "cn/01/h.nii", "cn/02/h.nii"], ["ad_01_h", "cn_01_h", "cn_02_h"]),
        (["x/a.nii", "y/A.nii"], ["x_a", "y_A"]),
        (["a.stl", "a.nii.gz"], ["a_stl", "a_nii_gz"]),
        (["a.nii", "a.nii", "a_2.nii"], ["a", "a_3", "a_2"]),
    ],
)
def test_a_subject_is_named_after_its_file_and_namesakes_after_their_folders(paths, names):
    assert subject_names(paths) == names


@given(st.lists(st.lists(st.sampled_from(["a", "A", "b", "a_b", "a_2"]), min_size=1, max_size=3), max_size=8))
def test_names_are_distinct_even_where_letter_case_is_ignored(folders):
    names = subject_names([Path(*parts).with_suffix(".nii") for parts in folders])
    assert len(set(map(name_key, names))) == len(folders)


@pytest.mark.parametrize("name", ["007", "sub-01_ses 2", "Müller", "50%", "a.b", "console"])
def test_an_ordinary_name_is_its_own_file_name(name):
    assert file_stem(name) == name


@pytest.mark.parametrize(
    "name", ["../../x", "..\\x", "/etc/x", "C:x", "..", "", "CON", "nul.a", "<b>", "é" * 400, "a\0"]
)
def test_no_name_leaves_its_folder_or_is_refused_by_a_file_system(tmp_path, name):
    path = tmp_path / f"{file_stem(name)}.lpdssrep.json"
    path.touch()
    assert list(tmp_path.iterdir()) == [path]
    assert PureWindowsPath(path.name).name == path.name
    assert not path.name.lower().startswith((".", "con.", "nul."))


@given(st.sets(st.text("a/%2F.", min_size=1, max_size=4), min_size=2, max_size=30))
def test_different_names_get_different_files(names):
    assert len(set(map(file_stem, names))) == len(names)
