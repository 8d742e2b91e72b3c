"""Choosing the sub-command, and turning errors into messages and exit codes."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Container, Sequence
from importlib import import_module

from ..batch.threads import use_one_thread
from ..errors import InputError, LPDSSRepError
from ..version import __version__
from .console import INTERRUPTED, SOME_FAILED, WRONG_CALL, showing_warnings, tell

# By name: its module, which has add_arguments(parser) and run(arguments), and what it does.
COMMANDS = {
    "fit": ("fit", "Fit a swept skeleton to each label map or mesh."),
    "study": (
        "study",
        "Fit a cohort, test whether, where and how shape goes with a group or a number, and write a report.",
    ),
    "reference": ("reference", "Fit healthy people, and write their norms, which name nobody."),
    "assess": ("assess", "Hold each patient against a reference, and write a table and a page for each."),
    "export": ("export", "Write saved fits in the formats of other tools."),
    "fit2d": (
        "fit_2d",
        "Fit and straighten each flat object: a one-slice label map, or a table of a contour's points.",
    ),
    "split": ("split", "Cut each mandible into a left and a right half, as meshes for `fit` and `study`."),
    "experiments": (
        "experiments",
        "Redo the paper's experiments that need no private data, and write a page of figures.",
    ),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line. The exit code is 0 if all was done, 1 if some inputs failed, and 2 for a wrong call."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows pipe can't show every letter of a name.
        sys.stdout.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] == ["fit"]:
        use_one_thread()
    try:
        arguments = build_parser(loaded=words[:1]).parse_args(words)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        with showing_warnings():
            return arguments.run(arguments)
    except LPDSSRepError as error:
        tell(f"error: {error}")
        return WRONG_CALL if isinstance(error, InputError) else SOME_FAILED
    except OSError as error:
        tell(f"error: {error}. Check the path, and your rights to it.")
        return SOME_FAILED
    except KeyboardInterrupt:
        tell("Interrupted. What was finished is saved: repeat the command to go on.")
        return INTERRUPTED


def build_parser(loaded: Container[str] = COMMANDS) -> argparse.ArgumentParser:
    """Only the `loaded` commands get their arguments, since importing one takes a second."""
    # An abbreviation in a user's script would stop working when an option is added.
    parser = argparse.ArgumentParser(
        prog="lpdssrep",
        description="Fit swept skeletal models, assess one patient, or run a study.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"lpdssrep {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (module, summary) in COMMANDS.items():
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name in loaded:
            command = import_module(f".{module}", __package__)
            command.add_arguments(own)
            own.set_defaults(run=command.run)
    return parser
