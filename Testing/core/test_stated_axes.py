"""Axes, handedness and units, as files state them or fail to."""

import os
import sys

import nibabel
import numpy as np
import pytest
import SimpleITK
from nibabel.gifti import GiftiCoordSystem, GiftiDataArray, GiftiImage
from scipy.io import netcdf_file

from generated_files import ellipsoid_mask, ellipsoid_mesh, farthest_apart, is_closed_outward, write_image
from lpdssrep import Settings
from lpdssrep.errors import InputError
from lpdssrep.io import isolation
from lpdssrep.io.inputs import companion_files, read_surface
from lpdssrep.io.meshes.writer import write_mesh
from lpdssrep.io.sources import axes_are_assumed, surface_of
from lpdssrep.io.versions import recorded_versions
from lpdssrep.surface.labelmap import surface_from_mask
from lpdssrep.surface.topology import edges_of

POINTS, TRIANGLES = ellipsoid_mesh(100)
MASK, AFFINE = ellipsoid_mask((1.5, 1.25, 1))
VOXELS = MASK.astype(np.uint8)
EXPECTED = surface_from_mask(MASK, AFFINE)
SIZES = " ".join(map(str, MASK.shape))


def is_assumed(surface):
    return axes_are_assumed(surface.notes + surface.warnings)


def lies_at(surface, points):
    return is_closed_outward(surface) and farthest_apart(surface.points, points) < 0.01


def legacy_vtk(path, points, title, order=""):
    faces, kind = np.c_[np.full(len(TRIANGLES), 3), TRIANGLES], "BINARY" if order else "ASCII"
    blocks = [
        values.astype(order + code).tobytes() if order else " ".join(map(str, values.ravel().tolist())).encode()
        for values, code in ((points, "f8"), (faces, "i4"))
    ]
    start = f"# vtk DataFile Version 3.0\n{title}\n{kind}\nDATASET POLYDATA\nPOINTS {len(points)} double\n"
    path.write_bytes(
        start.encode() + blocks[0] + f"\nPOLYGONS {len(faces)} {faces.size}\n".encode() + blocks[1] + b"\n"
    )
    return path


def with_header(path, fields):
    if path.suffix == ".nrrd":
        header = f"NRRD0004\ntype: uchar\ndimension: 3\nsizes: {SIZES}\n{fields}\nencoding: raw\n\n"
    else:
        header = f"ObjectType = Image\nNDims = 3\nDimSize = {SIZES}\n{fields}\nElementType = MET_UCHAR\n"
        header += "ElementDataFile = LOCAL\n"
    path.write_bytes(header.encode() + VOXELS.tobytes(order="F"))
    return path


@pytest.mark.parametrize("order", ["", "<", ">"])
def test_a_first_mesh_is_reflected_back_in_either_byte_order(tmp_path, order):
    path = legacy_vtk(tmp_path / "a.vtk", POINTS * [-1, 1, 1], "this file was written using fslvtkio", order)
    surface = read_surface(path)
    assert lies_at(surface, POINTS)
    assert is_assumed(surface)
    assert any("little-endian" in note for note in surface.notes) == (order == "<")


@pytest.mark.parametrize(("code", "stored"), [("ras", POINTS), ("PSR", POINTS[:, [1, 2, 0]] * [-1, 1, 1])])
def test_a_declared_coordinate_system_places_an_untagged_mesh(tmp_path, code, stored):
    path = legacy_vtk(tmp_path / "a.vtk", stored, "vtk output")
    assert is_assumed(read_surface(path))
    surface = surface_of(path, None, None, None, Settings(coordinate_system=code))
    assert lies_at(surface, POINTS)
    assert (is_assumed(surface), surface.warnings) == (False, ())


def test_a_tag_comes_before_a_declaration_and_a_wrong_code_is_refused(tmp_path):
    surface = read_surface(write_mesh(tmp_path / "a.vtk", POINTS, TRIANGLES), coordinate_system="RAS")
    assert lies_at(surface, POINTS)
    assert "states that it is in LPS" in surface.warnings[0]
    with pytest.raises(InputError, match="three letters"):
        Settings(coordinate_system="RLS")


def test_a_unit_in_a_meshs_comment_is_a_warning(tmp_path):
    assert "'cm'" in read_surface(legacy_vtk(tmp_path / "a.vtk", POINTS, "Units = cm")).warnings[0]


def test_freesurfer_and_gifti_surfaces_lie_where_their_image_does(tmp_path):
    image = nibabel.MGHImage(VOXELS, AFFINE)
    to_scanner = AFFINE @ np.linalg.inv(image.header.get_vox2ras_tkr())
    stored = nibabel.affines.apply_affine(np.linalg.inv(to_scanner), POINTS)
    geometry = dict(zip("xyzc", [*image.header["Mdc"], image.header["Pxyz_c"]]))
    volume = {"head": [2, 0, 20], "valid": "1", "filename": "a", "volume": MASK.shape, "voxelsize": [1.5, 1.25, 1]}
    volume |= {f"{axis}ras": values for axis, values in geometry.items()}
    nibabel.freesurfer.write_geometry(tmp_path / "lh.placed", stored, TRIANGLES, "", volume)
    nibabel.freesurfer.write_geometry(tmp_path / "lh.bare", POINTS, TRIANGLES)
    fields = {f"VolGeom{a.upper()}_{side}": str(x) for a, row in geometry.items() for side, x in zip("RAS", row)}
    for name, points, more in (
        ("bare", POINTS, {}),
        ("fields", stored, {"meta": fields}),
        ("matrix", stored, {"coordsys": GiftiCoordSystem(0, 1, to_scanner)}),
        ("scanner", POINTS, {"coordsys": GiftiCoordSystem(1, 3, 2 * np.eye(4)), "meta": fields}),
    ):
        arrays = [
            GiftiDataArray(points.astype("f4"), "pointset", **more),
            GiftiDataArray(TRIANGLES.astype("i4"), "triangle"),
        ]
        nibabel.save(GiftiImage(darrays=arrays), tmp_path / f"{name}.surf.gii")
    for path in tmp_path.iterdir():
        surface = read_surface(path)
        assert lies_at(surface, POINTS), path.name
        assert is_assumed(surface) == ("bare" in path.name)
        path.write_bytes(path.read_bytes()[:900])
        with pytest.raises(InputError, match="damaged"):
            read_surface(path)


@pytest.mark.parametrize(
    "suffix", [".hdr", ".img", ".img.gz", ".mnc", ".h5", ".gipl", ".gipl.gz", ".vtk", ".mrc", ".tif"]
)
def test_other_formats_lie_in_place_or_warn_and_are_refused_when_cut_short(tmp_path, suffix):
    path = write_image(tmp_path / f"a{suffix}", VOXELS, AFFINE)
    surface = read_surface(path)
    assert surface.volume == pytest.approx(EXPECTED.volume, rel=0.01)
    if suffix.startswith((".hdr", ".img", ".mnc", ".h5")):
        assert lies_at(surface, EXPECTED.points)
        assert surface.warnings == ()
    else:
        assert "left and right may be swapped" in surface.warnings[0]
        assert ("voxel size" in surface.warnings[0]) == (suffix in (".mrc", ".tif"))
    voxels = max([path, *companion_files(path)], key=lambda file: ".hdr" not in file.name)
    voxels.write_bytes(voxels.read_bytes()[: voxels.stat().st_size * 2 // 3])
    with pytest.raises(InputError, match="damaged"):
        read_surface(path)


def test_minc_from_its_own_tools_is_in_ras(tmp_path):
    with netcdf_file(tmp_path / "one.mnc", "w") as file:
        for axis, name in enumerate(("xspace", "yspace", "zspace")):
            file.createDimension(name, MASK.shape[axis])
            variable = file.createVariable(name, "i", ())
            variable.spacing, variable.step, variable.start = b"regular__", AFFINE[axis, axis], AFFINE[axis, 3]
        file.createVariable("image", "f", ("zspace", "yspace", "xspace"))[:] = VOXELS.T
        for name in ("image-min", "image-max"):
            file.createVariable(name, "d", ())
    assert lies_at(read_surface(tmp_path / "one.mnc"), EXPECTED.points)


def test_analyze_has_axes_only_with_spms_matrix(tmp_path):
    nibabel.save(nibabel.Spm2AnalyzeImage(VOXELS, AFFINE), tmp_path / "a.img")
    assert lies_at(read_surface(tmp_path / "a.hdr"), EXPECTED.points)
    (tmp_path / "a.mat").unlink()
    assert is_assumed(read_surface(tmp_path / "a.hdr"))
    (tmp_path / "a.img").unlink()
    with pytest.raises(InputError, match=r"\.img file is missing"):
        read_surface(tmp_path / "a.hdr")


@pytest.mark.parametrize(
    ("name", "fields", "doubt"),
    [
        ("a.nrrd", 'space: RAS\nspace directions: (.15,0,0) (0,.125,0) (0,0,.1)\nspace units: "cm" "cm" "cm"', ""),
        ("a.nrrd", 'spacings: 1500 1250 1000\nunits: "um" "um" "um"', "axes"),
        ("a.nrrd", "space: 3D-right-handed\nspace directions: (1.5,0,0) (0,1.25,0) (0,0,1)", "axes"),
        ("a.nrrd", 'space: RAS\nspace directions: (1.5,0,0) (0,1.25,0) (0,0,1)\nspace units: "px" "px" "px"', "unit"),
        ("a.mha", "ElementSpacing = .15 .125 .1\nAnatomicalOrientation = LPI\nDistanceUnits = cm", ""),
        ("a.mha", "ElementSpacing = 1.5 1.25 1", "axes"),
        (
            "a.mha",
            "ElementSpacing = 1.5 1.25 1\nTransformMatrix = 1 0 0 0 1 0 0 0 1\nAnatomicalOrientation = ???",
            "axes",
        ),
    ],
)
def test_a_text_header_is_followed_in_what_it_states_and_doubted_in_the_rest(tmp_path, name, fields, doubt):
    path = with_header(tmp_path / name, fields)
    surface = read_surface(path)
    assert [doubt in warning for warning in surface.warnings] == [True] * bool(doubt)
    assert is_assumed(surface) == (doubt == "axes")
    placed = read_surface(path, coordinate_system="RAS") if doubt == "axes" else surface
    assert lies_at(placed, EXPECTED.points - AFFINE[:3, 3])
    assert not is_assumed(placed)


def test_an_mgh_file_whose_geometry_is_not_filled_in_gets_a_warning(tmp_path):
    nibabel.save(nibabel.MGHImage(VOXELS, AFFINE), path := tmp_path / "a.mgh")
    path.write_bytes(path.read_bytes()[:28] + bytes(2) + path.read_bytes()[30:])
    assert is_assumed(read_surface(path))


@pytest.mark.parametrize("with_itk", [True, False])
def test_nifti_is_placed_and_doubted_alike_with_and_without_simpleitk(tmp_path, monkeypatch, with_itk):
    path, other = tmp_path / "a.nii.gz", write_image(tmp_path / "a.nrrd", VOXELS, AFFINE)
    if not with_itk:
        monkeypatch.setitem(sys.modules, "SimpleITK", None)
        with pytest.raises(InputError, match="needs the Python package SimpleITK"):
            read_surface(other)
    for signs, is_torn in (((1, 1), False), ((-1, 1), True), ((-1, -1), True)):
        image = nibabel.Nifti1Image(VOXELS, AFFINE)
        image.set_qform(np.diag([*signs, 1, 1]) @ AFFINE, code=1, update_affine=False)
        nibabel.save(image, path)
        surface = read_surface(path)
        assert is_assumed(surface) == is_torn
        assert is_torn or lies_at(surface, EXPECTED.points)
    nibabel.save(nibabel.Nifti1Image(VOXELS, None), path)
    assert lies_at(read_surface(path), surface_from_mask(MASK, np.diag([-1, -1, 1, 1])).points)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.mif", b"mrtrix image", "MRtrix.*mrconvert"),
        ("IM0001", bytes(128) + b"DICM", "DICOM.*Slicer"),
        ("a.off", b"OFF", "mesh.*MeshLab"),
        ("a.nrrd.gz", b"x", "Unpack"),
        ("lh.area", b"\xff\xff\xff", "without the surface"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_a_way_to_convert_it(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_surface(tmp_path / name)


def test_a_reader_that_dies_costs_only_its_file_and_slicers_plugins_stay_out(monkeypatch):
    monkeypatch.setenv("ITK_AUTOLOAD_PATH", "plugins")
    with pytest.raises(InputError, match=r"not a mesh \(its reader crashed\)"):
        isolation.isolated("a mesh", os._exit, 139)
    assert isolation.isolated("a mesh", os.getpid) != os.getpid()
    assert isolation.isolated("a mesh", os.getenv, "ITK_AUTOLOAD_PATH") is None


def test_edges_are_told_apart_where_the_indices_have_32_bits():
    # The keys of the two edges to point 70,000 agree in their lower 32 bits.
    triangles = np.array([[0, 70_000, 1], [2**15, 70_000, 2**17 - 1]], dtype=np.int32)
    assert len(edges_of(triangles).open) == 6


def test_every_recorded_version_is_a_version():
    versions = recorded_versions()
    assert versions["SimpleITK"] == SimpleITK.__version__
    assert all(versions[name][0].isdigit() for name in ("lpdssrep", "python", "numpy", "scipy", "vtk"))
