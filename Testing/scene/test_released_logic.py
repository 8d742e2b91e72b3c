from interface import RECORDS, breaks, logic, recorded


def test_the_released_methods_of_both_modules_are_still_there_and_compatible():
    assert RECORDS
    assert [problem for path in RECORDS for problem in breaks(recorded(path, "logic"), logic())] == []
