"""Tests in the real Slicer.

Each `test_*` function in `inside/test_*.py` runs inside the application, and is reported here like any other test.
One Slicer serves them all. `inside/serve.py` says what such a test may rely on.
"""

import ast
import shutil
import tempfile
from pathlib import Path

import pytest

from application.cmake_lists import MODULE_FOLDERS
from application.launcher import INSIDE, RunningSlicer, slicer_or_skip

RUNNING = pytest.StashKey[RunningSlicer]()


class FailedInside(Exception):
    pass


class InsideFile(pytest.File):
    def collect(self):
        # The file imports qt, so only Slicer can import it.
        for node in ast.parse(self.path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.FunctionDef) and node.name.startswith("test_"):
                yield InsideTest.from_parent(self, name=node.name, line=node.lineno)


class InsideTest(pytest.Item):
    def __init__(self, *, line, **arguments):
        super().__init__(**arguments)
        self.line = line

    def runtest(self):
        outcome, text = running_slicer(self.config).run(self.path, self.name)
        if outcome == "skipped":
            pytest.skip(text)
        if outcome != "passed":
            raise FailedInside(text)
        if text:
            self.add_report_section("call", "stdout", text)

    def repr_failure(self, excinfo, style=None):
        return str(excinfo.value) if excinfo.errisinstance(FailedInside) else super().repr_failure(excinfo, style)

    def reportinfo(self):
        return self.path, self.line - 1, self.name


def pytest_pycollect_makemodule(module_path, parent):
    return InsideFile.from_parent(parent, path=module_path) if INSIDE in module_path.resolve().parents else None


def running_slicer(config):
    """Started for the first test, and again after a test that made it crash or hang."""
    if RUNNING not in config.stash or not config.stash[RUNNING].alive:
        program, folder = slicer_or_skip(), Path(tempfile.mkdtemp(prefix="lpdssrep-tests-"))
        config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))
        config.stash[RUNNING] = RunningSlicer(program, folder, MODULE_FOLDERS)
        config.add_cleanup(config.stash[RUNNING].close)
    return config.stash[RUNNING]
