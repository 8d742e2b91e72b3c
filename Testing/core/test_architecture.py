import ast
import importlib
import inspect
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import lpdssrep

PACKAGE = Path(lpdssrep.__file__).parent
ROOT = PACKAGE.parents[1]
# Each may import from those before it, but not from others in its own set.
LAYERS = [
    {"version", "errors", "arrays", "words", "doors"},
    {"files"},
    {"surface"},
    {"model"},
    {"io", "stats", "fitting"},
    {"correspondence", "samples"},
    {"api"},
    {"batch"},
    {"cohort"},
    {"study"},
    {"report"},
    {"studies"},
    {"structures", "patient"},
    {"experiments"},
    {"cli"},
    {"__init__", "__main__"},
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts[1:]).removesuffix(".__init__")


SOURCES = {name_of(path): path for path in sorted(ROOT.glob("LPDSSRep*/**/*.py"))}


def imports_of(name, sources=SOURCES):
    """Whole dotted names, wherever the statement stands: in a function, or under TYPE_CHECKING."""
    path = sources[name]
    package = name.split(".") if path.stem == "__init__" else name.split(".")[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            yield from (".".join([*base, *filter(None, [node.module]), alias.name]) for alias in node.names)


def check_no_circle(sources):
    def file_of(imported):
        return imported if imported in sources else imported.rpartition(".")[0]

    TopologicalSorter({name: set(map(file_of, imports_of(name, sources))) for name in sources}).prepare()


def test_imports_run_one_way_and_never_reach_slicer():
    wrong = []
    for name, path in SOURCES.items():
        if PACKAGE in path.parents:
            layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
            for top, second, *_ in (f"{imported}.".split(".") for imported in imports_of(name)):
                upward = top == "lpdssrep" and second != layer and HEIGHT[second] >= HEIGHT[layer]
                if upward or top in ("slicer", "qt", "ctk"):
                    wrong.append(f"{name} imports {top}.{second}")
    assert wrong == []


def test_no_files_import_each_other_in_a_circle():
    assert len(SOURCES) > 200
    check_no_circle(SOURCES)


@pytest.mark.parametrize("hidden", ["def f():\n    from .a import x", "if TYPE_CHECKING:\n    from . import a"])
def test_a_hidden_circle_is_seen(hidden, tmp_path):
    (tmp_path / "a.py").write_text("from .b import y")
    (tmp_path / "b.py").write_text(hidden)
    with pytest.raises(CycleError):
        check_no_circle({"p.a": tmp_path / "a.py", "p.b": tmp_path / "b.py"})


def test_the_slicer_layers_use_only_the_doors_of_the_core():
    wrong = []
    for name, path in SOURCES.items():
        for imported in () if PACKAGE in path.parents else imports_of(name):
            module, _, wanted = imported.rpartition(".")
            if module.split(".")[0] == "lpdssrep":
                door = __import__(module, fromlist=["__all__"])
                if module.count(".") > 1 or (hasattr(door, "__path__") and wanted not in door.__all__):
                    wrong.append(f"{name} imports {imported}")
    assert wrong == []


def test_a_fit_needs_only_numpy_scipy_and_vtk():
    absent = [
        "sklearn",
        "matplotlib",
        "jinja2",
        "SimpleITK",
        "nibabel",
        "tqdm",
        "threadpoolctl",
        "openpyxl",
        "distributed",
    ]
    script = f"import sys; sys.modules.update(dict.fromkeys({absent})); import lpdssrep as l; "
    script += "print(l.fit(l.samples.jaw(), degrees=(7, 1)).flattening)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=PACKAGE.parent, check=False
    )
    assert done.stdout.strip() == "isomap", done.stderr


@pytest.mark.parametrize(
    "door", [name for name, path in SOURCES.items() if path.stem == "__init__" and PACKAGE in path.parents]
)
def test_every_name_of_a_door_can_be_had_and_no_module_hides_it(door):
    package = importlib.import_module(door)
    names = set(getattr(package, "__all__", ())) - {"samples"}
    assert names <= set(dir(package))
    assert [name for name in names if inspect.ismodule(getattr(package, name))] == []
    assert not hasattr(package, "no_such_name")


def test_help_loads_nothing_heavy():
    script = (
        "import sys; from lpdssrep.cli import main; main(['--help']); print({'numpy', 'vtkmodules'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=PACKAGE.parent, check=True
    )
    assert "Fit a swept skeleton" in done.stdout
    assert done.stdout.strip().endswith("set()")
