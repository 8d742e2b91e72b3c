"""Retakes the pictures of the patient tutorial, all of generated people.

python3 run.py slicer --testing --python-script Resources/take_patient_screenshots.py
"""

import sys
from pathlib import Path

import qt
import slicer

ROOT = Path(__file__).resolve().parents[1]
sys.path += [str(ROOT / "Resources"), str(ROOT / "Testing" / "application" / "inside")]

from driving import choose, press, settle  # noqa: E402
from fit_panel import FitPanel  # noqa: E402
from take_screenshots import LAYOUTS, take  # noqa: E402


def main() -> None:
    slicer.util.mainWindow().setGeometry(qt.QRect(0, 0, 1366, 768))
    slicer.util.setDataProbeVisible(False)
    layouts, panel = slicer.app.layoutManager(), FitPanel(quick=False)
    layouts.setLayout(LAYOUTS.SlicerLayoutFourUpView)
    view, ui = layouts.threeDWidget(0).mrmlViewNode(), panel.ui
    view.SetBoxVisible(False)
    view.SetAxisLabelsVisible(False)
    choose(ui.againstComboBox, "Healthy people")
    panel.run(ui.samplePatientButton)
    panel.run(ui.compareButton)
    take("patient-healthy")
    choose(ui.againstComboBox, "The other side")
    panel.run(ui.compareButton)
    press(ui.profileButton)
    settle(0.3)
    take("patient-sides")


main()
