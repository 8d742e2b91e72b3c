"""The Advanced settings, kept in the module's parameter node under these names."""

from typing import Annotated

from slicer.parameterNodeWrapper import Choice, WithinRange, parameterNodeWrapper

from lpdssrep import Settings
from lpdssrep.model import CHOICES, DELTA_LIMITS, HIGHEST_DEGREE, SECTION_LIMITS, SMOOTHING_LIMITS_MM, VEIN_FRAME_LIMITS

DEFAULTS = Settings()
Degree = Annotated[int, WithinRange(1, HIGHEST_DEGREE)]


@parameterNodeWrapper
class Parameters:
    delta: Annotated[float, WithinRange(*DELTA_LIMITS)] = DEFAULTS.delta
    sections: Annotated[int, WithinRange(*SECTION_LIMITS)] = DEFAULTS.sections
    veinFrames: Annotated[int, WithinRange(*VEIN_FRAME_LIMITS)] = DEFAULTS.vein_frames
    lowestDegree: Degree = DEFAULTS.degree_range[0]
    highestDegree: Degree = DEFAULTS.degree_range[1]
    fixDegrees: bool = False
    sheetDegree: Degree = 4
    spineDegree: Degree = 4
    score: Annotated[str, Choice(CHOICES["score"])] = DEFAULTS.score
    fixSmoothing: bool = False
    smoothing: Annotated[float, WithinRange(*SMOOTHING_LIMITS_MM)] = 1.0
    method: Annotated[str, Choice(CHOICES["method"])] = DEFAULTS.method
    slicing: Annotated[str, Choice(CHOICES["slicing"])] = DEFAULTS.slicing
    flattening: Annotated[str, Choice(CHOICES["flattening"])] = DEFAULTS.flattening
    keepOthers: bool = False


def settingsOf(parameters: Parameters) -> Settings:
    """Raises `InputError` if they contradict each other."""
    return Settings(
        delta=parameters.delta,
        sections=parameters.sections,
        vein_frames=parameters.veinFrames,
        degrees=(parameters.sheetDegree, parameters.spineDegree) if parameters.fixDegrees else None,
        degree_range=(
            DEFAULTS.degree_range if parameters.fixDegrees else (parameters.lowestDegree, parameters.highestDegree)
        ),
        score=parameters.score,
        smoothing=parameters.smoothing if parameters.fixSmoothing else None,
        method=parameters.method,
        slicing=parameters.slicing,
        flattening=parameters.flattening,
    )
