import base64
import json
import tracemalloc
import zlib
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from generated_files import ellipsoid_fit
from lpdssrep.errors import InputError
from lpdssrep.io.skeletons.saved_fit import NewerFitError, load, loads, stages_from
from lpdssrep.model.document import dumps, stages_document
from lpdssrep.model.settings import Settings

FIT = ellipsoid_fit(
    "Müller <b>",
    settings=Settings(sections=7, vein_frames=2, degrees=(2, 3), vertices=[[0, 0, 0], [1, 2, 3]]),
    source={"path": "C:\\a.nii", "label": [1, 2]},
    notes=("A note.",),
    warnings=("A doubt.",),
    review="accepted",
    corrected=True,
).renumbered(reverse=True)
TEXT = dumps(FIT, detail=True)
JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3) | st.just(10**400),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=5,
)


def changed(**values):
    return json.dumps({**json.loads(TEXT), **values})


@pytest.mark.parametrize("detail", [False, True])
def test_a_saved_fit_comes_back_to_the_last_digit(tmp_path, detail):
    loaded = load(FIT.save(tmp_path / "a.lpdssrep.json", detail=detail))
    assert dumps(loaded, detail=True) == dumps(FIT, detail=detail)
    assert (loaded.settings, loaded.goodness, loaded.skeleton.mirrored) == (FIT.settings, FIT.goodness, True)
    assert np.array_equal(loaded.features.frames, FIT.features.frames)


def test_stages_come_back_on_their_own():
    stages = stages_from(json.loads(json.dumps(stages_document(FIT.stages))))
    assert np.allclose(stages.points, FIT.stages.points)
    assert np.array_equal(
        stages.triangles[stages.top[stages.triangles]], FIT.stages.triangles[FIT.stages.top[FIT.stages.triangles]]
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_fit_saved_again_by_an_editor_is_read(tmp_path, encoding):
    document = {**json.loads(TEXT, parse_int=float), "source": FIT.source}
    (tmp_path / "a.json").write_bytes(json.dumps(document, indent=1, ensure_ascii=False).encode(encoding))
    assert dumps(load(tmp_path / "a.json"), detail=True) == TEXT


def test_a_newer_fit_says_so_and_an_unknown_key_does_no_harm():
    for text in ('{"format_version": 99}', changed(settings={"new": 1})):
        with pytest.raises(NewerFitError, match=r"^here: It was saved by a newer version.*Update"):
            loads(text, origin="here")
    assert loads(changed(remark="x")).name == FIT.name


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT[:5000], "not complete JSON"),
        ("[" * 100_000, "JSON"),
        (b"\x80\x04\x95 a pickle", "not JSON"),
        ("[]", "not a JSON object"),
        ("{}", "format_version is missing"),
        (TEXT.replace('"volume"', '"name"'), "'name' occurs twice"),
        (changed(volume=float("nan")), "holds NaN"),
        (TEXT.replace("2680.0", "1e999"), "volume is not a number"),
        (changed(coordinate_system="LPS"), "coordinate_system is not"),
        (changed(ends=[[0, 0, 0], [1, 1]]), "ends is not an array"),
        (changed(ends=[[0, 0, 0], [1, 1, True]]), "ends is not an array"),
        (changed(sheet=FIT.skeleton.sheet[1:].tolist()), "no skeleton has a sheet of 6 × 7"),
        (changed(up_tips=FIT.skeleton.up_tips[2:].tolist()), "up_tips is not an array"),
        (changed(up_tips=FIT.skeleton.tails.tolist()), "has no length"),
        (changed(frames=(-FIT.skeleton.frames).tolist()), "not rotations"),
        (changed(slicing="Normal"), "slicing is not one of"),
        (TEXT.replace('"coverage"', '"cover"'), "coverage is missing"),
        (changed(mirrored=False), "mirror flag contradicts"),
        (changed(goodness={**FIT.goodness.as_dict(), "coverage": 95}), "goodness.coverage is not"),
        (changed(settings={"sections": 8}), "sections must be odd"),
    ],
    ids=lambda value: str(value)[:24].encode("ascii", "ignore").decode(),
)
def test_damage_is_named(text, cause):
    with pytest.raises(InputError, match=f"^here: It is damaged.*{cause}"):
        loads(text, origin="here")


def test_stages_whose_triangles_point_nowhere_are_refused():
    stages = json.loads(TEXT)["stages"]
    with pytest.raises(InputError, match="cvs_triangles is not a list of indices"):
        stages_from({**stages, "cvs_triangles": stages["triangles"]})


@pytest.mark.parametrize("rows", [20, 10**9])
def test_a_compressed_array_is_unpacked_no_further_than_its_allowed_shape(rows):
    swollen = {"shape": [rows, 3], "data": base64.b64encode(zlib.compress(bytes(20_000_000), 1)).decode()}
    stages = {**json.loads(TEXT)["stages"], "points": swollen}
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"stages\.points"):
            stages_from(stages)
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()


@given(st.data())
def test_any_value_anywhere_gives_a_usable_fit_or_a_message(data):
    document = parent = json.loads(TEXT)
    while True:
        key = data.draw(st.sampled_from(list(parent) if isinstance(parent, dict) else range(len(parent))))
        if not (parent[key] and isinstance(parent[key], (dict, list))) or data.draw(st.integers(0, 3)) == 3:
            break
        parent = parent[key]
    parent[key] = data.draw(JSON_VALUES)
    with suppress(InputError):
        fit = loads(json.dumps(document))
        assert np.isfinite(fit.features.lp_size)
        assert loads(dumps(fit, detail=True)).verdict == fit.verdict


@given(st.integers(0, len(TEXT) - 2))
def test_a_file_cut_anywhere_is_refused(size):
    with pytest.raises(InputError, match="damaged"):
        loads(TEXT[:size])
