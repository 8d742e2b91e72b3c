"""What each refinement gains on real hippocampi, and how the two embeddings compare."""

import os
import sys
import warnings
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation
from threadpoolctl import threadpool_limits

import lpdssrep
from lpdssrep.arrays import length, transformed
from lpdssrep.fitting.planar.relaxed_cvs import relax
from lpdssrep.io.images.reader import read_image
from lpdssrep.io.inputs import read_surface

SUBJECTS = 40
FITTING = "lpdssrep.fitting"
VARIANTS = {
    "refined": nullcontext(),
    "with the paper's vertices and curve": patch(
        f"{FITTING}.sweep.search.relax", lambda outline, degrees, method, *rest: relax(outline, degrees, "paper", *rest)
    ),
    "with the sheet left on the CVS": patch(f"{FITTING}.sweep.search.mid_surface", lambda solid, flat, grid: flat.data),
    "without evening": patch(f"{FITTING}.sweep.candidates.evened", lambda solid, skeleton: skeleton),
    "plain": nullcontext(),
}


def resampled(mask, affine, seed):
    """The same object in the same place, on a grid of 1 mm that is turned at random."""
    points, grid = transformed(affine, np.argwhere(mask)), np.eye(4)
    grid[:3, :3] = Rotation.random(random_state=seed).as_matrix()
    along = points @ grid[:3, :3]
    grid[:3, 3] = grid[:3, :3] @ (along.min(axis=0) - 4)
    shape = tuple(np.ptp(along, axis=0).astype(int) + 9)
    return ndimage.affine_transform(mask * 1.0, np.linalg.inv(affine) @ grid, output_shape=shape, order=1) > 0.5, grid


def refinements(data):
    images = [read_image(path, ".nii.gz") for path in sorted(data.glob("hippocampi/*.nii.gz"))[:SUBJECTS]]
    masks = [(np.pad(image.layers[0] > 0, 1), image.affine) for image in images]
    pairs = [(mask, resampled(*mask, seed)) for seed, mask in enumerate(masks)]
    print(f"{len(pairs)} hippocampi: coverage, symmetry, strict score (medians); mm moved (median, 90th percentile)")
    for name, change in VARIANTS.items():
        rows = []
        with change:
            for pair in pairs:
                one, other = (lpdssrep.fit(scan, method="paper" if name == "plain" else "refined") for scan in pair)
                sheets = [other.skeleton.sheet[::i, ::j] for i in (1, -1) for j in (1, -1)]
                moved = min(length(one.skeleton.sheet - sheet).mean() for sheet in sheets)
                rows.append((one.goodness.coverage, one.goodness.symmetry, one.goodness.score_strict, moved))
        figures = (*np.median(rows, axis=0), np.percentile(np.array(rows)[:, 3], 90))
        print(f"  {name:38}" + "".join(f"{figure:7.3f}" for figure in figures), flush=True)


def embeddings(data):
    objects = {"jaw": lpdssrep.samples.jaw(), "slab twisted by 300°": lpdssrep.samples.twisted_slab(300)}
    if data:
        objects["real mandible"] = read_surface(data / "mandible/head_and_neck_labels.nrrd", label=25)
    print("Coverage and strict score: isomap, then t-SNE")
    for name, surface in objects.items():
        scores = [lpdssrep.fit(surface, flattening=method).goodness for method in ("isomap", "tsne")]
        print(f"  {name:38}" + "".join(f"{g.coverage:7.3f}{g.score_strict:7.3f}" for g in scores))


def main():
    data = os.environ.get("LPDSSREP_DATA")
    warnings.simplefilter("ignore", lpdssrep.FitWarning)
    with threadpool_limits(1):
        embeddings(data and Path(data))
        if data:
            refinements(Path(data))
        else:
            print("The refinements are SKIPPED: LPDSSREP_DATA names no folder of real data.", file=sys.stderr)


if __name__ == "__main__":
    main()
