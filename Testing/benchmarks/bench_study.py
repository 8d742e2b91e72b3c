"""A whole study, from label-map files to the report. Arguments are the numbers of subjects."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nibabel
import numpy as np

from lpdssrep import samples

PEOPLE = 290


def write_cohort(folder, count):
    """Beyond 290, the people return, each stretched a little."""
    maps, rng, rows = [person.label_map() for person in samples.people(PEOPLE)], np.random.default_rng(0), []
    for row in range(count):
        labels, affine = maps[row % PEOPLE]
        stretch = np.diag([*np.exp(rng.normal(0, 0.02, 3)), 1])
        nibabel.Nifti1Image(labels, stretch @ affine).to_filename(folder / f"{row}.nii.gz")
        rows.append(f"{row}.nii.gz,{'ab'[rng.integers(2)]},{rng.integers(50, 85)}")
    (folder / "cohort.csv").write_text("\n".join(["path,group,age", *rows]))


for count in map(int, sys.argv[1:] or [290, 2900]):
    with tempfile.TemporaryDirectory() as scratch:
        write_cohort(Path(scratch), count)
        command = [sys.executable, "-m", "lpdssrep", "study", "cohort.csv", "--label", "17", "--covariates", "age"]
        before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        subprocess.run([*command, "--jobs", "2", "-o", "out"], cwd=scratch, check=True, capture_output=True)
        wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
        cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        print(f"{count} subjects: {wall:.0f} s, {cpu:.0f} CPU s, {after.ru_maxrss / 1e6:.2f} GB in the largest process")
