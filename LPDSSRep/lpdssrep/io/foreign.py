"""Formats that are not read: what each is, and the way from it to one that is."""

from __future__ import annotations

from pathlib import Path

from ..errors import InputError
from ..model.document import SUFFIX

VIA_SLICER = "Load it into Slicer and fit its node, or save it from there as .seg.nrrd"
VIA_MESHLAB = "Save it as .ply or .stl, as MeshLab or ParaView can"
DICOM = (
    "a DICOM file",
    "Import a DICOM segmentation or RT structure set into Slicer (with the extension QuantitativeReporting or "
    "SlicerRT), and fit its node or save it as .seg.nrrd",
)
VALUES = ("a file of values or labels on a surface, without the surface", "Give the closed surface, or a label map")
FORMATS = {
    ".dcm .dicom .ima": DICOM,
    ".mif .mif.gz .mih": ("an MRtrix image", "Convert it: mrconvert IN OUT.nii.gz"),
    ".par": ("a Philips PAR/REC image", "Convert it: parrec2nii IN.PAR"),
    ".mrb .mrml": ("a Slicer scene", "Open it in Slicer and fit the node, or save the segmentation as .seg.nrrd"),
    ".vtm": ("a VTK multi-block file, such as a segmentation of closed surfaces", VIA_SLICER),
    ".vti .vtr .vts": ("a VTK grid", "Save it as .mha, as ParaView can"),
    ".am .amiramesh .surf": ("an Amira or Avizo file", "Export it from there as .nii or .stl"),
    ".mcs": ("a Mimics project", "Export the part from there as .stl"),
    ".vmr .voi .srf": ("a BrainVoyager file", "Export it from there as NIfTI or GIFTI"),
    ".npy .npz .mat": (
        "a file of arrays, without their geometry",
        "Load it in Python, and call lpdssrep.fit(array, affine)",
    ),
    ".png .jpg .jpeg .bmp .gif": (
        "a picture",
        "Load the series of slices into Slicer, set the voxel size, and save it as .nrrd",
    ),
    ".off .byu .g .gltf .glb .3mf .wrl .x3d .dae .fbx .3ds .msh .mesh": ("a mesh in another format", VIA_MESHLAB),
    ".mz3": ("a Surf Ice mesh", "Save it from there as .gii or .ply"),
    ".step .stp .iges .igs": ("a CAD model", "Export it from the CAD program as .stl, in millimetres"),
    ".asc": ("a FreeSurfer surface as text", "Convert it: mris_convert IN.asc OUT.surf.gii"),
    ".annot .label .curv .thickness .sulc": VALUES,
    ".bvars": ("FSL FIRST's list of mode parameters", "Give the .vtk mesh or the firstseg image beside it"),
    ".particles .fcsv .mrk.json .pts .xyz .pcd": ("a list of points", "Give the surface or label map that they lie on"),
    ".tck .trk .trx": ("a file of streamlines", "Give a label map of the bundle"),
    ".srep.json .m3d": ("an s-rep", "Give the object's label map or mesh. A study also takes .srep.json files"),
    ".zip .tar .tgz .7z .rar .gz .bz2 .xz .zst": ("a compressed file or an archive", "Unpack it first"),
    ".csv .tsv .xlsx .swproj": ("a table or a project", "Give a table of subjects to `lpdssrep study`"),
    SUFFIX: ("a saved fit, not a label map or a mesh", "Load it, export it, or list it in a study"),
}
DICOM_MARK_AT = 128
FREESURFER_VALUES_MARK = b"\xff\xff\xff"


def not_read(file: Path) -> InputError:
    with file.open("rb") as content:
        start = content.read(DICOM_MARK_AT + 4)
    name = file.name.lower()
    found = next((entry for endings, entry in FORMATS.items() if name.endswith(tuple(endings.split()))), None)
    if start[DICOM_MARK_AT:] == b"DICM":
        found = DICOM
    elif found is None and start.startswith(FREESURFER_VALUES_MARK):
        found = VALUES
    if found is None:
        return InputError(
            "This kind of file is not read. Give a label map (such as .nii.gz, .nrrd or .mgz) "
            "or a mesh (such as .vtk, .stl or .gii)."
        )
    return InputError(f"This is {found[0]}, which is not read here. {found[1]}.")
