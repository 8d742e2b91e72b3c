import gzip
import os
import sys

import nibabel
import numpy as np
import pytest
import SimpleITK
from scipy.spatial.transform import Rotation

from generated_files import ellipsoid_mask, farthest_apart, write_image
from lpdssrep.errors import InputError
from lpdssrep.io.images.reader import read_image
from lpdssrep.io.inputs import read_surface
from lpdssrep.surface.labelmap import surface_from_mask

LEFT_HANDED = Rotation.from_rotvec([0.4, -0.3, 0.5]).as_matrix()[:, [1, 0, 2]]
MASK, AFFINE = ellipsoid_mask((1, 0.8, 1.5), LEFT_HANDED)
LABELS = 17 * MASK.astype(np.uint8)
EXPECTED = surface_from_mask(MASK, AFFINE)


def is_the_object(surface):
    return farthest_apart(surface.points, EXPECTED.points) < 0.01


def write_any(path, values=LABELS):
    if path.suffix in (".mgz", ".mgh"):
        nibabel.save(nibabel.MGHImage(values, AFFINE), path)
        return path
    return write_image(path, values, AFFINE)


def segmentation(path, *segments):
    """Layer 0 has a block with the value 1 and the object with 2; layer 1 has the object with 1."""
    layers = np.stack([2 * MASK, MASK]).astype(np.uint8)
    layers[0, :4, :4, :4] = 1
    keys = ("Name", "Layer", "LabelValue")
    header = {f"Segment{n}_{key}": value for n, segment in enumerate(segments) for key, value in zip(keys, segment)}
    return write_image(path, layers, AFFINE, header | {f"Segment{n}_ID": f"id{n}" for n in range(len(segments))})


@pytest.mark.parametrize("suffix", [".nii", ".nii.gz", ".nrrd", ".nhdr", ".mha", ".mhd", ".mgz", ".mgh"])
def test_every_format_gives_the_same_surface(tmp_path, suffix):
    surface = read_surface(write_any(tmp_path / f"sub 01{suffix}"), label=17)
    assert is_the_object(surface)
    assert surface.warnings == ()


@pytest.mark.parametrize("kind", [np.int8, np.uint16, np.int32, np.int64, np.float32, np.float64])
def test_every_pixel_type_gives_the_same_surface(tmp_path, kind):
    assert is_the_object(read_surface(write_any(tmp_path / "a.nrrd", LABELS.astype(kind))))


@pytest.mark.parametrize("version", [nibabel.Nifti1Image, nibabel.Nifti2Image])
@pytest.mark.parametrize("axes", [(), (1,), (1, 1)])
def test_nifti_from_another_writer_with_trailing_axes_lies_in_the_same_place(tmp_path, version, axes):
    nibabel.save(version(LABELS.reshape(*MASK.shape, *axes), AFFINE), tmp_path / "a.nii.gz")
    assert is_the_object(read_surface(tmp_path / "a.nii.gz"))


@pytest.mark.parametrize("suffix", [".nii", ".nii.gz"])
@pytest.mark.parametrize(("kind", "order", "axes"), [("u1", "<", ()), ("i2", ">", (1,)), ("f4", "<", (1, 1))])
def test_a_large_nifti_is_read_by_slabs_to_the_same_image(tmp_path, monkeypatch, suffix, kind, order, axes):
    path, values = tmp_path / f"a{suffix}", np.pad(LABELS, ((0, 0), (0, 0), (9, 2))).astype(kind)
    header = nibabel.Nifti1Header(endianness=order)
    nibabel.save(nibabel.Nifti1Image(values.reshape(*values.shape, *axes), AFFINE, header, dtype=kind), path)
    whole = read_image(path, suffix)
    monkeypatch.setattr("lpdssrep.io.images.with_itk.MOST_VOXELS_HELD_TWICE", 0)
    slabs = read_image(path, suffix)
    assert slabs.owner.GetNumberOfPixels() == 1
    assert np.array_equal(slabs.layers, whole.layers)
    assert np.array_equal(slabs.affine, whole.affine)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="damaged"):
        read_surface(path)


def test_labels_stored_with_a_scale_factor_are_labels(tmp_path):
    nibabel.save(nibabel.Nifti1Image(LABELS.astype(float), AFFINE, dtype=np.int16), tmp_path / "a.nii")
    assert is_the_object(read_surface(tmp_path / "a.nii", label=17))


def test_sheared_nifti_axes_are_kept_unless_a_qform_contradicts_them_which_is_a_warning(tmp_path):
    sheared = AFFINE + np.outer(AFFINE[:, 0], [0, 0.3, 0, 0])
    image = nibabel.Nifti1Image(LABELS, sheared)
    nibabel.save(image, tmp_path / "a.nii")
    assert farthest_apart(read_surface(tmp_path / "a.nii").points, surface_from_mask(MASK, sheared).points) < 0.01
    image.set_qform(AFFINE, code=1, update_affine=False)
    nibabel.save(image, tmp_path / "a.nii")
    surface = read_surface(tmp_path / "a.nii")
    assert is_the_object(surface)
    assert "stretches or shears" in surface.warnings[0]


@pytest.mark.parametrize(("unit", "in_mm"), [("meter", 1000), ("micron", 0.001)])
def test_nifti_in_other_units_comes_out_in_millimetres(tmp_path, unit, in_mm):
    image = nibabel.Nifti1Image(LABELS, np.diag([1 / in_mm] * 3 + [1]) @ AFFINE)
    image.header.set_xyzt_units(unit)
    nibabel.save(image, tmp_path / "a.nii")
    surface = read_surface(tmp_path / "a.nii")
    assert (surface.volume, surface.warnings) == (pytest.approx(EXPECTED.volume, rel=1e-3), ())


def test_nifti_that_leaves_left_and_right_in_doubt_gets_a_warning(tmp_path):
    unplaced, torn = nibabel.Nifti1Image(LABELS, None), nibabel.Nifti1Image(LABELS, AFFINE)
    torn.set_qform(np.diag([-1, 1, 1, 1]) @ AFFINE, code=1, update_affine=False)
    for name, image in {"unplaced.nii": unplaced, "torn.nii": torn}.items():
        nibabel.save(image, tmp_path / name)
        assert "left and right may be swapped" in read_surface(tmp_path / name).warnings[0]


def test_nrrd_in_ras_space_lies_in_the_same_place(tmp_path):
    columns = ["({},{},{})".format(*AFFINE[:3, axis]) for axis in range(4)]
    header = (
        "NRRD0004\ntype: uchar\ndimension: 3\nspace: right-anterior-superior\n"
        f"sizes: {' '.join(map(str, MASK.shape))}\n"
        f"space directions: {' '.join(columns[:3])}\nencoding: raw\nspace origin: {columns[3]}\n\n"
    )
    (tmp_path / "a.nrrd").write_bytes(header.encode() + LABELS.tobytes(order="F"))
    assert is_the_object(read_surface(tmp_path / "a.nrrd"))


def test_nrrd_without_a_voxel_size_gets_a_warning(tmp_path):
    header = f"NRRD0004\ntype: uchar\ndimension: 3\nsizes: {' '.join(map(str, MASK.shape))}\nencoding: raw\n\n"
    (tmp_path / "a.nrrd").write_bytes(header.encode() + LABELS.tobytes(order="F"))
    assert "voxel size" in read_surface(tmp_path / "a.nrrd").warnings[0]


def test_a_segment_is_found_by_name_or_id_in_its_own_layer(tmp_path):
    path = segmentation(tmp_path / "a.seg.nrrd", ("block", 0, 1), ("Left", 0, 2), ("Hippocampe é", 1, 1))
    for choice in ({"segment": "Hippocampe é"}, {"segment": " left"}, {"segment": "id2"}, {"label": 2}):
        assert is_the_object(read_surface(path, **choice))


def test_a_label_is_found_in_a_map_that_kept_the_header_of_a_segmentation(tmp_path):
    path = write_image(tmp_path / "a.nrrd", LABELS, AFFINE, {"Segment0_ID": "old", "Segment0_LabelValue": 1})
    assert is_the_object(read_surface(path, label=17))


def test_segmentations_with_a_layer_for_each_segment_and_no_label_values_are_read(tmp_path):
    assert is_the_object(read_surface(segmentation(tmp_path / "a.seg.nrrd", ("one",), ("two",)), segment="two"))


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({}, "4 segments: 'block', 'twin', 'twin', 'unused'"),
        ({"label": 1}, "occurs in several layers"),
        ({"label": 5}, "No segment has the label 5"),
        ({"segment": "twin"}, "2 segments are named 'twin'.*'id1', 'id2'"),
        ({"segment": "liver"}, "no segment named 'liver'. Choose from: 'block'"),
        ({"segment": "unused"}, "'unused' is empty"),
        ({"segment": "block", "label": 1}, "only one of them"),
    ],
)
def test_an_ambiguous_or_empty_segment_is_refused(tmp_path, choice, message):
    path = segmentation(tmp_path / "a.seg.nrrd", ("block", 0, 1), ("twin", 0, 2), ("twin", 1, 1), ("unused", 1, 9))
    with pytest.raises(InputError, match=message):
        read_surface(path, **choice)


@pytest.mark.parametrize("kept", [0.001, 0.05, 0.55, 0.97])
@pytest.mark.parametrize("suffix", [".nii", ".nii.gz", ".nrrd", ".mha", ".mgz", ".mgh"])
def test_a_file_cut_short_is_refused_by_name(tmp_path, suffix, kept):
    path = write_any(tmp_path / f"cut{suffix}")
    path.write_bytes(path.read_bytes()[: 1 + int(kept * path.stat().st_size)])
    with pytest.raises(InputError, match=rf"cut{suffix}: It is damaged, cut short"):
        read_surface(path)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("suffix", [".nhdr", ".mhd"])
def test_detached_voxels_cut_short_are_refused(tmp_path, suffix, compressed):
    header = write_image(tmp_path / f"a{suffix}", LABELS, AFFINE, compressed=compressed)
    assert is_the_object(read_surface(header))
    (voxels,) = set(tmp_path.iterdir()) - {header}
    voxels.write_bytes(voxels.read_bytes()[:-3])
    with pytest.raises(InputError, match="damaged, cut short"):
        read_surface(header)


def test_a_short_nifti_inside_a_whole_gzip_file_is_refused(tmp_path):
    (tmp_path / "b.nii.gz").write_bytes(gzip.compress(write_any(tmp_path / "a.nii").read_bytes()[:-5000]))
    with pytest.raises(InputError, match="damaged, cut short"):
        read_surface(tmp_path / "b.nii.gz")


@pytest.mark.parametrize("suffix", [".nii.gz", ".mgz", ".nrrd", ".mha"])
def test_a_changed_byte_among_compressed_voxels_never_gives_other_voxels(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    content = (write_any(path) if suffix == ".mgz" else write_image(path, LABELS, AFFINE, compressed=True)).read_bytes()
    refusals = 0
    for at in range(len(content) - 6, len(content) - 200, -13):
        path.write_bytes(content[:at] + bytes([content[at] ^ 0x55]) + content[at + 1 :])
        try:
            # A run of zeros can be copied from another distance and stay the same.
            image = read_image(path, suffix)
            assert np.array_equal(image.layers[0], LABELS)
        except InputError:
            refusals += 1
    assert refusals >= 10


def test_an_image_past_the_limit_is_refused_from_its_header(tmp_path):
    (tmp_path / "a.nrrd").write_text("NRRD0004\ntype: uchar\ndimension: 3\nsizes: 9000 9000 9000\nencoding: gzip\n\n")
    header = nibabel.Nifti1Header()
    header.set_data_shape((9000, 9000, 9000))
    (tmp_path / "a.nii").write_bytes(header.binaryblock + bytes(4))
    for name in ("a.nrrd", "a.nii"):
        with pytest.raises(InputError, match="9000 × 9000 × 9000 voxels, and the limit"):
            read_surface(tmp_path / name)


def test_images_that_are_not_one_label_map_are_named_for_what_they_are(tmp_path):
    nibabel.save(nibabel.Nifti1Image(np.stack([LABELS] * 2, axis=-1), AFFINE), tmp_path / "series.nii")
    SimpleITK.WriteImage(SimpleITK.GetImageFromArray(LABELS[10]), str(tmp_path / "flat.nrrd"))
    write_image(tmp_path / "colour.mha", np.stack([LABELS] * 3), AFFINE)
    (tmp_path / "empty.nii").touch()
    (tmp_path / "folder.nii").mkdir()
    (tmp_path / "scan.dcm").write_text("x")
    (tmp_path / "a.lpdssrep.json").write_text("{}")
    messages = {
        "series.nii": "2 volumes",
        "flat.nrrd": "2D image",
        "colour.mha": "3 values in each voxel",
        "empty.nii": "is empty",
        "folder.nii": "a folder",
        "absent.nii": "no such file",
        "scan.dcm": "not read",
        "a.lpdssrep.json": "saved fit",
    }
    for name, message in messages.items():
        with pytest.raises(InputError, match=f"{name}: .*{message}"):
            read_surface(tmp_path / name)


@pytest.mark.parametrize("name", ["Müller 海马.nii.gz", "A.NII.GZ", "a.Nrrd", "100%d.mha"])
def test_any_file_name_is_read(tmp_path, name):
    assert is_the_object(
        read_surface(write_any(tmp_path / f"a.{name.partition('.')[2].lower()}").rename(tmp_path / name))
    )


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows names that are not Unicode")
def test_a_name_in_an_old_code_page_is_read(tmp_path):
    assert is_the_object(read_surface(write_any(tmp_path / "a.nii").rename(tmp_path / os.fsdecode(b"M\xfcller.nii"))))


def test_the_named_nifti_file_is_read_and_not_its_namesake(tmp_path):
    write_any(tmp_path / "a.nii", np.roll(LABELS, 2, axis=0))
    assert is_the_object(read_surface(write_any(tmp_path / "a.nii.gz")))


def test_without_nibabel_an_mgz_file_gets_a_remedy(tmp_path, monkeypatch):
    path = write_any(tmp_path / "aseg.mgz")
    monkeypatch.setitem(sys.modules, "nibabel", None)
    with pytest.raises(InputError, match="needs the Python package nibabel"):
        read_surface(path)
