import os
from pathlib import Path

import pytest
from hypothesis import settings

# The test workers share the cores, and idle BLAS threads would spin on them. This is read when NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """The panels take as long as all the rest, so they must start first. xdist would start the group of most tests."""
    config.option.loadscopereorder = False


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """One worker takes each file, and one takes all the panels, so that they run in one Slicer and in one order."""
    if config.pluginmanager.hasplugin("xdist"):
        for item in items:
            item.add_marker(pytest.mark.xdist_group("panels" if item.path.parent.name == "inside" else item.path.stem))
        items.sort(key=lambda item: item.path.parent.name != "inside")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real data, which is no part of the project."""
    folder = os.environ.get("LPDSSREP_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("LPDSSREP_DATA names no folder of real data")
    return Path(folder).resolve()
