"""Programs that were written against a released version keep working. The records are never written again."""

import inspect

import pytest

import interface
from interface import RECORDS, breaks, recorded, signature_of


@pytest.mark.parametrize("part", ["library", "commands", "files"])
def test_what_was_released_is_still_there_and_compatible(part, tmp_path):
    present = interface.files(tmp_path) if part == "files" else getattr(interface, part)()
    assert RECORDS
    assert [problem for path in RECORDS for problem in breaks(recorded(path, part), present)] == []


@pytest.mark.parametrize(
    ("later", "compatible"),
    [
        (lambda a, b=1, new=0, *, c=2, newer=0, **more: 0, True),
        (lambda a=0, b=1, c=2, **others: 0, True),
        (lambda a, new=0, b=1, *, c=2, **more: 0, False),
        (lambda a, *, b=1, c=2, **more: 0, False),
        (lambda a, /, b=1, *, c=2, **more: 0, False),
        (lambda a, b=1, *, c=3, **more: 0, False),
        (lambda a, b, *, c=2, **more: 0, False),
        (lambda a, b=1, *, renamed=2, **more: 0, False),
        (lambda a, b=1, *, c=2, new, **more: 0, False),
        (lambda a, b=1, *, c=2: 0, False),
    ],
    ids=lambda value: str(inspect.signature(value)) if callable(value) else None,
)
def test_only_additions_to_a_call_pass(later, compatible):
    old, new = ({"signatures": {"f": signature_of(f)}} for f in (lambda a, b=1, *, c=2, **more: 0, later))
    assert (breaks(old, new) == []) == compatible


def flag(**changes):
    return {"values": None, "required": False, "default": "'a'", "choices": ["a", "b"], **changes}


@pytest.mark.parametrize(
    ("kind", "old", "grown", "broken"),
    [
        ("names", ["a", "b"], ["c", "b", "a"], [["a"]]),
        ("columns", ["a", "b"], ["a", "c", "b"], [["a"], ["b", "a"]]),
        (
            "flags",
            {"-a": flag()},
            {"-a": flag(choices=["c", "b", "a"]), "-b": flag()},
            [
                {},
                {"-a": flag(), "-b": flag(required=True)},
                *({"-a": flag(**c)} for c in ({"choices": ["a"]}, {"default": "'b'"}, {"values": 2})),
            ],
        ),
    ],
)
def test_only_additions_to_names_columns_and_flags_pass(kind, old, grown, broken):
    assert breaks({kind: {"x": old}}, {kind: {"x": grown, "y": grown}}) == []
    assert breaks({kind: {"x": old}}, {kind: {}}) == ["x: it is gone"]
    assert all(breaks({kind: {"x": old}}, {kind: {"x": new}}) for new in broken)
