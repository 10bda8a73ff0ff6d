"""The stored form of public objects, and what opens that of earlier releases.

A pickle holds public names, a format version and a constructor's data. Format 1 had no version
outside series and products, and named private modules for functions, methods and operators.
"""

import sys
import types
from collections.abc import Callable
from typing import Any, TypeVar

_FORMAT = 3
_Item = TypeVar("_Item")


def public(module: str) -> Callable[[_Item], _Item]:
    """Make a function, or a class and its methods, pickle by the name that users know."""

    def rename(item: _Item) -> _Item:
        for each in (item, *vars(item).values()) if isinstance(item, type) else (item,):
            if each is item or isinstance(each, types.FunctionType):
                each.__module__ = module
        return item

    return rename


def state_of(**arguments: Any) -> dict[str, Any]:
    return {"version": _FORMAT, **arguments}


def arguments_in(state: dict[str, Any]) -> dict[str, Any]:
    arguments = dict(state)
    found = arguments.pop("version", 1)
    if found not in range(1, _FORMAT + 1):
        raise ValueError(
            f"this pickle has format version {found}, and this fastsinc reads up to {_FORMAT}; "
            "upgrade fastsinc"
        )
    return arguments


class Stored:
    """An object that is stored as its constructor's arguments: by default, its attributes."""

    def _constructor_data(self) -> dict[str, Any]:
        return vars(self)

    def _frames(self) -> dict[str, Any]:
        """The units of the constructor's data, and whether its times had a zone, by argument."""
        return {}

    def _adopt_frames(self, frames: dict[str, Any]) -> None:
        pass

    def __getstate__(self) -> dict[str, Any]:
        frames = {name: frame for name, frame in self._frames().items() if frame is not None}
        return state_of(**self._constructor_data(), **({"units": frames} if frames else {}))

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A subclass of the user's may take other arguments.
        ours: Any = next(c for c in type(self).__mro__ if c.__module__.split(".")[0] == "fastsinc")
        arguments = arguments_in(state)
        frames = arguments.pop("units", {})
        ours.__init__(self, **arguments)
        self._adopt_frames(frames)


class _Remains(types.SimpleNamespace):
    """Takes the attributes of a private object in a pickle of format 1."""


def answer_to_old_modules(public_item: Callable[[str], Any]) -> None:
    """One stand-in serves every private module that format 1 names."""

    def named(name: str) -> Any:
        if name in ("Cloud", "Sampling", "SincFamily", "Wave"):
            return int if name == "Wave" else _Remains
        return public_item("irregular").SineType if name == "SineType" else public_item(name)

    stand_in = types.ModuleType("fastsinc._format_1")
    vars(stand_in)["__getattr__"] = named
    for name in (
        "bases", "clouds", "interp", "irregular_series", "kramers_kronig", "progress", "resample",
        "sampling", "series", "sinc_transform", "special", "splits", "transforms", "valiron",
    ):  # fmt: skip
        sys.modules[f"fastsinc._{name}"] = stand_in
