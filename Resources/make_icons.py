"""Draws the extension's icon, the module's icon and the Sample Data thumbnails: python Resources/make_icons.py"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from PIL import Image
from scipy.spatial.transform import Rotation

from lpdssrep import samples
from lpdssrep.arrays import unit
from lpdssrep.io import surface_of
from lpdssrep.surface.surface import Surface, area_vectors

ROOT = Path(__file__).resolve().parents[1]
ICONS = ROOT / "LPDSSRep" / "Resources" / "Icons"
OVERSAMPLING = 4
TISSUE, SECOND_TISSUE = (0.93, 0.78, 0.6), (0.55, 0.74, 0.9)


def canvas(width: int, height: int) -> Any:
    figure = Figure(figsize=(width / 100, height / 100), dpi=100 * OVERSAMPLING, facecolor="none")
    axes = figure.add_axes((0, 0, 1, 1), aspect="equal", adjustable="datalim")
    axes.set_axis_off()
    axes.margins(0.04)
    return axes


def save(axes: Any, path: Path) -> None:
    drawn = FigureCanvasAgg(axes.figure)
    drawn.draw()
    image = Image.fromarray(np.asarray(drawn.buffer_rgba())).reduce(OVERSAMPLING)
    image.quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def emblem() -> Any:
    """A bent, tapering object with its spine and its two rows of spokes."""

    def at(along: Any, across: float) -> Any:
        half_width = np.sqrt(np.clip(1 - along**2, 0, 1)) * (0.42 - 0.14 * along)
        point = (1.5 + across * half_width) * np.exp(1j * (2.3 - 0.72 * along))
        return point.real, point.imag

    axes, along = canvas(128, 128), np.cos(np.linspace(np.pi, 0, 120))
    outline = np.c_[np.array(at(along, 1)), np.array(at(along[::-1], -1))]
    axes.fill(*outline, facecolor="#fdf3c4", edgecolor="#3a4a5a", linewidth=3.5)
    for station in np.linspace(-0.68, 0.68, 5):
        for side, color in ((0.86, "#d55e00"), (-0.86, "#0072b2")):
            axes.plot(*np.c_[at(station, 0), at(station, side)], color=color, linewidth=5, solid_capstyle="butt")
    axes.plot(*at(0.94 * along, 0), color="#161616", linewidth=5, solid_capstyle="round")
    return axes


def thumbnail(*objects: tuple[Surface, tuple[float, float, float]]) -> Any:
    """The objects, seen obliquely across their principal plane."""
    everything = np.concatenate([surface.points for surface, _ in objects])
    principal = np.linalg.eigh(np.cov(everything.T))[1][:, ::-1].copy()
    principal[:, 2] = np.cross(principal[:, 0], principal[:, 1])
    view = principal @ Rotation.from_euler("xz", [35, 12], degrees=True).as_matrix()
    corners, colors = [], []
    for surface, color in objects:
        points = surface.points @ view
        light = unit(area_vectors(points, surface.triangles)) @ unit(np.array([-0.3, 0.5, 0.8]))
        corners.append(points[surface.triangles])
        colors.append(np.outer(0.4 + 0.6 * light.clip(0, 1), color))
    faces, shades = np.concatenate(corners), np.concatenate(colors)
    order, axes = np.argsort(faces[..., 2].mean(axis=1)), canvas(150, 100)
    axes.add_collection(PolyCollection(list(faces[order, :, :2]), color=shades[order], linewidth=0.2))
    axes.autoscale_view()
    return axes


def main() -> None:
    for path in (ROOT / "Resources" / "LPDSSRep.png", ICONS / "LPDSSRep.png"):
        save(emblem(), path)
    surfaces = {
        name: surface_of(getattr(samples, name)(), None, None, None, None)
        for name in ("hippocampus", "caudate", "ellipsoid", "bent_arm", "twisted_slab", "jaw")
    }
    for name, surface in surfaces.items():
        save(thumbnail((surface, TISSUE)), ICONS / f"LPDSSRepSample{name.title().replace('_', '')}.png")
    person = samples.people(1, 7, atrophy=3)[0]
    save(thumbnail((person.left, TISSUE), (person.right, SECOND_TISSUE)), ICONS / "LPDSSRepSamplePatient.png")
    pair = (surfaces["hippocampus"], TISSUE), (surfaces["caudate"], SECOND_TISSUE)
    save(thumbnail(*pair), ICONS / "LPDSSRepSampleDonor.png")


if __name__ == "__main__":
    main()
