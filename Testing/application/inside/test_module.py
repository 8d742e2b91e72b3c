import re
import shutil
import sys
from pathlib import Path

import numpy as np
import qt
import SampleData
import slicer
from driving import complaints_since, log_size, open_module, press, settle
from fit_panel import FitPanel

import lpdssrep
from LPDSSRepLib import sampleData
from LPDSSRepLib.scene.subjects import segmentNames

DOCS = Path(__file__).resolve().parents[3] / "docs"


def sample_button(name):
    parent = open_module("SampleData").parent
    return next(button for button in parent.findChildren(qt.QToolButton) if button.text.startswith(name))


def test_these_tests_would_notice_a_vtk_error_or_an_exception_in_a_slot(expected_log):
    start, button = log_size(), qt.QPushButton()
    slicer.vtkMRMLSegmentationNode().GetBinaryLabelmapInternalRepresentation("none")
    button.connect("clicked()", lambda: 1 / 0)
    button.click()
    settle()
    expected_log += complaints_since(start)
    assert all(piece in "".join(expected_log) for piece in ("Invalid segment", "ZeroDivisionError"))


def test_the_self_test_passes():
    slicer.selfTests["LPDSSRep"](msec=1)
    assert len(slicer.util.getModuleLogic("LPDSSRep").fits()) == 1


def test_everything_runs_from_the_modules_own_folder():
    folder = Path(slicer.util.modulePath("LPDSSRep")).resolve().parent
    panel = FitPanel()
    press(panel.ui.sampleButton)
    assert panel.run().verdict.level == "good"
    for name in ("lpdssrep", "LPDSSRepLib"):
        assert Path(sys.modules[name].__file__).resolve().parents[1] == folder
    assert slicer.modules.lpdssrep.categories == ("Shape Analysis",)
    assert slicer.modules.lpdssrep.icon.availableSizes()[0].width() == 128


def test_sample_data_offers_the_generated_samples():
    for name in sampleData.GENERATED:
        button = sample_button(f"Generated {name}")
        assert not button.icon.isNull()
        press(button)
        bounds = [0.0] * 6
        slicer.util.getNode(f"Generated {name}").GetRASBounds(bounds)
        assert 30 < np.ptp(np.reshape(bounds, (3, 2)), axis=1).max() < 200


def test_sample_data_offers_the_donor_brain_with_names_and_credit(real_data):
    source, cache = real_data / "brains/donor9861.nii.gz", slicer.mrmlScene.GetCacheManager().GetRemoteCacheDirectory()
    # With the right file in the cache, nothing is downloaded.
    assert f"SHA256:{slicer.util.computeChecksum('SHA256', str(source))}" == sampleData.DONOR_CHECKSUM
    Path(cache).mkdir(exist_ok=True)
    shutil.copyfile(source, Path(cache) / sampleData.DONOR_FILE)
    press(sample_button("Allen donor brain"))
    node = slicer.util.getNode("Donor 9861")
    assert len(segmentNames(node)) == 10
    assert "CC BY 4.0" in node.GetDescription()
    assert any(
        sampleData.DONOR_ADDRESS in each.uris
        for each in SampleData.SampleDataLogic.sampleDataSourcesByCategory("LPDSSRep")
    )

    panel = FitPanel()
    assert panel.ui.segmentComboBox.currentText == "left hippocampus"
    fit = panel.run()
    np.testing.assert_allclose(
        fit.skeleton.sheet, lpdssrep.fit(source, label=40, settings=fit.settings).skeleton.sheet, atol=1e-4
    )
    assert fit.skeleton.spine[:, 0].max() < 0


def test_the_console_examples_run(tmp_path):
    examples = re.findall(r"```python\n(.*?)```", (DOCS / "slicer-console.md").read_text(encoding="utf-8"), re.S)
    names = {"slicer": slicer, "folder": str(tmp_path)}
    for example in examples:
        exec(example, names)
    assert len(examples) >= 5
    assert (tmp_path / "fits.csv").is_file()


def test_the_panel_fits_a_laptop_and_every_control_explains_itself():
    panel = FitPanel()
    panel.sample().SetName("A very long name " * 20)
    panel.run()
    panel.ui.advancedButton.collapsed = False
    assert panel.widget.panel.widget.minimumSizeHint.width() <= 440
    kinds = ("QPushButton", "QCheckBox", "QComboBox", "QAbstractSpinBox")
    ours = re.findall(
        r'<widget class="\w+" name="(\w+)"', Path(panel.widget.resourcePath("UI/LPDSSRep.ui")).read_text("utf-8")
    )
    controls = [widget for name in ours[1:] if any(map((widget := getattr(panel.ui, name)).inherits, kinds))]
    assert len(controls) > 40
    assert [control.objectName for control in controls if not control.toolTip] == []
    panel.ui.advancedButton.collapsed = True
