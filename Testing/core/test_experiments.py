import pytest

import lpdssrep
from lpdssrep.cli import main
from lpdssrep.experiments import page as experiments
from lpdssrep.io.meshes.writer import write_mesh
from lpdssrep.surface.labelmap import surface_from_mask


@pytest.mark.usefixtures("no_report", "no_workers", "template_of_four")
def test_the_page_has_every_experiment_and_the_given_objects_scores(tmp_path, monkeypatch):
    # Each experiment runs, on fewer of its values.
    monkeypatch.setattr(experiments, "DELTAS", experiments.DELTAS[:3])
    monkeypatch.setattr(experiments, "BENDS_DEGREES", experiments.BENDS_DEGREES[-2:])
    monkeypatch.setattr(experiments, "PUBLISHED", {pair: experiments.PUBLISHED[pair] for pair in ((1, 1), (4, 5))})
    surface = surface_from_mask(*lpdssrep.samples.hippocampus())
    path = write_mesh(tmp_path / "a&b.vtk", surface.points, surface.triangles)
    assert main(["experiments", str(path), "-o", str(tmp_path), "--count", "5", "--jobs", "1"]) == 0
    page = (tmp_path / "experiments.html").read_text(encoding="utf-8")
    assert page.count("<img") == 5
    assert "a&amp;b" in page
    assert f"{lpdssrep.fit(path, method='paper', degrees=(4, 5)).goodness.score_strict:.3f}" in page
    assert len(lpdssrep.open_study(tmp_path / "ellipsoids").included) == 10
