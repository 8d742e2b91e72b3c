"""Runs inside Slicer, and runs each test that pytest asks for.

A test starts with an empty scene, and fails if it leaves a warning or an error in Slicer's log. It may take these
arguments: `tmp_path`; `real_data`, which skips it without LPDSSREP_DATA; and `expected_log`, a list to which it adds
a piece of each log message that it means to cause. It skips by raising `unittest.SkipTest`, and can import the other
files of this folder, such as `driving`, and those of `Testing`, such as `scene.scenes`.
"""

import importlib
import inspect
import itertools
import json
import os
import sys
import tempfile
import time
import traceback
import unittest
from pathlib import Path

import qt
import slicer

sys.path += [str(Path(__file__).parent), str(Path(__file__).parents[2])]

from driving import complaints_since, log_size

FOLDER = Path(os.environ["LPDSSREP_TEST_FOLDER"])
LAPTOP = (1366, 768)
SLICERS_OWN = (
    # When Slicer 5.8 closes a scene that has two segmentations.
    "updateAllSegmentsFromMRML(vtkMRMLSegmentationNode *) : Unable to find subject hierarchy item",
    # When a dialog closes on a screen without a window manager.
    "QXcbConnection: XCB error",
)
# pytest has gone without saying so.
ABANDONED_SECONDS = 1800


def real_data():
    folder = os.environ.get("LPDSSREP_DATA")
    if not folder or not Path(folder).is_dir():
        raise unittest.SkipTest("LPDSSREP_DATA names no folder of real data")
    return Path(folder)


def run(path, name):
    if str(path.parent) not in sys.path:
        sys.path.insert(0, str(path.parent))
    slicer.mrmlScene.Clear(0)
    slicer.app.processEvents()
    start, expected = log_size(), list(SLICERS_OWN)
    offered = {
        "tmp_path": lambda: Path(tempfile.mkdtemp(dir=FOLDER)),
        "real_data": real_data,
        "expected_log": lambda: expected,
    }
    try:
        test = getattr(importlib.import_module(path.stem), name)
        test(**{each: offered[each]() for each in inspect.signature(test).parameters})
        slicer.util.forceRenderAllViews()
        slicer.mrmlScene.Clear(0)
        slicer.app.processEvents()
    except unittest.SkipTest as reason:
        return "skipped", str(reason)
    except Exception as error:
        frame = list(traceback.walk_tb(error.__traceback__))[-1][0]
        values = [f"  {key} = {value!r:.300}" for key, value in frame.f_locals.items()]
        return "failed", "\n".join([traceback.format_exc(), *values, *complaints_since(start)])
    complaints = complaints_since(start)
    unexpected = [each for each in complaints if not any(piece in each for piece in expected)]
    return ("failed", "\n".join(["Slicer's log has:", *unexpected])) if unexpected else ("passed", "")


def serve():
    slicer.mrmlScene.GetCacheManager().SetRemoteCacheDirectory(str(FOLDER / "cache"))
    slicer.util.mainWindow().setGeometry(qt.QRect(0, 0, *LAPTOP))
    # Without a graphics card, drawing takes most of the time. Views are drawn on request, and once after each test.
    slicer.app.pauseRender()
    for number in itertools.count(1):
        request, deadline = FOLDER / f"request{number}.json", time.monotonic() + ABANDONED_SECONDS
        while not request.exists():
            if time.monotonic() > deadline or not FOLDER.exists():
                return
            slicer.app.processEvents()
            time.sleep(0.02)
        asked = json.loads(request.read_text(encoding="utf-8"))
        if asked is None:
            return
        answer = run(Path(asked["path"]), asked["name"])
        sys.stdout.flush()
        (FOLDER / "answer.partial").write_text(json.dumps(answer), encoding="utf-8")
        (FOLDER / "answer.partial").replace(FOLDER / f"answer{number}.json")


serve()
