"""The stored form of public objects, and what opens that of earlier releases.

A pickle holds public names, a format version and a constructor's data. Format 1 had no version
outside series and products, and named private modules for functions, methods and operators.
"""

import importlib
import sys
import types
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

_FORMAT = 2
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


def operator_of_format_1(state: dict[str, Any]) -> Any:
    from fractions import Fraction

    operators = importlib.import_module("fastsinc.operators")
    if "_original" in state:
        return state["_original"].H
    if "_call" in state:
        name, options = state["_call"].func.__name__, state["_call"].keywords
        make = getattr(operators, "discrete_hilbert" if name == "hilbert" else name)
        return make(state["shape"][0], **{k: v for k, v in options.items() if k != "axis"})
    old = state["_sampling"]
    # Cells and fractions, which add up to doubles unless the points had more digits
    pairs = zip(old.points.real.tolist(), old.points.imag.tolist(), strict=True)
    x = np.array([Fraction(cell) + Fraction(fraction) for cell, fraction in pairs])
    x = x if old.order is None else x[np.argsort(old.order)]
    return operators.interpolation(x, old.length, nu=old.kernel.nu, workers=old.workers)


def _named_in_format_1(name: str) -> Any:
    if name in ("Cloud", "Sampling", "SincFamily", "Wave"):
        return int if name == "Wave" else _Remains
    if name.startswith("_"):
        raise AttributeError(name)
    home = "fastsinc.irregular" if name == "SineType" else "fastsinc"
    return getattr(importlib.import_module(home), name)


def answer_to_old_modules() -> None:
    """One stand-in serves every private module that format 1 names."""
    stand_in = types.ModuleType("fastsinc._format_1")
    vars(stand_in)["__getattr__"] = _named_in_format_1
    for name in (
        "bases", "clouds", "interp", "irregular_series", "kramers_kronig", "progress", "resample",
        "sampling", "series", "sinc_transform", "special", "splits", "transforms", "valiron",
    ):  # fmt: skip
        sys.modules[f"fastsinc._{name}"] = stand_in
