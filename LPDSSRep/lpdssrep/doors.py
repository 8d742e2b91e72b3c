"""A package's door, which imports a name only when it is asked for. NumPy, SciPy and VTK take a second to load."""

from __future__ import annotations

import ast
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any


def lazy_door(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package whose imports stand under `if TYPE_CHECKING`.

    They are read from its source, so that type checkers and the running program can't disagree.
    """
    module = sys.modules[package]

    def attribute(name: str) -> Any:
        if name in module.__all__:
            for node in ast.walk(ast.parse(Path(str(module.__file__)).read_bytes())):
                if isinstance(node, ast.ImportFrom) and name in (alias.name for alias in node.names):
                    home = import_module("." * node.level + (node.module or name), package)
                    setattr(module, name, getattr(home, name) if node.module else home)
                    return getattr(module, name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return attribute, lambda: sorted({*vars(module), *module.__all__})
