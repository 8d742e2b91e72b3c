"""What programs can rely on, described as plain JSON values, and the ways in which a later version may break it.

At a release, `python Testing/interface.py Testing/released/VERSION/interface.json` records it.
"""

import argparse
import csv
import inspect
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from vtkmodules.vtkIOLegacy import vtkPolyDataReader

import lpdssrep
from lpdssrep.cli.program import build_parser, main

RELEASED = Path(__file__).resolve().parent / "released"
RECORDS = sorted(RELEASED.glob("*/interface.json"))
INPUTS = RELEASED / "0.1.0"
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
MADE_BY_THE_LIBRARY = ("Assessment", "Reference", "StudyResult")
WITHOUT_HEADINGS = ("SlicerDWD.csv", "SRepHypothesisTesting.csv")


def signature_of(function):
    """Rows of name, kind and default; the default is None where the argument is required."""

    def default(value):
        return None if value is inspect.Parameter.empty else repr(value).replace(lpdssrep.__version__, "VERSION")

    return [[p.name, p.kind.name, default(p.default)] for p in inspect.signature(function).parameters.values()]


def public_names(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def methods_of(label, thing):
    found = {name: getattr(thing, name) for name in public_names(thing)}
    return {f"{label}.{name}": signature_of(value) for name, value in found.items() if inspect.isroutine(value)}


def library():
    fit, study = lpdssrep.load(INPUTS / "detailed.lpdssrep.json"), lpdssrep.open_study(INPUTS / "study")
    later, person = lpdssrep.open_study(RELEASED / "0.2.0/study"), lpdssrep.samples.people(1)[0]
    reference = lpdssrep.load_reference(RELEASED / "0.2.0/reference")
    held = {
        "Fit": fit,
        **{f"Fit.{name}": getattr(fit, name) for name in ("verdict", "goodness", "skeleton", "features", "stages")},
        "Fit.candidates[]": fit.candidates[0],
        "Fit2D": lpdssrep.load_2d(INPUTS / "crescent.lpdssrep2d.json"),
        "Member": lpdssrep.Member("a", fit, "control"),
        "Settings": lpdssrep.Settings(),
        "StudyOptions": lpdssrep.StudyOptions(),
        "StudyResult": study,
        **{f"StudyResult.{name}": getattr(study, name) for name in ("global_test", "volume", "space")},
        **{f"StudyResult.{name}[]": getattr(study, name)[0] for name in ("subjects", "partial", "classification")},
        "StudyResult.boundary_maps()": study.boundary_maps(),
        "samples.ellipsoid()": lpdssrep.samples.ellipsoid(),
        "StudyResult.overall": later.overall,
        **{f"StudyResult.{name}[]": getattr(later, name)[0] for name in ("regions", "effects")},
        "Reference": reference,
        "Assessment": lpdssrep.assess(lpdssrep.Member("a", person.left, covariates=person.covariates), reference),
        "samples.people()[]": person,
    }
    names, signatures = {label: public_names(thing) for label, thing in held.items()}, {}
    for module in (lpdssrep, lpdssrep.samples):
        names[module.__name__] = sorted(module.__all__)
        for name in module.__all__:
            value, label = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value) and issubclass(value, Exception):
                names[f"bases of {label}"] = [base.__name__ for base in value.__mro__[1:]]
            elif callable(value) and name not in MADE_BY_THE_LIBRARY:
                signatures[label] = signature_of(value)
    for label, thing in held.items():
        signatures |= methods_of(label, thing)
    return {"names": names, "signatures": signatures}


def logic():
    from LPDSSRepGroupStatsLib.logic import LPDSSRepGroupStatsLogic
    from LPDSSRepLib.logic import LPDSSRepLogic

    signatures = {}
    for kind in (LPDSSRepLogic, LPDSSRepGroupStatsLogic):
        signatures |= {kind.__name__: signature_of(kind), **methods_of(kind.__name__, kind)}
    return {"signatures": signatures}


def parsers():
    """By the words that call them."""
    top = build_parser()
    (commands,) = (action for action in top._actions if isinstance(action, argparse._SubParsersAction))
    return {"lpdssrep": top, **{f"lpdssrep {name}": parser for name, parser in commands.choices.items()}}


def commands():
    flags = {}
    for command, parser in parsers().items():
        places = [action for action in parser._actions if not action.option_strings]
        flags[command] = {
            name: {
                "values": action.nargs,
                "required": action.required,
                "default": None if action.default is None else repr(action.default),
                "choices": action.choices and [str(choice) for choice in action.choices],
            }
            for action in parser._actions
            for name in action.option_strings or [f"argument {places.index(action) + 1}"]
        }
    return {"flags": flags}


def files(folder):
    """The columns, keys and arrays of what each command writes. A missing input gives a table without any fitting."""
    fits, cohort = sorted((INPUTS / "study/fits").iterdir()), folder / "cohort.csv"
    with cohort.open("w", newline="", encoding="utf-8") as file:
        rows = [(path, path.name.split("_")[0], 60 + 7 * i % 11) for i, path in enumerate(fits)]
        csv.writer(file).writerows([("path", "group", "age"), *rows])
    angles, out = np.linspace(0, 2 * np.pi, 100, endpoint=False), folder / "out"
    contour = np.c_[20 * np.cos(angles), 6 * np.sin(angles)]
    np.savetxt(folder / "flat.csv", contour, delimiter=",", header="x,y", comments="")
    calls = [
        ["fit", folder / "missing.nrrd"],
        ["split", folder / "missing.nrrd"],
        ["fit2d", folder / "flat.csv", "--degree", 2],
        ["study", cohort, "--covariates", "age", "--permutations", 19, "--export", "features,salt"],
        *(["export", fits[0], "--to", kind] for kind in ("boundary", "skeleton", "srep", "particles", "features")),
    ]
    for call in calls:
        code = main([*map(str, call), "-o", str(out / call[0])])
        assert code == (1 if call[0] in ("fit", "split") else 0), call
    lpdssrep.load(INPUTS / "detailed.lpdssrep.json").save(out / "detailed.lpdssrep.json", detail=True)

    names, columns, others = {}, {}, tuple(path.name.split(".")[0] for path in fits[1:])
    for path in sorted(path for path in out.rglob("*") if path.is_file() and not path.name.startswith(others)):
        label = path.relative_to(out).as_posix()
        if path.suffix == ".csv" and path.name not in WITHOUT_HEADINGS:
            columns[label] = next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
        elif path.suffix == ".json":
            names[label] = sorted(set(keys_of(json.loads(path.read_bytes()))))
        else:
            names[label] = sorted(read_vtk(path)[1]) if path.suffix == ".vtk" else []
    return {"names": names, "columns": columns}


def keys_of(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from keys_of(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys_of(item, f"{path}.{key}")


def read_vtk(path):
    """The points as the file has them, and its point and cell arrays by name."""
    reader = vtkPolyDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    mesh = reader.GetOutput()
    arrays = [d.GetArray(i) for d in (mesh.GetPointData(), mesh.GetCellData()) for i in range(d.GetNumberOfArrays())]
    return np.array(mesh.GetPoints().GetData()), {array.GetName(): np.array(array) for array in arrays}


def breaks(released, present):
    """What a program that was written against `released` would trip over. Additions are none of that."""
    checks = {"names": _lost, "columns": _column_breaks, "signatures": _call_breaks, "flags": _flag_breaks}
    return [
        f"{label}: {problem}"
        for kind, entries in released.items()
        for label, old in entries.items()
        for problem in (checks[kind](old, present[kind][label]) if label in present[kind] else ["it is gone"])
    ]


def _lost(old, new):
    return [f"{name} is gone" for name in old if name not in new]


def _column_breaks(old, new):
    return _lost(old, new) or ([] if [name for name in new if name in old] == old else ["the order has changed"])


def _call_breaks(old, new):
    places, now = [name for name, kind, _ in new if kind in POSITIONAL], {row[0]: row for row in new}
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in [row[1] for row in new]:
                yield f"*{name} is gone"
        elif name not in now:
            yield f"{name} is gone"
        elif kind in POSITIONAL and places[place : place + 1] != [name]:
            yield f"{name} is no longer argument {place + 1}"
        elif now[name][1] not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} can no longer be given as before"
        elif default not in (None, now[name][2]):
            yield f"the default of {name} is no longer {default}"
    for name, kind, default in new:
        if default is None and not kind.startswith("VAR_") and name not in [row[0] for row in old]:
            yield f"{name} is new and required"


def _flag_breaks(old, new):
    yield from _lost(old, new)
    for name, now in new.items():
        before = old.get(name)
        if now["required"] and not (before and before["required"]):
            yield f"{name} has become required"
        if before is None:
            continue
        if now["values"] != before["values"] or before["default"] not in (None, now["default"]):
            yield f"{name} has another default, or takes another number of values"
        if now["choices"] and not (before["choices"] and set(before["choices"]) <= set(now["choices"])):
            yield f"{name} has lost a choice"


def recorded(path, part):
    return json.loads(path.read_bytes())[part]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        parts = {"library": library(), "logic": logic(), "commands": commands(), "files": files(Path(scratch))}
    with Path(sys.argv[1]).open("x", encoding="utf-8", newline="\n") as record:
        record.write(json.dumps(parts, indent=1) + "\n")
