"""The files that each module ships. Run this file to write them into the modules' CMakeLists.txt."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MODULE_FOLDERS = [path.parent for path in sorted(ROOT.glob("LPDSSRep*/LPDSSRep*.py"))]
# Written by Python, pip, editors and file managers.
NOT_SHIPPED = re.compile(r"(^|/)(\.|__pycache__/|[^/]*\.egg-info/|CMakeLists\.txt$)|~$|\.pyc$")


def shipped_files(folder):
    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return sorted(name for name in names if not NOT_SHIPPED.search(name))


def corrected(folder):
    """The text of the folder's CMakeLists.txt, with its two lists made from the tree."""
    text, files = (folder / "CMakeLists.txt").read_text(encoding="utf-8"), shipped_files(folder)
    for variable, is_script in (("MODULE_PYTHON_SCRIPTS", True), ("MODULE_PYTHON_RESOURCES", False)):
        lines = "".join(f"  {name}\n" for name in files if name.endswith(".py") == is_script)
        text, count = re.subn(rf"set\({variable}\s[^)]*\)", f"set({variable}\n{lines}  )", text)
        if count != 1:
            raise ValueError(f"{folder.name}/CMakeLists.txt must set {variable} once.")
    return text


if __name__ == "__main__":
    for module in MODULE_FOLDERS:
        (module / "CMakeLists.txt").write_bytes(corrected(module).encode())
