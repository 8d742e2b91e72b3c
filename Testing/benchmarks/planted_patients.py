"""Real structures, healthy and with a known change, fitted from one template."""

import os
import pickle
from itertools import islice
from pathlib import Path

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

import lpdssrep
from lpdssrep import Settings
from lpdssrep.arrays import transformed
from lpdssrep.correspondence.guided import fit_guided
from lpdssrep.correspondence.template import make_template
from lpdssrep.fitting.geometry.solid import solid_of
from lpdssrep.io import read_image, surface_of
from lpdssrep.surface import select_label

# The left label in the subcortex folder; the right one is the next.
STRUCTURES = {"hippocampus": 20, "caudate": 9, "thalamus": 16}
TEMPLATE_SUBJECTS, RESCANNED = 24, 20
DENT_MM, DENT_WIDTH_MM, ATROPHY = 2.0, 4.0, 0.2
MARGIN = 4
# A simulated rater's errors along each axis: their deviation, and the σ over which they are smooth.
RATER_MM, RATER_WIDTH_MM = 0.45, 3.0


def images(folder):
    for path in sorted((Path(os.environ["LPDSSREP_DATA"]) / folder).glob("*.nii.gz")):
        image = read_image(path, ".nii.gz")
        yield np.rint(image.layers[0]).astype(np.int16), image.affine


def padded(mask, affine):
    shifted = affine.copy()
    shifted[:3, 3] = transformed(affine, np.full(3, -MARGIN))
    return np.pad(mask > 0, MARGIN), shifted


def resampled(mask, affine, pushes):
    """Each voxel takes the value from `pushes` (mm) away, a function of the voxels' places."""
    places = transformed(affine, np.indices(mask.shape).reshape(3, -1).T)
    sources = transformed(np.linalg.inv(affine), places + pushes(places))
    return ndimage.map_coordinates(mask.astype(float), sources.T, order=1).reshape(mask.shape) > 0.5, affine


def dented(mask, affine, random):
    """Pushed in on either flat face, anywhere in the middle 60% of its length. Also gives the dent's site."""
    points = transformed(affine, np.argwhere(mask))
    axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2]
    along, across, outward = (
        (points - points.mean(axis=0)) @ axes[0],
        points @ axes[1],
        axes[2] * random.choice([-1, 1]),
    )
    section = np.abs(along - along.min() - random.uniform(0.2, 0.8) * np.ptp(along)) < 1.5
    column = points[section & (np.abs(across - np.median(across[section])) < 1.5)]
    site = column[column @ outward > (column @ outward).max() - 1].mean(axis=0)

    def pushes(places):
        return DENT_MM * np.exp(-((places - site) ** 2).sum(axis=1, keepdims=True) / (2 * DENT_WIDTH_MM**2)) * outward

    return resampled(mask, affine, pushes), site


def eroded(mask, affine):
    """Without its outermost voxels."""
    depth = ndimage.gaussian_filter(mask.astype(float), 1.0)
    return mask & (depth > np.quantile(depth[mask], ATROPHY)), affine


def shrunk(mask, affine):
    return mask, affine @ np.diag([*[np.cbrt(1 - ATROPHY)] * 3, 1])


def redrawn(mask, affine, random):
    """As another rater draws it on another scan: with smooth errors, on a 1 mm grid that is turned at random."""
    grid = np.eye(4)
    grid[:3, :3] = Rotation.from_quat(random.normal(size=4)).as_matrix()
    turned = transformed(affine, np.argwhere(mask)) @ grid[:3, :3]
    grid[:3, 3] = grid[:3, :3] @ (turned.min(axis=0) - MARGIN - random.random(3))
    shape = np.ceil(np.ptp(turned, axis=0)).astype(int) + 2 * MARGIN + 2
    errors = ndimage.gaussian_filter(random.normal(size=(*shape, 3)), [*[RATER_WIDTH_MM] * 3, 0], mode="wrap")
    places = transformed(grid, np.moveaxis(np.indices(shape), 0, -1)) + errors * RATER_MM / errors.std()
    sources = np.moveaxis(transformed(np.linalg.inv(affine), places), -1, 0)
    return (ndimage.map_coordinates(mask.astype(float), sources, order=1) > 0.5).astype(np.uint8), grid


def surface(mask, affine):
    return surface_of(mask.astype(np.uint8), affine, None, None, None)


def fitted(surfaces, mirror, side):
    """The template, and the fits of each kind of surface."""
    solids = [solid_of(each) for each in surfaces["healthy"][:TEMPLATE_SUBJECTS]]
    template = make_template(solids, mirror[:TEMPLATE_SUBJECTS], Settings(), side)
    return template, {
        kind: [fit_guided(each, template, Settings(), flag) for each, flag in zip(found, mirror)]
        for kind, found in surfaces.items()
    }


def hippocampi():
    """The template, the fits by kind, and the sites of the dents."""
    random, masks = np.random.default_rng(0), [padded(*image) for image in images("hippocampi")]
    dents, sites = zip(*(dented(*mask, random) for mask in masks))
    kinds = {
        "healthy": masks,
        "dent": dents,
        "eroded": [eroded(*m) for m in masks],
        "shrunk": [shrunk(*m) for m in masks],
    }
    surfaces = {kind: [surface(*mask) for mask in found] for kind, found in kinds.items()}
    return *fitted(surfaces, [False] * len(masks), ""), sites


def subcortex():
    """For each structure, the template and the fits: each person's left, then their right."""
    surfaces = {name: [] for name in STRUCTURES}
    for values, affine in images("subcortex"):
        for name, left in STRUCTURES.items():
            surfaces[name] += [surface(*padded(*select_label(values, affine, label))) for label in (left, left + 1)]
    return {
        name: fitted({"healthy": each}, [True, False] * (len(each) // 2), "right") for name, each in surfaces.items()
    }


def rescans():
    """For each structure, the comparisons of two simulated raters' outlines of one left structure."""
    random, found = np.random.default_rng(0), {name: [] for name in STRUCTURES}
    for values, affine in islice(images("subcortex"), RESCANNED):
        for name, left in STRUCTURES.items():
            mask = padded(*select_label(values, affine, left))
            found[name].append(lpdssrep.compare_scans(redrawn(*mask, random), redrawn(*mask, random)))
    return found


def cached(function, folder):
    """`folder` is the user's own, or None."""
    path = folder and Path(folder) / f"{function.__name__}.pickle"
    if path and path.exists():
        return pickle.loads(path.read_bytes())
    found = function()
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(found))
    return found
