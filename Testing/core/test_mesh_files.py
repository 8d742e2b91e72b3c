import numpy as np
import pytest
from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkIOGeometry import vtkSTLWriter
from vtkmodules.vtkIOLegacy import vtkPolyDataWriter, vtkUnstructuredGridWriter
from vtkmodules.vtkIOPLY import vtkPLYWriter
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

from generated_files import ellipsoid_mask, ellipsoid_mesh, farthest_apart, is_closed_outward, write_image
from lpdssrep.errors import InputError
from lpdssrep.io.inputs import read_surface
from lpdssrep.surface.polydata import to_polydata

POINTS, TRIANGLES = ellipsoid_mesh(200)
FORMATS = [(suffix, binary) for suffix in (".vtk", ".vtp", ".stl", ".ply") for binary in (False, True)]
FORMATS.append((".obj", False))


def write(path, binary=True, space="RAS", points=POINTS):
    """As Slicer's storage node tags them."""
    stored, tag = points if space == "RAS" else points * [-1, -1, 1], f"SPACE={space}" if space else "untagged"
    mesh = to_polydata(stored, TRIANGLES)
    if path.suffix == ".obj":
        lines = [
            f"# {tag}",
            *(f"v {x} {y} {z}" for x, y, z in stored),
            *(f"f {a} {b} {c}" for a, b, c in TRIANGLES + 1),
        ]
        path.write_text("\n".join(lines) + "\n")
        return path
    writers = {".vtk": vtkPolyDataWriter, ".vtp": vtkXMLPolyDataWriter, ".stl": vtkSTLWriter, ".ply": vtkPLYWriter}
    writer = writers[path.suffix]()
    if path.suffix == ".vtp":
        field = vtkStringArray()
        field.SetName("SPACE" if space else "other")
        field.InsertNextValue(space)
        mesh.GetFieldData().AddArray(field)
        writer.SetDataMode(2 * binary)
    else:
        writer.SetFileType(1 + binary)
        (writer.AddComment if path.suffix == ".ply" else writer.SetHeader)(tag)
    writer.SetInputData(mesh)
    writer.SetFileName(str(path))
    writer.Write()
    return path


def is_the_object(surface):
    return is_closed_outward(surface) and farthest_apart(surface.points, POINTS) < 1e-3


@pytest.mark.parametrize("space", ["RAS", "LPS", ""])
@pytest.mark.parametrize(("suffix", "binary"), FORMATS)
def test_every_format_gives_the_same_surface_in_ras(tmp_path, suffix, binary, space):
    surface = read_surface(write(tmp_path / f"é 1{suffix}", binary, space))
    assert is_the_object(surface)
    assert any("read as LPS" in note for note in surface.notes) == (not space)


@pytest.mark.parametrize("suffix", [".vtk", ".stl", ".ply", ".obj"])
def test_windows_line_ends_change_nothing(tmp_path, suffix):
    path = write(tmp_path / f"a{suffix}", binary=False)
    path.write_bytes(path.read_bytes().replace(b"\r", b"").replace(b"\n", b"\r\n"))
    assert is_the_object(read_surface(path))


def test_a_binary_stl_whose_header_starts_with_solid_is_read(tmp_path):
    path = write(tmp_path / "a.stl")
    path.write_bytes(b"solid SPACE=RAS".ljust(80) + path.read_bytes()[80:])
    assert is_the_object(read_surface(path))


def test_a_surface_stored_as_an_unstructured_grid_is_read(tmp_path):
    grid, writer = vtkAppendFilter(), vtkUnstructuredGridWriter()
    grid.AddInputData(to_polydata(POINTS * [-1, -1, 1], TRIANGLES))
    writer.SetInputConnection(grid.GetOutputPort())
    writer.SetFileName(str(tmp_path / "a.vtk"))
    writer.Write()
    assert is_the_object(read_surface(tmp_path / "a.vtk"))


def test_a_label_map_in_a_vtk_file_is_read_as_one(tmp_path):
    mask, _ = ellipsoid_mask()
    path = write_image(tmp_path / "a.vtk", mask, np.diag([-2.0, -1.0, 1.0, 1.0]))
    assert read_surface(path).volume == pytest.approx(2 * mask.sum(), rel=0.01)


@pytest.mark.parametrize("kept", [0.002, 0.01, 0.2, 0.5, 0.8, 0.97])
@pytest.mark.parametrize(("suffix", "binary"), FORMATS[:-1])
def test_a_file_cut_short_is_refused_by_name_and_vtk_stays_quiet(tmp_path, capfd, suffix, binary, kept):
    path = write(tmp_path / f"cut{suffix}", binary)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(InputError, match=rf"cut{suffix}: .*damaged"):
        read_surface(path)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("kept", [0.01, 0.5, 0.8])
def test_an_obj_file_cut_short_is_refused_although_it_has_no_end_mark(tmp_path, kept):
    path = write(tmp_path / "cut.obj")
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(InputError, match=r"cut\.obj: "):
        read_surface(path)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.vtk", "# vtk DataFile Version 4.2\nx\nASCII\nDATASET POLYDATA\nPOINTS 9000000000 float\n"),
        ("a.ply", "ply\nformat ascii 1.0\nelement vertex 3\nelement face 9000000000\nend_header\n"),
        ("a.vtp", '<VTKFile><PolyData><Piece NumberOfPoints="3" NumberOfPolys="9000000000"/></PolyData></VTKFile>'),
    ],
)
def test_a_mesh_past_the_limit_is_refused_from_its_header(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=r"9,000,000,000 \w+, and the limit"):
        read_surface(tmp_path / name)


@pytest.mark.parametrize("suffix", [".ply", ".vtk"])
def test_a_wrong_point_index_in_a_binary_file_is_a_message_and_not_a_crash(tmp_path, suffix):
    path = write(tmp_path / f"a{suffix}")
    path.write_bytes(path.read_bytes().rstrip(b"\n")[:-4] + b"\x7f" * 4)
    with pytest.raises(InputError, match="damaged"):
        read_surface(path)


def test_a_mesh_in_metres_gets_a_warning(tmp_path):
    assert "other units" in read_surface(write(tmp_path / "a.vtk", points=POINTS / 1000)).warnings[0]


@pytest.mark.parametrize(("suffix", "binary"), FORMATS)
def test_nan_coordinates_are_refused(tmp_path, suffix, binary):
    with pytest.raises(InputError, match="damaged"):
        read_surface(write(tmp_path / f"a{suffix}", binary, points=np.r_[[[np.nan, 0, 0]], POINTS[1:]]))
