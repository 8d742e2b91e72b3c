"""Choosing the sub-command, and turning errors into messages and exit codes."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence

from ..errors import InputError, LPDSSRepError
from ..version import __version__
from . import experiments, export, fit, fit_2d, split, study
from .console import INTERRUPTED, SOME_FAILED, WRONG_CALL, showing_warnings, tell

# Each has NAME, SUMMARY, add_arguments(parser), and run(arguments), which returns the exit code.
COMMANDS = (fit, study, export, fit_2d, split, experiments)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line. The exit code is 0 if all was done, 1 if some inputs failed, and 2 for a wrong call."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows pipe can't show every letter of a name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        arguments = build_parser().parse_args(argv)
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


def build_parser() -> argparse.ArgumentParser:
    # An abbreviation in a user's script would stop working when an option is added.
    parser = argparse.ArgumentParser(
        prog="lpdssrep", description="Fit swept skeletal models, and compare groups of them.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"lpdssrep {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        own = commands.add_parser(command.NAME, help=command.SUMMARY, description=command.SUMMARY, allow_abbrev=False)
        command.add_arguments(own)
        own.set_defaults(run=command.run)
    return parser
