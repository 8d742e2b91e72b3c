"""How close a study's findings lie to a known local change, over many random choices of who has it."""

import os
import sys
import warnings
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

import lpdssrep
from lpdssrep.arrays import length, transformed
from lpdssrep.io.images.reader import read_image

STUDIES = 60
# What a study of these hippocampi chooses for its cohort.
DEGREES = (3, 5)
HEIGHT_MM, RADIUS_MM, NEAR_MM = 2.0, 4.0, 8.0
FALSE_DISCOVERY_RATE = 0.05
POSTERIOR = 2
VARIANTS = {
    "default": nullcontext(),
    "with protrusions at full weight": patch(
        "lpdssrep.fitting.sweep.search.discounting_protrusions", lambda solid, data: data
    ),
}


def fitted(mask, affine):
    try:
        return lpdssrep.fit((mask, affine), degrees=DEGREES)
    except lpdssrep.FitError:
        return lpdssrep.fit((mask, affine))


def subject(path):
    """The top of the body's middle, and the fits as they are, with a bump there, and with a dent."""
    image = read_image(path, ".nii.gz")
    labels = np.pad(np.rint(image.layers[0]), int(RADIUS_MM))
    places = transformed(image.affine, np.indices(labels.shape).reshape(3, -1).T).reshape(*labels.shape, 3)
    body = places[labels == POSTERIOR]
    middle = body[np.argsort(length(body - body.mean(axis=0)))[:20]].mean(axis=0)
    above = body[length(body[:, :2] - middle[:2]) < 1.5]
    top = np.r_[middle[:2], above[:, 2].max() + 0.5]
    inner, outer = (length(places - top - [0, 0, way * (RADIUS_MM - HEIGHT_MM)]) <= RADIUS_MM for way in (-1, 1))
    masks = {"none": labels > 0, "bump": (labels > 0) | inner, "dent": (labels > 0) & ~outer}
    return top, {change: fitted(mask, image.affine) for change, mask in masks.items()}


def distances(subjects, change, seed):
    """From the change to each finding of one study, the largest effect first."""
    groups = np.random.default_rng(seed).permutation(np.resize(["none", change], len(subjects)))
    fits = [versions[group] for (_, versions), group in zip(subjects, groups)]
    result = lpdssrep.compare(fits, groups, fdr=FALSE_DISCOVERY_RATE, permutations=99, classify=False)
    away = np.mean([length(fit.skeleton.sheet - top) for fit, (top, _) in zip(fits, subjects)], axis=0)
    return np.array([away[finding.section, finding.position] for finding in result.findings] or [np.inf])


def summary(subjects, change):
    volume = np.mean([abs(versions[change].volume - versions["none"].volume) for _, versions in subjects])
    near = [distances(subjects, change, seed) <= NEAR_MM for seed in range(STUDIES)]
    shares = np.array([each.mean() for each in near])
    return (
        f"of {volume:.0f} mm³: the largest finding is near in {sum(each[0] for each in near)}; the median share of "
        f"near findings is {np.median(shares):.0%}, and it is under 80% in {(shares < 0.8).sum()}"
    )


def main():
    data = os.environ.get("LPDSSREP_DATA")
    if not data:
        print("Localisation is SKIPPED: LPDSSREP_DATA names no folder of real data.", file=sys.stderr)
        return
    warnings.simplefilter("ignore", lpdssrep.FitWarning)
    print(f"{STUDIES} studies of the hippocampi. A finding is near if its sheet point is within {NEAR_MM:g} mm.")
    for name, variant in VARIANTS.items():
        with threadpool_limits(1), variant:
            subjects = [subject(path) for path in sorted(Path(data).glob("hippocampi/*.nii.gz"))]
            for change in ("bump", "dent"):
                print(f"  {name}, {change} {summary(subjects, change)}", flush=True)


if __name__ == "__main__":
    main()
