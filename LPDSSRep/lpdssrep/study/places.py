"""The folders of a result that a later run reads again."""

FITS, WORK = "fits", "work"
