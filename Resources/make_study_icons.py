"""Draws the icon and the Sample Data thumbnail of the study module: python Resources/make_study_icons.py"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from make_icons import ROOT, SECOND_TISSUE, TISSUE, canvas, save, thumbnail

from lpdssrep import samples

ICONS = ROOT / "LPDSSRepGroupStats" / "Resources" / "Icons"


def emblem() -> Any:
    """Two objects, of which one is thicker where its spokes are red."""
    axes, along, stations = canvas(128, 128), np.cos(np.linspace(np.pi, 0, 120)), np.linspace(-0.6, 0.6, 4)

    def half_thickness(x: Any, bump: float) -> Any:
        return np.sqrt(1 - x**2) * (0.33 + bump * np.exp(-((x + 0.4) ** 2) / 0.14))

    for level, bump, fill in ((0.85, 0.36, "#e3d6f7"), (0.0, 0.0, "#c9f0e0")):
        heights = np.r_[half_thickness(along, bump), -half_thickness(along[::-1], 0)]
        axes.fill(np.r_[along, along[::-1]], level + heights, facecolor=fill, edgecolor="#3a4a5a", linewidth=3.5)
        for x in stations:
            top = "#db0a14" if bump and x < 0 else "#7b8794"
            axes.plot([x, x], [level, level + half_thickness(x, bump) - 0.05], color=top, linewidth=5)
            axes.plot([x, x], [level, level - half_thickness(x, 0) + 0.07], color="#7b8794", linewidth=5)
        axes.plot([-0.9, 0.9], [level, level], color="#161616", linewidth=4, solid_capstyle="round")
    return axes


def main() -> None:
    save(emblem(), ICONS / "LPDSSRepGroupStats.png")
    control, patient = (replace(p.left, points=p.left.points - p.left.points.mean(0)) for p in samples.atrophy_study(1))
    beside = replace(patient, points=patient.points + np.array([22, 0, 0]))
    save(thumbnail((control, TISSUE), (beside, SECOND_TISSUE)), ICONS / "LPDSSRepSampleStudy.png")


if __name__ == "__main__":
    main()
