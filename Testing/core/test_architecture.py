import ast
import subprocess
import sys
from pathlib import Path

import lpdssrep

PACKAGE = Path(lpdssrep.__file__).parent
LEAVES = {"arrays", "errors", "files", "version"}
BELOW = {
    "surface": set(),
    "model": {"surface"},
    "io": {"model", "surface"},
    "stats": {"model", "surface"},
    "fitting": {"model", "surface"},
    "api": {"fitting", "io", "model", "surface"},
    "samples": {"fitting", "io", "model", "surface"},
    "study": {"api", "samples", "stats", "fitting", "io", "model", "surface"},
    "cli": {"study", "api", "samples", "stats", "fitting", "io", "model", "surface"},
    **{leaf: set() for leaf in LEAVES},
}


def imports_of(path):
    package = ["lpdssrep", *path.relative_to(PACKAGE).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            yield from ([*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names)


def test_imports_run_one_way_and_never_reach_slicer():
    wrong = []
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imports_of(path):
            upward = name[0] == "lpdssrep" and layer in BELOW and name[1] not in {layer, *BELOW[layer], *LEAVES}
            if upward or (name[0] in ("slicer", "qt", "ctk")):
                wrong.append(f"{path.name} imports {'.'.join(name)}")
        assert layer in BELOW or layer.startswith("__")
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
