"""Studies as the library offers them: the run and its report behind one call."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

if TYPE_CHECKING:
    from .result import result_of
    from .running import studied
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["result_of", "studied"]
