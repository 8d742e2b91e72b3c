"""A template: any fit, most often that of a cohort's mean shape, made ready to guide others."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from ..errors import FitError, InputError
from ..fitting.geometry.solid import Solid, solid_of
from ..fitting.pipeline import fit_surface
from ..model.boundary import implied_boundary
from ..model.fit import Fit
from ..model.settings import Settings
from ..surface.surface import Surface
from .cloud import cloud_of
from .mean_shape import mean_shape
from .warp import Deformations

TEMPLATE_NAME = "template"
ID_DIGITS = 16
# The median misfit, as in `Pose`, that stands in where the template is one object's fit: that between two people.
USUAL_MISFIT = 0.07
# A cohort of near copies must not make a stranger of the first real subject.
LEAST_USUAL_MISFIT = 0.04


@dataclass(frozen=True, eq=False)
class Guide:
    """A template with what every guided fit needs of it. Its surface is its implied boundary."""

    fit: Fit
    identity: str
    deformations: Deformations

    @property
    def shared_pose(self) -> bool:
        """Whether the template lies as its subjects lay in the scanner. One object's own fit does."""
        return self.fit.source.get("shared_pose") is not False

    @property
    def usual_misfit(self) -> float:
        misfit = self.fit.source.get("misfit")
        return max(float(misfit), LEAST_USUAL_MISFIT) if isinstance(misfit, Real) else USUAL_MISFIT


def identity_of(template: Fit) -> str:
    """A digest of the skeleton, which is all that guides. It changes with any correction, the numbering included."""
    skeleton = template.skeleton
    points = [part.reshape(-1, 3) for part in (skeleton.sheet, skeleton.ends, skeleton.up_tips, skeleton.down_tips)]
    return hashlib.sha256(np.concatenate(points).astype("<f4").tobytes()).hexdigest()[:ID_DIGITS]


_guides: dict[str, Deformations] = {}


def guide_of(template: Fit) -> Guide:
    """The last template's deformations are kept, since a worker fits many subjects from one."""
    identity = identity_of(template)
    if (deformations := _guides.get(identity)) is None:
        deformations = Deformations(cloud_of(solid_of(Surface(*implied_boundary(template.skeleton)))))
        _guides.clear()
        _guides[identity] = deformations
    return Guide(template, identity, deformations)


def check_template(template: Fit, settings: Settings) -> None:
    """Refuse a fit that can't guide, and settings that only its own sweep could have had."""
    name = template.name or "This fit"
    if template.review == "rejected" or (template.verdict.level == "failed" and not template.review):
        raise InputError(f"{name} was rejected or has failed, so it can't be a template. Choose a sound fit.")
    used, defaults = shaping_settings(template), Settings()
    for key, value in used.items():
        if getattr(settings, key) not in (value, getattr(defaults, key)):
            raise InputError(
                f"The template settles the {key.replace('_', ' ')} ({value}), so {getattr(settings, key)} can't apply. "
                "Leave that setting out, or fit the template again with it."
            )
    if settings.vertices is not None:
        raise InputError("The template settles the spine's ends. Place the vertices on the template instead.")


def shaping_settings(template: Fit) -> dict[str, object]:
    """The settings that a template hands on to every fit that it guides."""
    skeleton = template.skeleton
    return {
        "sections": skeleton.sections,
        "vein_frames": skeleton.vein_frames,
        "degrees": template.degrees,
        "method": template.settings.method,
        "slicing": template.slicing,
        "flattening": template.flattening,
    }


def make_template(solids: Sequence[Solid], mirror: Sequence[bool | None], settings: Settings, side: str = "") -> Fit:
    """The paper's fit and sweep on the mean shape. `side` is that of the subjects that are not mirrored, if known."""
    try:
        mean = mean_shape(solids, mirror)
        fit = fit_surface(mean.surface, settings)
    except (FitError, InputError) as error:
        raise FitError(
            f"No template could be made from the cohort's mean shape. {error} "
            "Check that all subjects are one structure, or give a template, or fit them with --independent."
        ) from None
    source = {"subjects": len(solids), "shared_pose": mean.shared_pose, "misfit": mean.misfit, "side": side}
    return replace(fit, name=TEMPLATE_NAME, source=source)
