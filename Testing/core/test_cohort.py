import csv
import io
import sys
import unicodedata
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpdssrep.cohort.table import Subject, read_cohort
from lpdssrep.errors import InputError
from lpdssrep.io.tables import reader as table_reader
from lpdssrep.io.tables.writer import write_csv

PLAIN = "id,path,group,side,age\n007,scans/Müller 1.nii.gz,control,left,61.5\n010,scans/b.vtk,patient,right,70\n"
SEMICOLONS = PLAIN.replace(",", ";").replace("61.5", "61,5")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohort")
    (folder / "scans").mkdir()
    (folder / "scans/Müller 1.nii.gz").touch()
    return folder


def read(folder, text, encoding="utf-8"):
    (folder / "cohort.csv").write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return read_cohort(folder / "cohort.csv")


def expected(folder):
    return [
        Subject("007", folder / "scans/Müller 1.nii.gz", "control", "left", covariates={"age": "61.5"}),
        Subject("010", folder / "scans/b.vtk", "patient", "right", covariates={"age": "70"}),
    ]


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes on this study"
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in sheet["A"]:
            cell.number_format = "000"
    book.save(folder / "cohort.xlsx")
    return folder / "cohort.xlsx"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850", "mac_roman"])
def test_the_encoding_changes_nothing(folder, encoding):
    assert read(folder, PLAIN, encoding) == expected(folder)


WAYS_TO_WRITE = {
    "semicolons and decimal commas": SEMICOLONS,
    "a separator line": "sep=;\n" + SEMICOLONS,
    "tabs": PLAIN.replace(",", "\t"),
    "a quoted decimal comma": PLAIN.replace("61.5", '"61,5"'),
    "a title with commas": "Study of group A, B, and C\nby the lab;;;;\n\n" + SEMICOLONS,
    "empty rows and columns": "\n" + "".join(f",{line},,\n,,,\n" for line in PLAIN.splitlines()),
    "spaces": PLAIN.replace(",", " ,\u00a0 "),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "other headings": PLAIN.replace("id,path,group,side", "Subject ID, File ,GROUP,Hemisphere"),
    "an unknown heading over the files": PLAIN.replace("path", "Segmentation"),
    "short sides": PLAIN.replace("left", "LH").replace("right", "R"),
    "backslashes": PLAIN.replace("/", "\\"),
    "decomposed accents": unicodedata.normalize("NFD", PLAIN) if sys.platform != "darwin" else PLAIN,
    "ids kept as text": PLAIN.replace("007", '="007"'),
    "two tables pasted together": PLAIN.replace("010", "id,path,group,side,age\n# patients\n010"),
    "R's row names": "".join(f'"{n or ""}",{line}\n' for n, line in enumerate(PLAIN.splitlines())),
}


@pytest.mark.parametrize("way", WAYS_TO_WRITE)
def test_the_way_of_writing_changes_nothing(folder, way):
    assert read(folder, WAYS_TO_WRITE[way]) == expected(folder)


def test_a_workbook_is_read_from_the_sheet_that_lists_files_with_its_leading_zeros(folder):
    rows = [["Our cohort"], [], *(line.split(",") for line in PLAIN.splitlines())]
    rows[3][0], rows[3][4], rows[4][4] = 7, 61.5, 70.0
    assert read_cohort(workbook(folder, subjects=rows)) == expected(folder)
    with pytest.raises(InputError, match="Several sheets list files: 'a', 'b'"):
        read_cohort(workbook(folder, a=rows, b=rows))


def test_without_openpyxl_a_workbook_gets_a_remedy(folder, monkeypatch):
    path = workbook(folder)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match="save as CSV"):
        read_cohort(path)


@pytest.mark.parametrize("header", ["", "VTK Files,Group\r\n", "My study\n"])
def test_slicersalts_tables_are_read(folder, header):
    subjects = read(folder, f"{header}a.vtk,0\r\nb.srep.json,1\r\n")
    assert subjects == [Subject("a", folder / "a.vtk", "0"), Subject("b", folder / "b.srep.json", "1")]


def test_the_paths_on_disk_settle_the_code_page(folder):
    (folder / "Иванов.nii").touch()
    assert read(folder, "path,group\nИванов.nii,больные\n", "cp1251")[0].group == "больные"


def test_what_had_to_be_guessed_is_said(folder, caplog):
    subjects = read(folder, "path,group\na.nii,Contrôle\nb.nii,contrôle \nc.nii,contrôle\n", "cp1252")
    assert [subject.group for subject in subjects] == ["contrôle"] * 3
    assert "If 'Contrôle' is wrong" in caplog.text
    assert "'Contrôle' is taken to be 'contrôle'" in caplog.text


def test_a_group_typed_in_several_ways_is_one_group(folder):
    groups = ["pd", "pd", "PD.", "ｐｄ", "1", "1", "1.0", "1.1", "1.10"]
    subjects = read(folder, "".join(f"{n}.nii,{group}\n" for n, group in enumerate(groups)))
    assert [subject.group for subject in subjects] == ["pd"] * 4 + ["1"] * 3 + ["1.1", "1.10"]


def test_subjects_without_ids_are_told_apart_by_folder_and_by_label(folder):
    subjects = read(folder, 'path,group,label\n1/aseg.mgz,A,17\n1/aseg.mgz,A,53.0\n2/aseg.mgz,B,"2, 1"\n')
    assert [(s.id, s.label) for s in subjects] == [("1_aseg_17", (17,)), ("1_aseg_53", (53,)), ("2_aseg", (1, 2))]


@pytest.mark.parametrize(
    ("separator", "cells", "numbers"),
    [
        (";", ["1,234", "7"], ["1.234", "7"]),
        (";", ["1.234,5", "1.000", "NA"], ["1234.5", "1000", "NA"]),
        (";", ["1 234,5", "−0,5", ""], ["1234.5", "-0.5", ""]),
        (";", ["1,5", "2.5"], ["1.5", "2.5"]),
        (",", ["1,234,567", "1,234"], ["1234567", "1234"]),
        (",", ["1,234", "2,5"], ["1.234", "2.5"]),
        (",", ["1.234", "007", "６１．５"], ["1.234", "007", "61.5"]),
        (",", ["3,4", "e3,e4"], ["3,4", "e3,e4"]),
    ],
)
def test_numbers_get_decimal_points_where_the_table_settles_their_meaning(folder, caplog, separator, cells, numbers):
    rows = [["path", "group", "x"], *([f"{n}.nii", "A", f'"{cell}"'] for n, cell in enumerate(cells))]
    assert [s.covariates["x"] for s in read(folder, "\n".join(map(separator.join, rows)))] == numbers
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("text", "cell"), [('path,group,x\na.nii,A,"1,234"', "1,234"), ("path;group;x\na.nii;A;1.234", "1.234")]
)
def test_an_ambiguous_number_is_left_as_written_with_a_warning(folder, caplog, text, cell):
    assert read(folder, text)[0].covariates == {"x": cell}
    assert f"'{cell}' may have a decimal mark or a thousands mark" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("path,group\na.nii,A\nb.nii,A\nscans/../a.nii,B", "Lines 2 and 4 are the same subject"),
        ("id,path,group\nS1,a.nii,A\ns1,b.nii,B", "Lines 2 and 3 are the same subject: both have the id 's1'"),
        ("path,group\na.nii,A\n\nb.nii,", r"Line 4 \(b.nii\) has no group"),
        ("path,group\na.nii,A\nb.nii,#N/A", "Line 3 .* has no group"),
        ("path,group\n,A\nb.nii,B", "Line 2 .* has no path"),
        ("path,group,side\na.nii,A,both", "Line 2 has the side 'both'"),
        ("path,group,label\na.nii,A,1.2", "Line 2: The label must be a whole number"),
        ("path,group,label,segment\na.nii,A,1,x", "both a label and a segment"),
        ("path,group,age\na.nii,A,61,5", "Line 2 has more cells than the header"),
        ('path,group\na.nii,"A\nb.nii,B\nc.nii,B', "Line 2 opens a quotation mark"),
        ('path,group\na.nii,"A\nb.nii,B\nc.nii,"B"', "Line 2 opens a quotation mark"),
        ("path,diagnosis\na.nii,A", "No column is headed 'group'. Line 1 has: 'path', 'diagnosis'"),
        ("path,group,Group\na.nii,A,B", "Two columns are headed 'Group'"),
        ("a.nii,A,61\nb.nii,B,70", "Line 1 is neither a known header"),
        ("a.nii.gx,A\nb.nii,B", "Line 1 is neither a known header"),
        ("a.nii\nb.nii", "No row has both"),
        ("path,group\n", "no subjects"),
        ("\n,,\n", "empty"),
        (b"\xd0\xcf\x11\xe0old", "Save it as .xlsx or CSV"),
        (b"PK\x03\x04cut", "damaged"),
    ],
)
def test_a_table_that_could_be_misread_is_refused_with_the_line_and_the_cause(folder, text, message):
    with pytest.raises(InputError, match=f"cohort.csv: .*{message}"):
        read(folder, text)


def test_a_table_past_the_limit_is_refused(folder, monkeypatch):
    monkeypatch.setattr(table_reader, "MOST_ROWS", 5)
    with pytest.raises(InputError, match="more than 5 rows"):
        read(folder, "path,group\n" + "".join(f"{n}.nii,A\n" for n in range(9)))


def test_a_table_that_we_wrote_comes_back_with_its_formula_like_names(folder):
    write_csv(folder / "ours.csv", ["id", "path", "group"], [["=1+1", "-a.nii", "<b>"]])
    assert read_cohort(folder / "ours.csv") == [Subject("=1+1", folder / "-a.nii", "<b>")]


TEXTS = st.text("abé海0 ,;\"'\t|<=#", max_size=6).map(lambda text: f"x{text}x")


@given(
    rows=st.lists(st.tuples(TEXTS, TEXTS, TEXTS), min_size=1, max_size=5, unique_by=lambda row: row[0]),
    order=st.permutations(range(4)),
    separator=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_any_cells_in_any_dialect_come_back(folder, rows, order, separator, encoding, quoting):
    table = [
        ("id", "path", "note", "group"),
        *((name, f"{path}{n}.nii", note, "A") for n, (name, path, note) in enumerate(rows)),
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([row[i] for i in order] for row in table)
    subjects = read(folder, text.getvalue(), encoding)
    assert [(s.id, s.path.name, s.covariates["note"], s.group) for s in subjects] == table[1:]


@given(
    at=st.integers(0, len(PLAIN)),
    removed=st.integers(0, 9),
    junk=st.binary(max_size=4) | st.sampled_from([b'"', b"\n", b"\0"]),
)
def test_any_damage_gives_whole_subjects_or_a_message(folder, at, removed, junk):
    with suppress(InputError):
        subjects = read(folder, PLAIN.encode()[:at] + junk + PLAIN.encode()[at + removed :])
        assert subjects
        assert all(subject.id and subject.group and subject.path.name for subject in subjects)


@pytest.mark.parametrize("cell", ["n/a", "NULL", "<NA>", "N.A.", "?", "-", ".", "#VALUE!", "missing", "NaT", "—"])
def test_a_missing_value_is_no_group_side_label_or_id(folder, cell):
    subject = read(folder, f"path,group,side,label,segment\na.nii,A,{cell},{cell},{cell}")[0]
    assert (subject.side, subject.label, subject.segment) == ("", None, None)
    with pytest.raises(InputError, match="has no group"):
        read(folder, f"path,group\na.nii,A\nb.nii,{cell}")
    with pytest.raises(InputError, match="has no id"):
        read(folder, f"id,path,group\n{cell},a.nii,A")


def test_groups_that_may_be_one_or_none_are_pointed_out(folder, caplog):
    assert [s.group for s in read(folder, "a.nii,+\nb.nii,-\nc.nii,none")] == ["+", "-", "none"]
    assert caplog.text == ""
    read(folder, "a.nii,control\nb.nii,ctrl\nc.nii,999")
    assert "'ctrl' and 'control' count as two groups" in caplog.text
    assert "'999' counts as a group" in caplog.text


def test_labels_may_be_ranges_and_names(folder):
    subjects = read(folder, "path,group,label\na.mgz,A,203-226\nb.mgz,B,Left-Hippocampus + 18")
    assert [subject.label for subject in subjects] == [("203-226",), (18, "Left-Hippocampus")]


def test_a_shapeworks_project_is_read_by_its_original_shapes(folder):
    header = ["name", "shape_1", "groomed_1", "local_particles_1", "group_diagnosis", "age"]
    data = [header, ["x", "a.nrrd", "groomed/a.vtk", "a.particles", "AD", 70]]
    found = read_cohort(workbook(folder, data=data, studio=[["key", "value"], ["template", "mean.vtk"]]))
    assert found == [Subject("x", folder / "a.nrrd", "AD", covariates={"age": "70"})]
    with pytest.raises(InputError, match=r"could be the path: 'shape_l', 'shape_r'. Rename"):
        read(folder, "shape_l,shape_r,group_a\na.vtk,b.vtk,1")
    with pytest.raises(InputError, match=r"could be the group: 'group_a', 'group_b'. Rename"):
        read(folder, "mesh_1,group_a,group_b\na.vtk,1,2")


def test_a_bids_table_finds_its_files_by_a_pattern(tmp_path):
    root = tmp_path / "data [1]"
    files = [root / f"sub-0{n}/anat/sub-0{n}_run-{n}_dseg.nii.gz" for n in (1, 2)]
    for file in files:
        file.parent.mkdir(parents=True)
        file.touch()
    table = root / "participants.tsv"
    table.write_text("participant_id\tage\tgroup\nsub-01\t61,5\tA\nsub-02\tn/a\tB\nsub-03\t70\tB\n")
    for pattern in ("{participant_id}/anat/*_dseg.nii.gz", f"{root}/sub-{{id}}/**/{{ID}}_*.gz"):
        subjects = read_cohort(table, pattern)
        assert [subject.path for subject in subjects[:2]] == files
        assert [(s.id, s.covariates["age"]) for s in subjects] == [
            ("sub-01", "61.5"),
            ("sub-02", "n/a"),
            ("sub-03", "70"),
        ]
    files[0].with_name("other_dseg.nii.gz").touch()
    for pattern, message in {
        None: "No column is headed 'path'.*--paths",
        "{id}/anat/*.gz": "Make it fit only one",
        "{name}.nii": "{name}, which is no column",
        "{id}.nii": "finds no subject's file",
        "a.nii": "names no column",
    }.items():
        with pytest.raises(InputError, match=message):
            read_cohort(table, pattern)
