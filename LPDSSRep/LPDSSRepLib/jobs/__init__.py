"""Long work in PythonSlicer child processes, so that Slicer never freezes."""
