"""How long the study panel keeps Slicer from answering, with every hippocampus of LPDSSREP_DATA in the scene.

python3 run.py slicer --testing --python-script Testing/application/inside/measure_study_panel.py
"""

import os
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import qt
import slicer

sys.path += [str(Path(__file__).parent), str(Path(__file__).parents[2])]
from driving import choose, open_module, press, reveal, settle
from study_panel import StudyPanel

from scene.study_scenes import add_hippocampi


@contextmanager
def measured(what):
    """A timer ticks whenever Slicer is free. Processor time leaves out what other programs took meanwhile."""
    ticks, timer = [], qt.QTimer()

    def tick():
        ticks.append((time.monotonic(), time.thread_time()))

    timer.connect("timeout()", tick)
    timer.start(10)
    tick()
    yield
    tick()
    timer.stop()
    wall, processor = (max(b[i] - a[i] for a, b in zip(ticks, ticks[1:])) for i in (0, 1))
    print(f"{what}: {ticks[-1][0] - ticks[0][0]:.1f} s, longest pause {wall:.2f} s ({processor:.2f} s of processor)")


def run(panel, what):
    with measured(what):
        press(panel.ui.runButton)
        while panel.session.activity.busy:
            settle(0.5)
        panel.catch_up()
    assert panel.message == panel.state == ""


def main():
    open_module("Models")
    print(len(add_hippocampi(slicer.mrmlScene, Path(os.environ["LPDSSREP_DATA"]))), "segmentation nodes")
    panel = StudyPanel()
    ui, dialog = panel.ui, panel.add_dialog()
    reveal(dialog.firstFolderComboBox)
    with measured("Add two folders"):
        panel.press(dialog.addButton)
    choose(ui.mirrorComboBox, "Tell them by shape")
    with measured("Fit, for the first ten seconds"):
        press(ui.runButton)
        settle(10)
    with measured("Cancel"):
        panel.press(ui.cancelButton)
    run(panel, "Run to the end, and show the result")
    with measured("Review three subjects, and exclude one"):
        for row in range(3):
            panel.click(ui.reviewTable, row)
        panel.press(ui.excludeButton)
    run(panel, "Run again")
    with measured("Move the morph slider ten times"):
        for step in range(10):
            panel.set(ui.morphSlider, step / 9)
    with measured("Leave the module"):
        open_module("Models")


if __name__ == "__main__":
    main()
