"""The panel's settings, kept in the module's parameter node under these names. Scenes hold them.

The settings of the fits are in the same node, under the names that the LPDSSRep module uses in its own.
"""

from typing import Annotated, Any

import slicer
from slicer.parameterNodeWrapper import Choice, WithinRange, parameterNodeWrapper

from lpdssrep import StudyOptions, StudyResult
from lpdssrep.stats import CHOICES, LIMITS, MOST_MODES
from lpdssrep.study import MIRROR_CHOICES
from LPDSSRepLib.panel.parameters import Parameters as FitParameters
from LPDSSRepLib.panel.parameters import settingsOf
from LPDSSRepLib.panel.settings import restoreDefaults, widgetsOf

from ..scene.view import CRITERIA, FAMILIES, HALFWAY, MEASURES, View

DEFAULTS = StudyOptions()
# What a spin box can hold.
LARGEST_SEED = 2**31 - 1


@parameterNodeWrapper
class StudyParameters:
    mirror: Annotated[str, Choice(MIRROR_CHOICES)] = DEFAULTS.mirror
    analysis: Annotated[str, Choice(CHOICES["analysis"])] = DEFAULTS.analysis
    euclideanization: Annotated[str, Choice(CHOICES["euclideanization"])] = DEFAULTS.euclideanization
    partialTest: Annotated[str, Choice(CHOICES["partial_test"])] = DEFAULTS.partial_test
    permutations: Annotated[int, WithinRange(*LIMITS["permutations"])] = DEFAULTS.permutations
    seed: Annotated[int, WithinRange(0, LARGEST_SEED)] = DEFAULTS.seed
    alpha: Annotated[float, WithinRange(*LIMITS["alpha"])] = DEFAULTS.alpha
    fdr: Annotated[float, WithinRange(*LIMITS["fdr"])] = DEFAULTS.fdr
    smallestLength: Annotated[float, WithinRange(*LIMITS["smallest_length"])] = DEFAULTS.smallest_length
    smallestAngle: Annotated[float, WithinRange(*LIMITS["smallest_angle"])] = DEFAULTS.smallest_angle
    classify: bool = DEFAULTS.classify
    sharedDegrees: bool = DEFAULTS.shared_degrees


@parameterNodeWrapper
class ViewParameters:
    measure: Annotated[str, Choice(MEASURES)] = MEASURES[0]
    contrast: int = 0
    showInside: bool = False
    spokeLengths: bool = True
    spokeDirections: bool = True
    connectionLengths: bool = True
    connectionDirections: bool = True
    frames: bool = True
    criterion: Annotated[str, Choice(CRITERIA)] = CRITERIA[0]
    leastLength: Annotated[float, WithinRange(*LIMITS["smallest_length"])] = 0.0
    leastAngle: Annotated[float, WithinRange(*LIMITS["smallest_angle"])] = 0.0
    listAll: bool = False
    showSkeleton: bool = True
    showThickness: bool = False
    morph: Annotated[float, WithinRange(0.0, 1.0)] = HALFWAY
    exaggeration: Annotated[float, WithinRange(1.0, 10.0)] = 1.0
    mode: Annotated[int, WithinRange(1, MOST_MODES)] = 1
    deviations: Annotated[float, WithinRange(-3.0, 3.0)] = 0.0


class Parameters:
    """The three sets on one node, each tied to those widgets whose SlicerParameterName it has."""

    def __init__(self, node: Any, ui: Any) -> None:
        self.node = node
        self.study: Any = StudyParameters(node)  # type: ignore[call-arg]
        self.fit: Any = FitParameters(node)  # type: ignore[call-arg]
        self.view: Any = ViewParameters(node)  # type: ignore[call-arg]
        wrappers: list[Any] = [self.study, self.fit, self.view]
        self._tags, self.settingNames = [], []
        for wrapper in wrappers:
            own = widgetsOf(wrapper, ui)
            self._tags.append((wrapper, wrapper.connectParametersToGui(own)))
            self.settingNames += [] if wrapper is self.view else list(own)

    def disconnect(self) -> None:
        for wrapper, tag in self._tags:
            wrapper.disconnectGui(tag)

    def reset(self, *wrappers: Any) -> None:
        with slicer.util.NodeModify(self.node):
            for wrapper in wrappers:
                restoreDefaults(wrapper)

    def options(self) -> StudyOptions:
        """Raises `InputError` if the settings contradict each other."""
        study = self.study
        return StudyOptions(
            mirror=study.mirror,
            analysis=study.analysis,
            euclideanization=study.euclideanization,
            partial_test=study.partialTest,
            permutations=study.permutations,
            seed=study.seed,
            alpha=study.alpha,
            fdr=study.fdr,
            smallest_length=study.smallestLength,
            smallest_angle=study.smallestAngle,
            classify=study.classify,
            shared_degrees=study.sharedDegrees,
            settings=settingsOf(self.fit),
        )

    def viewOf(self, result: StudyResult) -> View:
        view, modes = self.view, len(result.space.modes)
        return View(
            measure=view.measure if result.overall else "",
            contrast=view.contrast if view.contrast in range(len(result.effects)) else 0,
            families=frozenset(family for family in FAMILIES if view.getValue(family)),
            criterion=view.criterion,
            leastLength=view.leastLength,
            leastAngle=view.leastAngle,
            skeleton=view.showSkeleton,
            thickness=view.showThickness,
            morph=view.morph,
            exaggeration=view.exaggeration,
            mode=view.mode - 1,
            deviations=view.deviations if view.mode <= modes else 0.0,
        )
