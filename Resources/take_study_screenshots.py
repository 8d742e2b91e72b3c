"""Retakes the pictures of the study tutorial. LPDSSREP_DATA names the folder of real data.

python3 run.py slicer --testing --python-script Resources/take_study_screenshots.py
"""

import os
import sys
from pathlib import Path
from typing import Any

import qt
import slicer
from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
sys.path += [str(ROOT / "Testing"), str(ROOT / "Testing" / "application" / "inside")]
from driving import choose, reveal, screenshot  # noqa: E402
from study_panel import StudyPanel  # noqa: E402

from scene.study_scenes import add_hippocampi  # noqa: E402


def take(name: str, widget: Any = None) -> None:
    path = ROOT / "Resources" / "Screenshots" / f"study-{name}.png"
    screenshot(path, widget)
    picture = Image.open(path).convert("RGB")
    picture.quantize(256, Image.Quantize.MEDIANCUT, kmeans=1, dither=Image.Dither.NONE).save(path, optimize=True)


def take_hippocampi(panel: Any) -> None:
    nodes = add_hippocampi(slicer.mrmlScene, Path(os.environ["LPDSSREP_DATA"]), 22)
    segment = nodes[6].GetSegmentation().GetNthSegment(0)
    segment.SetName("Segment_1")
    dialog = panel.add_dialog()
    reveal(dialog.firstFolderComboBox)
    panel.press(dialog.addButton)
    take("cohort", panel.panel.widget)
    segment.SetName("hippocampus")
    choose(panel.ui.mirrorComboBox, "Tell them by shape")
    panel.ui.advancedButton.collapsed = True
    panel.run()
    panel.click(panel.ui.reviewTable, 2)
    take("review")


def take_sample(panel: Any) -> None:
    ui = panel.ui
    panel.press(ui.sampleButton)
    panel.run()
    take("answer")
    panel.set(ui.leastLengthSpinBox, 0.2)
    panel.set(ui.leastAngleSpinBox, 3)
    panel.click(ui.findingsTable, 0)
    take("findings")
    panel.choose(ui.measureComboBox, "Thickness")
    panel.set(ui.morphSlider, 1)
    take("thickness")


def main() -> None:
    slicer.util.mainWindow().setGeometry(qt.QRect(0, 0, 1366, 768))
    slicer.util.setDataProbeVisible(False)
    slicer.util.setApplicationLogoVisible(False)
    for take_some in (take_sample, take_hippocampi):
        slicer.mrmlScene.Clear(0)
        take_some(StudyPanel())


main()
