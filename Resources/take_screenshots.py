"""Retakes the pictures of the extension and of the fitting tutorial. LPDSSREP_DATA names the folder of real data.

python3 run.py slicer --testing --python-script Resources/take_screenshots.py
"""

import os
import sys
from pathlib import Path
from typing import Any

import qt
import slicer
from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "Testing" / "application" / "inside"))

from driving import click_cell, press, reveal, screenshot, settle  # noqa: E402
from fit_panel import FitPanel  # noqa: E402

SEGMENTATION = Path(os.environ["LPDSSREP_DATA"]) / "slicer-files" / "subcortical_oblique_overlap.seg.nrrd"
FOLDER = ROOT / "Resources" / "Screenshots"
TILE = (440, 240)
LAYOUTS = slicer.vtkMRMLLayoutNode
STAGES = (
    ["division"],
    ["cvs"],
    ["sheet", "spine"],
    ["planes", "spine"],
    ["spokeLengths"],
    ["frames"],
    ["connections"],
    ["boundary", "spokes"],
    ["distances"],
)


def take(name: str, widget: Any = None) -> Any:
    path = FOLDER / f"{name}.png"
    screenshot(path, widget)
    picture = Image.open(path).convert("RGB")
    save_small(picture, path)
    return picture


def save_small(picture: Any, path: Path) -> None:
    """Half of the palette is for the broad gradients, and half for the small bright details."""
    methods = (Image.Quantize.MEDIANCUT, Image.Quantize.MAXCOVERAGE)
    palette = Image.new("P", (1, 1))
    palette.putpalette([value for method in methods for value in picture.quantize(128, method).getpalette()[:384]])
    picture.quantize(palette=palette, dither=Image.Dither.NONE).save(path, optimize=True)


def take_stages(logic: Any, fit: Any) -> None:
    slicer.app.layoutManager().setLayout(LAYOUTS.SlicerLayoutOneUp3DView)
    view, tiles, (width, height) = slicer.app.layoutManager().threeDWidget(0).threeDView(), [], TILE
    view.setFixedSize(*TILE)
    settle(0.2)
    for layers in STAGES:
        logic.show(fit, layers)
        if layers == ["division"]:
            view.cameraNode().GetCamera().Elevation(-25)
        tiles.append(take("fit-stages", view))
    sheet = Image.new("RGB", (3 * width, 3 * height))
    for index, tile in enumerate(tiles):
        sheet.paste(tile, (index % 3 * width, index // 3 * height))
    save_small(sheet, FOLDER / "fit-stages.png")


def main() -> None:
    slicer.util.mainWindow().setGeometry(qt.QRect(0, 0, 1366, 768))
    slicer.util.setDataProbeVisible(False)
    layouts, panel = slicer.app.layoutManager(), FitPanel(quick=False)
    layouts.setLayout(LAYOUTS.SlicerLayoutConventionalView)
    view = layouts.threeDWidget(0).mrmlViewNode()
    view.SetBoxVisible(False)
    view.SetAxisLabelsVisible(False)
    slicer.util.setViewControllersVisible(False)
    settle()

    logic = slicer.util.getModuleLogic("LPDSSRep")
    fit = logic.fit(slicer.util.loadSegmentation(str(SEGMENTATION)), "left hippocampus")
    logic.show(fit)
    panel.catch_up()
    take("hippocampus", layouts.viewport())

    slicer.util.setViewControllersVisible(True)
    layouts.setLayout(LAYOUTS.SlicerLayoutFourUpView)
    panel.run()
    take("fit-panel")
    # This picture is of the dark theme.
    slicer.app.settingsDialog().findChild("qSlicerSettingsStylesPanel").currentStyle = "Dark Slicer"
    press(panel.ui.plotButton)
    click_cell(panel.ui.heatMap, 2, 2)
    take("fit-candidates")
    reveal(panel.ui.plotButton)
    take_stages(logic, panel.session.fit)


if __name__ == "__main__":
    main()
