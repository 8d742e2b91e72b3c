"""Which structures the user means: their labels, names and sides, and which of them make one study."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..cohort.table import side_of
from ..errors import InputError
from ..io.inputs import label_names
from ..surface.freesurfer import SUBCORTICAL
from ..surface.label_choice import FREESURFER_NAMES, LabelNames, Labels, is_name, label_values, numbers_of
from ..words import listing

PRESET = "aseg"
SIDES = ("left", "right")
SIDE_WORD = re.compile(r"(?i:(?<![^\W_])(?:left|right|lh|rh|l|r)(?![^\W_]))|(?:Left|Right)(?![a-z])")
SEGMENTATION_SUFFIXES = (".seg.nrrd", ".seg.nhdr")
# So many letters of FreeSurfer's name are in any atlas' name for the same nucleus, as in "Globus Pallidus".
STEM_LETTERS = 6
FORMS = f"{PRESET}, or labels and names such as 17,53 or Hippocampus,Left-Caudate or 'left hippocampus=1+2'"


@dataclass(frozen=True)
class Structure:
    """One object of every label map: a `label` or a `segment`."""

    name: str
    label: Labels | None
    segment: str | None = None

    @property
    def side(self) -> str:
        """As its name says, or else the names of its labels."""
        found = SIDE_WORD.findall(self.name) or SIDE_WORD.findall(" ".join(map(str, self.label or [self.segment])))
        sides = {side_of(word) or "" for word in found}
        return sides.pop() if len(sides) == 1 else ""

    @property
    def bare_name(self) -> str:
        return _without_side(self.name) if self.side else self.name


def structures_of(wanted: Any, example: Path, label_table: str | None) -> list[Structure]:
    """`example` is one label map. It is not opened, but its name and the table beside it say what names mean."""
    table = label_names(example, label_table)
    has_segments = table is None and example.name.lower().endswith(SEGMENTATION_SUFFIXES)
    numbering = table or (FREESURFER_NAMES if PRESET in example.name.lower() else {})
    found: list[Structure] = []
    for name, choice in _requests(wanted):
        if not name and isinstance(choice, str) and choice.casefold() == PRESET:
            found += _preset(table)
        elif has_segments and isinstance(choice, str) and "+" not in choice and _has_letters(choice):
            found.append(Structure(name or choice, None, choice))
        elif not name and isinstance(choice, str) and not has_segments and (named := _named(choice, table)):
            found += named
        else:
            labels = label_values(choice) or ()
            numbers = [] if has_segments else [number for part in labels for number in numbers_of(part, table)]
            found.append(Structure(name or _name_of(labels, numbers, numbering), labels))
    _check_distinct(found, None if has_segments else table or FREESURFER_NAMES)
    return found


def paired(structures: Sequence[Structure]) -> dict[str, tuple[Structure, ...]]:
    """The left and the right one of each structure, under their common name."""
    by_name: dict[str, list[Structure]] = {}
    for structure in structures:
        by_name.setdefault(_key(structure.bare_name), []).append(structure)
    pairs = [sorted(found, key=lambda structure: structure.side) for found in by_name.values()]
    if single := [each.name for pair in pairs if tuple(each.side for each in pair) != SIDES for each in pair]:
        raise InputError(
            f"A test of side needs the left and the right one of each structure, and there is no such pair for "
            f"{listing(single)}. Leave them out, or name both, as in 'left caudate=9,right caudate=10'."
        )
    return {pair[0].bare_name: tuple(pair) for pair in pairs}


def _requests(wanted: Any) -> Iterator[tuple[str, Any]]:
    """The user's own name for each, if there is one, and what was chosen."""
    if isinstance(wanted, Mapping):
        items: list[Any] = [(str(name), choice) for name, choice in wanted.items()]
    else:
        listed = wanted.split(",") if isinstance(wanted, str) else wanted if isinstance(wanted, Iterable) else [wanted]
        items = [each.rpartition("=")[::2] if isinstance(each, str) else ("", each) for each in listed]
    if not items:
        raise InputError(f"No structure was chosen. Give {FORMS}.")
    for name, choice in items:
        if choice is None or (isinstance(choice, str) and not choice.strip()):
            raise InputError(f"The structure {name!r} has no label. Give {FORMS}.")
        yield " ".join(name.split()), choice.strip() if isinstance(choice, str) else choice


def _preset(table: LabelNames | None) -> Iterator[Structure]:
    for nucleus, numbers in SUBCORTICAL.items():
        for side, number in zip(SIDES, numbers):
            name = f"{side.capitalize()}-{nucleus}"
            if table is None:
                # By name, the reader warns of an image that another atlas numbered.
                yield Structure(name, (name,))
                continue
            own = next((known for known, labels in table.items() if number in labels), "")
            if own and _key(nucleus)[:STEM_LETTERS] not in _key(own):
                raise InputError(
                    f"{PRESET} takes label {number} for {name}, but the label table calls it {own!r}. "
                    "List the structures by the table's names instead."
                )
            yield Structure(name, (number,))


def _named(wanted: str, table: LabelNames | None) -> list[Structure]:
    """The label of that name, or else its left and its right one."""
    names = table or FREESURFER_NAMES
    found = [name for name in names if _key(name) == _key(wanted)] or [
        name for name in names if _key(_without_side(name)) == _key(wanted)
    ]
    return [Structure(name, (name,)) for name in found if _has_letters(name)]


def _name_of(labels: Labels, numbers: Sequence[int], numbering: LabelNames) -> str:
    known = [name for name, own in numbering.items() if list(own) == list(numbers)]
    text = "+".join(map(str, labels))
    return known[0] if known else text if any(map(is_name, labels)) else f"label {text}"


def _check_distinct(structures: Sequence[Structure], names: LabelNames | None) -> None:
    first: dict[Any, Structure] = {}
    for structure in structures:
        labels = structure.label or ()
        key = frozenset(n for part in labels for n in numbers_of(part, names)) if names else (labels, structure.segment)
        if (other := first.setdefault(key, structure)) is not structure:
            raise InputError(f"{other.name} and {structure.name} are the same structure. List it once.")


def _has_letters(text: str) -> bool:
    return any(map(str.isalpha, text))


def _without_side(name: str) -> str:
    return re.sub(r"([-_. ])[-_. ]+", r"\1", SIDE_WORD.sub("", name).replace("()", "")).strip("-_.,; ") or name


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
