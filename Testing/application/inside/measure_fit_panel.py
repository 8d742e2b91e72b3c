"""The time from pressing Fit to the picture, for a real hippocampus of LPDSSREP_DATA.

python3 run.py slicer --testing --python-script Testing/application/inside/measure_fit_panel.py
"""

import os
import sys
import time
from pathlib import Path

import slicer

sys.path += [str(Path(__file__).parent), str(Path(__file__).parents[2])]
from driving import settle
from fit_panel import FitPanel

RUNS = 5

path = Path(os.environ["LPDSSREP_DATA"]) / "slicer-files/subcortical_oblique_overlap.seg.nrrd"
node, panel = slicer.util.loadSegmentation(str(path)), FitPanel(quick=False)
panel.pick(node)
panel.ui.segmentComboBox.setCurrentIndex(index := panel.ui.segmentComboBox.findText("left hippocampus"))
panel.ui.segmentComboBox.activated(index)
for _ in range(RUNS):
    settle()
    start = time.monotonic()
    fit = panel.run()
    slicer.util.forceRenderAllViews()
    print(f"{fit.name}: {time.monotonic() - start:.2f} s", flush=True)
    panel.logic.remove(fit)
slicer.util.exit(0)
