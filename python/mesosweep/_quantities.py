"""Converts quantities, each with its own library's functions, to units that the starter knows.

The libraries are told apart by name, so that none of them has to be installed.
"""

import datetime
import importlib
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._errors import InputError

# One unit for each dimension that a parameter can have. All the libraries spell these as the starter does.
_UNITS = ("ms", "mV", "Hz", "pA", "nS", "pF")

Numbers = NDArray[np.float64]


def _library(value: Any) -> str:
    """Return the package that defines a value's class, or the quantities that it derives from."""
    packages = [kind.__module__.partition(".")[0] for kind in type(value).__mro__]
    return next((name for name in packages if name in ("brian2", "quantities", "pint")), packages[0])


def is_quantity(value: Any) -> bool:
    """Tell whether a value carries a unit, which taking its bare numbers would lose."""
    if _is_duration(value):
        return True
    if _library(value) == "brian2":
        return hasattr(value, "dim")
    return hasattr(type(value), "units") or hasattr(type(value), "unit") or _library(value) == "unyt"


def _is_duration(value: Any) -> bool:
    return isinstance(value, datetime.timedelta) or getattr(getattr(value, "dtype", None), "kind", "") == "m"


def in_unit(value: Any, unit: str) -> Numbers | None:
    """Return a quantity's numbers in a unit, or None if that has another dimension. "" is no unit."""
    library = _library(value)
    if library == "brian2":
        brian2 = importlib.import_module("brian2")
        target = getattr(brian2, "second" if unit == "s" else unit) if unit else 1
        quantity = value if isinstance(value, np.ndarray) else value[:]  # a monitor's variable is only a view
        return np.asarray(quantity / target, dtype=float) if brian2.have_same_dimensions(quantity, target) else None
    if library == "quantities":
        try:
            # Rescaling the unit alone keeps float32 and whole numbers from being rounded.
            return np.asarray(value.magnitude, dtype=float) * float(value.units.rescale(unit or "dimensionless"))
        except ValueError:
            return None
    if library == "pint":
        return np.asarray(value.m_as(unit), dtype=float) if value.is_compatible_with(unit) else None
    if _is_duration(value):
        duration = np.asarray(pd.Timedelta(value).to_numpy() if isinstance(value, datetime.timedelta) else value)
        return np.asarray(duration / np.timedelta64(1, unit)) if unit in ("s", "ms") else None  # type: ignore[call-overload]
    raise InputError(
        f"quantities of {library} are not known: convert this one, and give its number or text such as '20ms'",
        "bad-input",
    )


def convert(value: Any) -> tuple[Numbers, str]:
    """Return a quantity's numbers, and the unit that they are then in."""
    for unit in ("", *_UNITS):
        if (numbers := in_unit(value, unit)) is not None:
            return numbers, unit
    raise InputError(
        f"no parameter has the unit of {value!r:.60}: give one that converts to {', '.join(_UNITS)}",
        "bad-input",
    )


def seconds(times: Any) -> Numbers | None:
    """Return times in s, or None if they carry no unit. A list may have a unit on each item."""
    if isinstance(times, list | tuple) and any(is_quantity(time) for time in times[:1]):
        return np.array([seconds(time) for time in times], dtype=float)
    if not is_quantity(times):
        return None
    if (numbers := in_unit(times, "s")) is None and in_unit(times, "") is None:
        raise InputError(f"{times!r:.60} is given where times belong", "bad-input")
    return numbers
