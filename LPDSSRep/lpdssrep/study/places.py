"""The files and folders of a result that a later run reads again."""

from ..model.document import SUFFIX

FITS, WORK = "fits", "work"
# Corrected fits that a guided one has taken the place of.
CORRECTED = "corrected"
TEMPLATE = f"template{SUFFIX}"
# In the work folder: the sweeps and refits of independent fits; the cohort's own template, and the fits that it guided.
WORK_STAGES = SWEEP, REFIT, MEAN, GUIDED = "sweep", "refit", "mean", "guided"
# Beside the cohort's own template: the numbers by which its subjects were drawn.
BULKS = "bulks.json"
