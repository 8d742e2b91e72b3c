import os
import re
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest

from application.cmake_lists import MODULE_FOLDERS, ROOT, corrected, shipped_files
from application.launcher import INSIDE, RunningSlicer, slicer_or_skip, throw_away_environment, with_display


@pytest.mark.parametrize("folder", MODULE_FOLDERS, ids=lambda folder: folder.name)
def test_cmake_lists_exactly_the_files_of_the_module(folder):
    if (folder / "CMakeLists.txt").read_text(encoding="utf-8") != corrected(folder):
        remedy = f"Run `python Testing/application/cmake_lists.py`, which makes {folder.name}/CMakeLists.txt read:"
        pytest.fail(f"{remedy}\n\n{corrected(folder)}", pytrace=False)


def test_the_extension_builds_every_module():
    listed = re.findall(r"^add_subdirectory\((\w+)\)", (ROOT / "CMakeLists.txt").read_text(encoding="utf-8"), re.M)
    assert listed == [folder.name for folder in MODULE_FOLDERS]


def test_no_two_files_collide_in_the_one_folder_where_the_modules_are_installed():
    names = Counter(name.casefold() for folder in MODULE_FOLDERS for name in shipped_files(folder))
    assert [name for name, count in names.items() if count > 1] == []


def slicer_build_tree():
    places = [os.environ.get("Slicer_DIR"), slicer_or_skip().resolve().parent]  # noqa: SIM112 (CMake's own spelling)
    found = next((Path(place) for place in places if place and (Path(place) / "SlicerConfig.cmake").is_file()), None)
    if found is None or shutil.which("cmake") is None:
        pytest.skip("This needs CMake, and a Slicer build tree named by Slicer_DIR.")
    return found


def test_the_built_extension_passes_ctest_and_works_without_its_source(tmp_path):
    tree, source, build = slicer_build_tree(), tmp_path / "source", tmp_path / "build"
    for folder in MODULE_FOLDERS:
        shutil.copytree(folder, source / folder.name, ignore=shutil.ignore_patterns("__pycache__"))
        # The lists have a test of their own.
        (source / folder.name / "CMakeLists.txt").write_text(corrected(source / folder.name), encoding="utf-8")
    for name in ("CMakeLists.txt", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)

    def run(*command):
        environment = throw_away_environment(tmp_path)
        done = subprocess.run(command, cwd=build, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
        return done.stdout

    build.mkdir()
    run("cmake", f"-DSlicer_DIR={tree}", "-DCMAKE_BUILD_TYPE=Release", "-DBUILD_TESTING=ON", str(source))
    run("cmake", "--build", ".", "--config", "Release")
    assert "category Shape Analysis" in (build / "LPDSSRep.s4ext").read_text(encoding="utf-8")
    assert "py_LPDSSRep " in run(*with_display(["ctest", "-C", "Release", "--output-on-failure", "--no-tests=error"]))

    (modules,) = build.glob("lib/*/qt-scripted-modules")
    elsewhere = shutil.copytree(modules, tmp_path / "Erweiterungen für Slicer")
    shutil.rmtree(source)
    shutil.rmtree(modules)
    slicer = RunningSlicer(slicer_or_skip(), tmp_path, [elsewhere])
    try:
        outcome, text = slicer.run(INSIDE / "test_module.py", "test_everything_runs_from_the_modules_own_folder")
    finally:
        code = slicer.close()
    assert (outcome, code) == ("passed", 0), text
