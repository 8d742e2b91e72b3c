"""How fast the statistics are, and how much memory a large study takes. Exits 1 if a target is missed."""

import os
import platform
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from dwd.socp_dwd import solve_dwd_socp

import lpdssrep
from lpdssrep.arrays import unit
from lpdssrep.model.skeleton import Skeleton, local_frames
from lpdssrep.stats.design import Design
from lpdssrep.stats.diproperm import diproperm
from lpdssrep.stats.dwd import PENALTY, Span, dwd_scores

# The paper's study.
SUBJECTS, PATIENTS, FEATURES, PERMUTATIONS = 290, 182, 1600, 1000
CONE_SOLVES = 3
LEAST_SPEED_UP, MOST_SECONDS, MOST_GIGABYTES = 1000, 20, 4
NOISE_MM = 0.05
# Run in a process of its own, so that its peak memory is the study's alone. Windows doesn't report that.
STUDY = """
import sys, time
from lpdssrep.cli import main
code, peak = main(sys.argv[1:]), float("nan")
if sys.platform != "win32":
    import resource
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.process_time(), peak / 1e9)
sys.exit(code)
"""


def permutations_against_the_cone_solver():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(SUBJECTS, FEATURES)) / np.arange(1, FEATURES + 1) ** 0.5
    values -= values.mean(axis=0)
    design = Design(np.arange(SUBJECTS) < PATIENTS)
    start = time.process_time()
    diproperm(values, design, PERMUTATIONS, seed=0)
    ours = time.process_time() - start

    span, orders = Span.of(values), design.shuffles(CONE_SOLVES, rng)
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        solved = [solve_dwd_socp(values[order], 1 * design.second, PENALTY / span.distance**2)[0] for order in orders]
    each = (time.process_time() - start) / CONE_SOLVES
    scores = dwd_scores(span, design, orders)[0]
    cosine = min(unit(found) @ unit(values[order] @ w) for found, order, w in zip(scores, orders, solved))
    speed_up = each * PERMUTATIONS / ours
    print(f"{PERMUTATIONS:,} permutations on {SUBJECTS} x {FEATURES:,}: {ours:.2f} CPU s")
    print(f"  the dwd package: {each:.2f} CPU s each; its scores agree to a cosine of {cosine:.9f}")
    print(f"  {speed_up:,.0f} times faster (target: {LEAST_SPEED_UP:,})")
    return speed_up >= LEAST_SPEED_UP


def varied(skeleton, rng):
    """Stretched, with noise on every point, so that every feature varies as in real data."""
    stretch = np.exp(rng.normal(0, 0.08, 3))
    sheet, ends, up, down = (
        points * stretch + rng.normal(0, NOISE_MM, points.shape)
        for points in (skeleton.sheet, skeleton.ends, skeleton.up_tips, skeleton.down_tips)
    )
    tails, along = sheet[:, 1:-1], unit(up - down)
    up, down = (
        tails + side * along * np.linalg.norm(t - tails, axis=2)[..., None] for side, t in ((1, up), (-1, down))
    )
    normals = unit(skeleton.normals / stretch + rng.normal(0, 0.02, tails.shape))
    return Skeleton(sheet, ends, up, down, local_frames(sheet, ends, normals))


def study_of_saved_fits(template, count):
    """Seconds on the clock, CPU seconds and peak gigabytes of `lpdssrep study`, with its report."""
    rng, rows = np.random.default_rng(0), ["path,group"]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for i in range(count):
            fit = replace(template, skeleton=varied(template.skeleton, rng), volume=rng.normal(3300, 400))
            rows.append(f"{fit.save(folder / f'{i}.lpdssrep.json').name},{int(i % SUBJECTS < PATIENTS)}")
        (folder / "cohort.csv").write_text("\n".join(rows))
        start = time.perf_counter()
        command = [sys.executable, "-c", STUDY, "study", folder / "cohort.csv", "-o", folder / "out"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            raise SystemExit(done.stderr[-2000:])
        seconds, (cpu_seconds, gigabytes) = time.perf_counter() - start, map(float, done.stdout.split()[-2:])
    print(f"A study of {count:,} saved fits: {seconds:.1f} s ({cpu_seconds:.1f} CPU s), {gigabytes:.2f} GB at its peak")
    return seconds, gigabytes


def main():
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}, NumPy {np.__version__}")
    fast = permutations_against_the_cone_solver()
    template = lpdssrep.fit(*lpdssrep.samples.hippocampus())
    seconds = study_of_saved_fits(template, SUBJECTS)[0]
    print(f"  target: {MOST_SECONDS} s")
    gigabytes = study_of_saved_fits(template, 10 * SUBJECTS)[1]
    print(f"  target: {MOST_GIGABYTES} GB")
    return int(not fast or seconds > MOST_SECONDS or gigabytes > MOST_GIGABYTES)


if __name__ == "__main__":
    sys.exit(main())
