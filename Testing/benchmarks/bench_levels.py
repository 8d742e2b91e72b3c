"""False alarms of the overall test where the groups are unequal in size and variance, on real hippocampi."""

import os
import sys
import warnings
from pathlib import Path

import lpdssrep

sys.path.insert(0, str(Path(__file__).parents[1]))
from levels import unequal_alarms

STUDIES, SEED = 500, 7

if not os.environ.get("LPDSSREP_DATA"):
    raise SystemExit("This benchmark needs the real data. Set LPDSSREP_DATA.")
warnings.simplefilter("ignore")
paths = sorted(Path(os.environ["LPDSSREP_DATA"]).glob("hippocampi/*.nii.gz"))
pool = lpdssrep.compare(paths, ["ab"[i % 2] for i in range(len(paths))], label=[1, 2], classify=False).shapes
print(f"Share of {STUDIES} studies with an alarm at 5%, where the smaller group has 4 times the variance")
for counts in ((45, 15), (36, 24), (55, 5)):
    rates = {t: unequal_alarms(pool, counts, 4, t, STUDIES, SEED, 199) for t in ("normal", "skew", "outlier")}
    print(counts, ", ".join(f"{trouble} {rate:.3f}" for trouble, rate in rates.items()), flush=True)
