"""Retakes the pictures of the study tutorial and the README, from the sample study.

python3 run.py slicer --testing --python-script Resources/take_study_screenshots.py
"""

import sys
from pathlib import Path
from typing import Any

import qt
import slicer
from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
sys.path += [str(ROOT / "Testing"), str(ROOT / "Testing" / "application" / "inside")]
from driving import screenshot  # noqa: E402
from study_panel import StudyPanel  # noqa: E402


def take(name: str, widget: Any = None) -> None:
    path = ROOT / "Resources" / "Screenshots" / f"study-{name}.png"
    screenshot(path, widget)
    # A palette would band the map and its legend.
    Image.open(path).convert("RGB").save(path, optimize=True)


def main() -> None:
    slicer.util.mainWindow().setGeometry(qt.QRect(0, 0, 1366, 768))
    slicer.util.setDataProbeVisible(False)
    slicer.util.setApplicationLogoVisible(False)
    panel = StudyPanel()
    ui = panel.ui
    panel.press(ui.sampleButton)
    take("cohort", panel.panel.widget)
    panel.run()
    panel.click(ui.regionsTable, 0)
    take("answer")
    panel.click(ui.reviewTable, 2)
    take("review")


if __name__ == "__main__":
    main()
