import csv

import numpy as np
import pytest

from lpdssrep.io.tables.writer import write_csv


def written(path, *cells):
    with write_csv(path / "t.csv", ["=head"], [cells]).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "-2+3"])
def test_what_looks_like_a_formula_stays_text(tmp_path, text):
    assert written(tmp_path, text) == [["'=head"], [f"'{text}"]]


def test_numbers_keep_their_sign_and_digits_and_missing_values_are_empty(tmp_path):
    cells = (-0.1, np.float64(1 / 3), np.float32(0.5), np.int64(-4), "-1.5", None, np.nan, np.True_)
    assert written(tmp_path, *cells)[1] == ["-0.1", repr(1 / 3), "0.5", "-4", "-1.5", "", "", "TRUE"]


def test_any_text_comes_back_and_excel_is_told_the_encoding(tmp_path):
    cells = ['a,"b"\nc', "Müller 海马", "<b>"]
    assert written(tmp_path, *cells)[1] == cells
    assert (tmp_path / "t.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_a_failure_half_way_leaves_the_old_table(tmp_path):
    path = write_csv(tmp_path / "t.csv", ["a"], [[1]], marked=False)
    with pytest.raises(ZeroDivisionError):
        write_csv(path, ["a"], ([1 / n] for n in (1, 0)))
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"a\r\n1\r\n"]
