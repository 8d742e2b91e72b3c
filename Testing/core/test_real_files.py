import numpy as np
import pytest

import lpdssrep
from generated_files import is_closed_outward
from lpdssrep.arrays import length
from lpdssrep.cohort.table import read_cohort
from lpdssrep.io.inputs import read_surface


def test_the_ten_files_of_one_hippocampus_give_one_fit(real_data):
    paths = sorted((real_data / "slicer-files").glob("hippocampus_*"))
    fits = [lpdssrep.fit(path, degrees=(4, 4)) for path in paths]
    points = np.array([np.concatenate([f.skeleton.sheet, f.skeleton.up_tips, f.skeleton.down_tips], 1) for f in fits])
    assert len(paths) == 10
    assert length(points[:, None] - points).max() < 0.05
    assert read_surface(paths[0]).points.mean(axis=0) == pytest.approx([-117, -116, 61], abs=0.5)


def test_every_real_mesh_is_repaired_without_a_doubt(real_data):
    paths = [
        path
        for pattern in ("atlas/*.vtk", "meshes/*", "salt/*.vtk", "brainstems/*.obj")
        for path in real_data.glob(pattern)
    ]
    surfaces = {path.name: read_surface(path) for path in paths}
    assert len(surfaces) == 57
    assert [name for name, surface in surfaces.items() if surface.warnings or not is_closed_outward(surface)] == []


def test_the_atlas_label_lies_on_its_model_which_is_ras_without_saying_so(real_data):
    label = read_surface(real_data / "atlas/hncma-atlas.nrrd", label=12)
    model = read_surface(real_data / "atlas/Model_12_left_putamen.vtk")
    assert model.points.mean(axis=0) * [-1, -1, 1] == pytest.approx(label.points.mean(axis=0), abs=1)
    assert "read as LPS" in model.notes[0]


def test_overlapping_segments_are_told_apart_by_layer(real_data):
    path = real_data / "slicer-files/subcortical_oblique_overlap.seg.nrrd"
    names = ("left hippocampus", "left amygdala", "left hippocampus+amygdala")
    hippocampus, amygdala, both = (read_surface(path, segment=name) for name in names)
    assert both.volume == pytest.approx(hippocampus.volume + amygdala.volume, rel=0.01)
    assert hippocampus.points[:, 0].max() < 0


@pytest.mark.parametrize(("table", "count"), [("salt/test.csv", 10), ("brainstems/cohort.csv", 40)])
def test_real_cohort_tables_lead_to_their_files(real_data, table, count):
    assert [subject.path.is_file() for subject in read_cohort(real_data / table)] == [True] * count
