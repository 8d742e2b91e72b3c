"""How both panels run a user's action, and say what came of it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from .widgets import setBanner


class Actions(ABC):
    def __init__(self, ui: Any, refresh: Callable[[], None]) -> None:
        self.ui, self.refresh = ui, refresh

    def connect(self, sender: Any, signal: str, action: Callable[..., None]) -> None:
        def slot(*arguments: Any) -> None:
            self.beforeAction()
            self.act(lambda: action(*arguments))

        sender.connect(signal, slot)

    def onClick(self, button: Any, action: Callable[[], None]) -> None:
        self.connect(button, "clicked()", lambda *ignored: action())

    def tell(self, message: str, level: str = "") -> None:
        setBanner(self.ui.messageLabel, message, level)

    @abstractmethod
    def beforeAction(self) -> None:
        """Called for a user's own actions, but not for what ends in the background."""

    @abstractmethod
    def act(self, action: Callable[[], None]) -> None:
        """Run it, tell its errors, and refresh the panel."""
