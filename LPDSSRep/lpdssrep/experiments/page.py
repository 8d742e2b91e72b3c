"""Running the experiments, and filling the page's template."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .. import samples
from ..arrays import length
from ..cohort.members import Member
from ..files import PathLike, write_text
from ..fitting.pipeline import fit_surface, lay_groundwork
from ..model.fit import Fit
from ..model.record import Candidate
from ..model.settings import Settings
from ..model.stages import Stages
from ..report.figures import maps
from ..report.figures.canvas import data_address, report_style
from ..report.pages import page_template
from ..report.words import paper as wording
from ..stats.comparison import Progress
from ..studies.running import run_study
from ..surface.labelmap import surface_from_mask
from ..surface.surface import Surface
from ..version import __version__
from .pictures import divisions_figure, skeletons_figure

DELTAS = (0.1, 0.2, 0.5, 0.8, 0.9)
BENDS_DEGREES = (0, 30, 60, 90, 120)
# The paper's goodness-of-fit table, for its own hippocampus: coverage, symmetry, both tidinesses, both scores.
PUBLISHED = {
    (1, 1): (0.812, 0.724, 1.0, 1.0, 0.588, 0.588),
    (3, 4): (0.877, 0.883, 0.969, 0.861, 0.750, 0.667),
    (4, 4): (0.890, 0.873, 0.973, 0.890, 0.756, 0.692),
    (4, 5): (0.876, 0.861, 0.972, 0.870, 0.733, 0.656),
    (7, 7): (0.878, 0.894, 0.971, 0.735, 0.762, 0.577),
}


@dataclass(frozen=True, eq=False)
class _Arm:
    bend: int
    surface: Surface
    fit: Fit

    @property
    def miss(self) -> float:
        """How far, in mm, the spine's worse end is from the arm's tip. The sample's last two points are its tips."""
        return float(length(self.fit.skeleton.ends[:, None] - self.surface.points[-2:]).min(axis=0).max())


def run_experiments(
    folder: PathLike,
    hippocampus: Surface | None = None,
    name: str = "the generated hippocampus",
    *,
    count: int = 50,
    progress: Progress | None = None,
    **running: Any,
) -> Path:
    """Write `experiments.html`, and the study of `count` ellipsoids a group beside it. `running` goes to the study."""
    hippocampus = hippocampus or surface_from_mask(*samples.hippocampus())
    objects = {"the generated caudate": surface_from_mask(*samples.caudate()), name: hippocampus}
    divisions = [[_division(surface, delta) for delta in DELTAS] for surface in objects.values()]
    sweeps = {method: fit_surface(hippocampus, Settings(method=method)) for method in ("paper", "refined")}
    chosen = {method: [_candidate(fit, pair) for pair in PUBLISHED] for method, fit in sweeps.items()}
    arms = [_Arm(bend, arm := samples.bent_arm(bend), fit_surface(arm, Settings())) for bend in BENDS_DEGREES]
    surfaces, groups = samples.protrusion_study(count)
    members = [Member(f"{group}_{i % count + 1:02}", surfaces[i], group) for i, group in enumerate(groups)]
    study = run_study(members, Path(folder) / "ellipsoids", progress=progress, **running)

    with report_style():
        figures = {
            "divisions": divisions_figure(divisions),
            "degrees": skeletons_figure(
                [(f"degrees {c.degrees}", hippocampus, c.skeleton) for c in chosen["paper"]], 2.4
            ),
            "arms": skeletons_figure([(f"{arm.bend}°", arm.surface, arm.fit.skeleton) for arm in arms], 3.2),
            "thickness": maps.thickness_figure(study),
            "findings": maps.findings_figure(study),
        }
        addresses = {key: data_address(figure) for key, figure in figures.items()}
    page = page_template(Path(__file__).with_name("experiments.html.j2")).render(
        figures=addresses,
        name=name,
        volume=hippocampus.volume,
        changed=[np.max([_disagreement(stages, row[2][1]) for _, stages in row]) for row in divisions],
        published=PUBLISHED,
        sweeps=sweeps,
        chosen=chosen,
        arms=arms,
        count=count,
        answer=wording.paper_answer(study),
        version=__version__,
    )
    return write_text(Path(folder) / "experiments.html", page)


def _division(surface: Surface, delta: float) -> tuple[str, Stages]:
    stages = lay_groundwork(surface, delta).stages
    return f"δ = {delta:g}" + (f", adjusted to {stages.delta:.2g}" if stages.delta != delta else ""), stages


def _disagreement(one: Stages, other: Stages) -> float:
    """The share of the boundary's points that change sides."""
    share = float(np.mean(one.top != other.top))
    return min(share, 1 - share)


def _candidate(fit: Fit, degrees: tuple[int, int]) -> Candidate:
    return next(candidate for candidate in fit.candidates if candidate.degrees == degrees)
