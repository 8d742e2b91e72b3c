#!/usr/bin/env python3
"""Set LPDSSRep up in .venv and run it. This script needs only Python 3.9 or later."""

from __future__ import annotations

import argparse
import hashlib
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
MODULES = (ROOT / "LPDSSRep", ROOT / "LPDSSRepGroupStats")
DEMO_FOLDER = ROOT / "demo-output"
MOST_TEST_WORKERS = 4
PROGRAMS = ("Slicer", "Slicer.exe", "SlicerSALT", "SlicerSALT.exe")


def find_slicer() -> Path | None:
    """The program named by the SLICER variable, else the one on PATH, else the newest in the usual folders."""
    if named := os.environ.get("SLICER"):
        folders = (Path(named), Path(named) / "Contents/MacOS")
        places = (named, *(str(folder / program) for folder in folders for program in PROGRAMS))
        found = next(filter(None, map(shutil.which, places)), None)
        if found is None:
            raise SystemExit(f"SLICER is set to {named}, which is not Slicer's program or folder. Correct or unset it.")
        return Path(found)
    # Under WSL, PATH also holds Windows' programs, which can't open our folders.
    programs = [program for program in PROGRAMS if program.endswith(".exe") == (os.name == "nt")]
    on_path = (Path(folder) / program for program in programs for folder in os.get_exec_path())
    if first := next(filter(is_slicer, on_path), None):
        return first
    home = Path.home()
    variables = ("LOCALAPPDATA", "PROGRAMDATA", "PROGRAMFILES")
    usual = [Path("/Applications"), Path("/opt"), home, home / "Applications", home / "Downloads"]
    return newest_slicer([*usual, *(Path(os.environ[name]) for name in variables if name in os.environ)])


def is_slicer(program: Path) -> bool:
    """Where letter case is ignored, as on macOS, "Slicer" would also name FSL's program "slicer"."""
    with suppress(OSError):
        return (
            program.is_file()
            and os.access(program, os.X_OK)
            and program.name in {path.name for path in program.parent.iterdir()}
        )
    return False


def newest_slicer(folders: Sequence[Path]) -> Path | None:
    """SlicerSALT counts its versions by itself, and is taken only where there is no Slicer."""
    patterns = [f"*Slicer*{inside}/{program}" for inside in ("", ".app/Contents/MacOS") for program in PROGRAMS]
    patterns += [f"*/*Slicer*/{program}" for program in PROGRAMS if program.endswith(".exe")]
    installed = [path for folder in folders for pattern in patterns for path in folder.glob(pattern) if is_slicer(path)]
    return max(installed, key=lambda path: (path.stem == "Slicer", version_of(path)), default=None)


def version_of(program: Path) -> list[int]:
    """From the name of its folder or, since Slicer.app has none, from that of its libraries' folder."""
    is_bundle = program.parent.name == "MacOS"
    names = [
        program.parents[2 * is_bundle].name,
        *(path.name for path in program.parents[is_bundle].glob("lib/Slicer*")),
    ]
    found = re.search(r"\d+(\.\d+)+", " ".join(names))
    return [int(part) for part in found[0].split(".")] if found else []


def run(*command: object) -> None:
    """Run a command from the project's folder, and stop with its exit code if it fails."""
    path = f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    code = subprocess.call([str(part) for part in command], cwd=ROOT, env={**os.environ, "PATH": path})
    if code:
        raise SystemExit(code)


def set_up(extra: str = "") -> None:
    """Install the project into .venv, unless that was done for this pyproject.toml in this folder."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamps = [ENVIRONMENT / f"installed-{name}" for name in (extra or "core", "test")]
    if PYTHON.exists() and any(stamp.exists() and stamp.read_text() == wanted for stamp in stamps):
        return
    print(f"Installing into {ENVIRONMENT}. This takes a few minutes, once.", flush=True)
    if not PYTHON.exists() and subprocess.call([sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)]):
        shutil.rmtree(ENVIRONMENT, ignore_errors=True)
        raise SystemExit("Python could not make a virtual environment. On Debian or Ubuntu, install python3-venv.")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    run(*pip, "pip>=21.3")
    run(*pip, "--editable", f".[{extra}]" if extra else ".")
    stamps[0].write_text(wanted)


def demo(arguments: Sequence[str]) -> None:
    """Study generated people with a known atrophy, and print what was found. Further arguments go to the study."""
    set_up()
    people, study = DEMO_FOLDER / "people", DEMO_FOLDER / "study"
    call = "import sys; from lpdssrep.experiments import demo; print(getattr(demo, sys.argv[1])(sys.argv[2]))"
    print("Generating 20 controls and 20 patients:", flush=True)
    run(PYTHON, "-c", call, "write_cohort", people)
    model = ("--structures", "17,53", "--covariates", "age,sex,head_size")
    run(PYTHON, "-m", "lpdssrep", "study", people / "cohort.csv", *model, "-o", study, *arguments)
    print(flush=True)
    run(PYTHON, "-c", call, "planted_and_found", study)
    print(f"\nOpen the report in a browser: {(study / 'report.html').as_uri()}")


def test(arguments: Sequence[str]) -> None:
    """Lint, type-check and test. Further arguments go to pytest."""
    set_up("test")
    run(PYTHON, "-m", "ruff", "check", ".")
    run(PYTHON, "-m", "ruff", "format", "--check", ".")
    run(PYTHON, "-m", "mypy")
    if find_slicer() is None:
        print("No Slicer was found, so the tests of the panels are SKIPPED. Set SLICER to run them.", flush=True)
    workers = min(os.cpu_count() or 1, MOST_TEST_WORKERS)
    run(PYTHON, "-m", "pytest", "--numprocesses", workers, "--dist", "loadgroup", *arguments)


def slicer(arguments: Sequence[str]) -> None:
    """Start the installed Slicer with both modules. Further arguments go to Slicer."""
    program = find_slicer()
    if program is None:
        raise SystemExit("No Slicer was found. Install 3D Slicer 5.8 or later, or set SLICER to its program.")
    raise SystemExit(subprocess.call([str(program), *arguments, "--additional-module-paths", *map(str, MODULES)]))


def bench(arguments: Sequence[str]) -> None:
    """Print the benchmarks: all of them, or "fitting", "levels", "patient", "refinements", "statistics" or "study"."""
    set_up("test")
    scripts = {path.stem.split("_")[-1]: path for path in sorted((ROOT / "Testing/benchmarks").glob("bench_*.py"))}
    if unknown := set(arguments) - set(scripts):
        raise SystemExit(f"There is no benchmark {unknown.pop()!r}. Choose from: {', '.join(scripts)}.")
    for name in arguments or scripts:
        run(PYTHON, scripts[name])


def main() -> None:
    commands = {command.__name__: command for command in (demo, test, slicer, bench)}
    listing = "\n".join(f"  {name:8}{command.__doc__}" for name, command in commands.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=listing, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=commands)
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="passed on to the command")
    parsed = parser.parse_args()
    commands[parsed.command](parsed.arguments)


if __name__ == "__main__":
    main()
