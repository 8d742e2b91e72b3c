import os
import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
RUN = runpy.run_path(str(ROOT / "run.py"))


def install(folder, name):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).touch(mode=0o755)
    return folder / name


def test_the_newest_slicer_is_taken_and_slicersalt_only_without_one(tmp_path):
    for name in (
        "Kitware/SlicerSALT 6.0.0/SlicerSALT.exe",
        "slicer.org/Slicer 5.6.2/Slicer.exe",
        "Slicer-5.8.1-linux-amd64/Slicer",
        "slicer.org/3D Slicer 5.12.3/Slicer.exe",
    ):
        program = install(tmp_path, name)
        assert RUN["newest_slicer"]([tmp_path]) == program
    (tmp_path / "Slicer.app/Contents/lib/Slicer-5.14").mkdir(parents=True)
    assert install(tmp_path, "Slicer.app/Contents/MacOS/Slicer") == RUN["newest_slicer"]([tmp_path])


@pytest.mark.skipif(os.name == "nt", reason="FSL does not run on Windows")
def test_fsls_slicer_is_passed_over(tmp_path, monkeypatch):
    fsl, real = install(tmp_path, "fsl/slicer"), install(tmp_path, "apps/Slicer")
    monkeypatch.delenv("SLICER", raising=False)
    monkeypatch.setenv("PATH", os.pathsep.join([str(fsl.parent), str(real.parent)]))
    # As on a file system that ignores letter case.
    monkeypatch.setattr(Path, "is_file", lambda path: path.name == "Slicer")
    monkeypatch.setattr(os, "access", lambda *_: True)
    assert RUN["find_slicer"]() == real


def test_the_addresses_for_the_extensions_index_are_literal():
    text = (ROOT / "CMakeLists.txt").read_text(encoding="utf-8")
    assert len(re.findall(r'(?m)^set\(EXTENSION_(?:HOMEPAGE|ICONURL|SCREENSHOTURLS) "[^"$]*"\)$', text)) == 3
