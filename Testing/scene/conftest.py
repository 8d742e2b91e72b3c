"""Tests of the logic and the display, on Slicer's real MRML classes from the `slicer-core` package."""

import importlib.util

import pytest


class SkippedModule(pytest.Module):
    def collect(self):
        pytest.skip("slicer-core is not installed (it needs Python 3.10 or later)", allow_module_level=True)


def pytest_pycollect_makemodule(module_path, parent):
    if importlib.util.find_spec("slicer_core") is None:
        return SkippedModule.from_parent(parent, path=module_path)
    return None


@pytest.fixture
def scene():
    """An empty scene. The test fails if VTK reports an error or a warning."""
    import slicer
    import vtk

    shown, messages = vtk.vtkOutputWindow.GetInstance(), vtk.vtkStringOutputWindow()
    scene = slicer.vtkMRMLScene()
    scene.RegisterNodeClass(slicer.vtkMRMLColorLegendDisplayNode())
    # It registers the rules that convert between a segment's representations.
    segmentations = slicer.vtkSlicerSegmentationsModuleLogic()
    segmentations.SetMRMLScene(scene)
    vtk.vtkOutputWindow.SetInstance(messages)
    yield scene
    vtk.vtkOutputWindow.SetInstance(shown)
    assert messages.GetOutput() == ""


@pytest.fixture
def logic(scene):
    from LPDSSRepLib.logic import LPDSSRepLogic

    return LPDSSRepLogic(scene)
