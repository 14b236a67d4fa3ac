"""Errors and warnings that name their cause and a remedy."""

import importlib
import inspect
import warnings
from types import ModuleType

_OWN_FRAMES = ("critedge", "networkx", "contextlib")


class InputError(ValueError):
    """A graph, budget or option that cannot be used as given."""


class TooLarge(InputError):
    """The exact method would take too long."""


def require(module: str, extra: str, distribution: str | None = None) -> ModuleType:
    """Import an optional dependency, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        if error.name not in (package, module):
            raise
        raise ModuleNotFoundError(
            f"this needs {distribution or package}, which is not installed: "
            f"install it, or critedge with its extra, critedge[{extra}]",
            name=package,
        ) from None


def warn(message: str) -> None:
    """Warn, pointing at the user's call rather than at critedge or networkx's dispatcher."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(_OWN_FRAMES):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)
