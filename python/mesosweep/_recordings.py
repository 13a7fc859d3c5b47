"""Turns a recording from any of Python's libraries into the starter's arguments.

Objects are told apart by their attributes, so that none of those libraries has to be installed.
"""

import operator
import os
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from . import _brian2, _neo, _nwb, _xarray
from ._arguments import Arguments, as_text
from ._errors import InputError
from ._quantities import in_unit, is_quantity, seconds
from ._saved import Saved, save_columns, save_table, save_trains


def recording_arguments(recording: Any, options: dict[str, Any], arguments: Arguments) -> list[str]:
    """Return the arguments that name a recording, and add what it knows to the options that are not given."""
    words = [
        f"--{flag}={text}"
        for flag in ("observed", "exclude")
        for text in _intervals(options.pop(flag, None), arguments)
    ]
    parts: dict[Any, Saved] = {}  # by population, or under None
    if isinstance(recording, Mapping) and not _is_one_recording(recording):
        parts = {name: _save(part, options, arguments) for name, part in recording.items()}
    elif recording is not None:
        parts = {None: _save(recording, options, arguments)}
    for name, part in parts.items():
        owner = "" if name is None else f"{name}="
        words += [path if name is None else f"--population={owner}{path}" for path in part.paths]
        words += [f"--observed={owner}{path}" for path in part.observed]
        words += [f"--exclude={path}" for path in part.excluded]

    population = options.get("population")
    if options.get("recorded") is None:
        options["recorded"] = _recorded(parts, population)
    if isinstance(population, Mapping):
        options["population"] = {name: _neurons_or_label(value) for name, value in population.items()}
    return words


def _is_one_recording(recording: Mapping[Any, Any]) -> bool:
    """Tell an archive, or each neuron's times under its number, from recordings under their populations."""
    return isinstance(recording, np.lib.npyio.NpzFile) or all(
        isinstance(key, Integral) and isinstance(times, np.ndarray | list) and all(np.ndim(t) == 0 for t in times[:1])
        for key, times in recording.items()
    )


def _recorded(parts: Mapping[Any, Saved], population: Any) -> int | dict[str, int] | None:
    """Return how many neurons were recorded, if the objects say so: in all, or of each population."""
    if None not in parts:
        return {name: len(part.neurons) for name, part in parts.items() if part.neurons}
    neurons = parts[None].neurons
    if not neurons or not population:
        return len(neurons) if neurons else None
    if not isinstance(population, Mapping):
        return None
    chosen = {name: _as_range(value) for name, value in population.items() if not isinstance(value, str | os.PathLike)}
    counts = {name: int(np.isin(neurons, own).sum()) for name, own in chosen.items()}
    return {name: count for name, count in counts.items() if count}


def _as_range(value: Any) -> Any:
    return range(value.start or 0, value.stop, value.step or 1) if isinstance(value, slice) else value


def _neurons_or_label(value: Any) -> str:
    value = _as_range(value)
    if isinstance(value, range) and value.step == 1 and value:
        return f"{value[0]}-{value[-1]}"
    return as_text(value)


def _intervals(value: Any, arguments: Arguments) -> list[str]:
    """Return the flag's value for text, a path, a table, or pairs of a start and a stop."""
    if value is None:
        return []
    if isinstance(value, pd.DataFrame):
        return save_table(arguments, value)
    if isinstance(value, str | os.PathLike):
        return [os.fspath(value)]
    if not all(isinstance(pair, tuple | list) or np.ndim(pair) == 1 for pair in value):
        raise InputError("give intervals as pairs of a start and a stop, as [(0, 5), (7, 12)]", "bad-input")
    return [",".join(":".join(map(as_text, pair)) for pair in value)]


def _save(recording: Any, options: Mapping[str, Any], arguments: Arguments) -> Saved:
    if isinstance(recording, str | os.PathLike):
        return Saved([os.path.abspath(recording)])
    if _nwb.is_nwb(recording):
        return _nwb.save_units(arguments, recording, in_seconds=options.get("time_unit") is None)
    if isinstance(recording, pd.DataFrame | pd.Series):
        return Saved(save_table(arguments, pd.DataFrame(recording)))
    if isinstance(recording, np.lib.npyio.NpzFile):
        return Saved(save_columns(arguments, **recording))
    if isinstance(recording, Mapping) and recording and _is_one_recording(recording):
        return _save_trains(list(recording.values()), arguments, [int(neuron) for neuron in recording])
    if hasattr(recording, "dims") and hasattr(recording, "coords"):
        return _xarray.save_rates(arguments, recording)
    if _brian2.is_monitor(recording):
        return _brian2.save_monitor(arguments, recording)
    if (trials := _neo.trials_of(recording)) is not None:
        return _neo.save_trials(arguments, trials)
    if is_quantity(recording):
        return _save_vectors({"value": recording}, arguments)
    if isinstance(recording, np.ndarray) and recording.dtype != object:
        path = arguments.new_file("array.npy")
        np.save(path, np.ascontiguousarray(recording))
        return Saved([str(path)])
    if not isinstance(recording, Mapping) and hasattr(recording, "__getitem__") and operator.length_hint(recording):
        return _save_sequence(recording, options, arguments)
    raise InputError(
        f"this {type(recording).__name__} is empty or is no recording: "
        "give files, a table, an array, (neurons, times), "
        "a Brian2 monitor, Neo spike trains, an NWB units table, or a dict of these by population",
        "bad-input",
    )


def _save_sequence(items: Any, options: Mapping[str, Any], arguments: Arguments) -> Saved:
    first = items[0]
    if all(_brian2.is_monitor(item) for item in items):
        return _brian2.save_monitors(arguments, items, bool(options.get("trials")), bool(options.get("pool")))
    if all(isinstance(item, str | os.PathLike | pd.DataFrame) for item in items):
        parts = [_save(item, options, arguments) for item in items]
        if any(part.observed for part in parts) or len({len(part.neurons or ()) for part in parts}) > 1:
            raise InputError("these tables of units cannot be joined: give one at a time", "bad-input")
        return Saved([path for part in parts for path in part.paths], None if options.get("pool") else parts[0].neurons)
    try:
        if np.ndim(first) == 0:
            times = seconds(list(items))
            if times is not None:
                return Saved(save_columns(arguments, time_s=times))
            return _save(np.asarray(items, dtype=float), options, arguments)
        if isinstance(items, tuple) and len(items) == 2:
            return _save_vectors({"neuron": first, "time": items[1]}, arguments)
        return _save_trains(items, arguments)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"this list is no recording, or mixes several kinds: {error}", "bad-input") from error


def _save_vectors(vectors: Mapping[str, Any], arguments: Arguments) -> Saved:
    """Save vectors under the given names, or else as the times or rates that their units show them to be."""
    columns = {}
    for name, vector in vectors.items():
        if is_quantity(vector) and (rates := in_unit(vector, "Hz")) is not None:
            columns["rate_hz"] = rates
        elif (times := seconds(vector)) is not None:
            columns["time_s"] = times
        else:
            columns["neuron" if "time_s" in columns else name] = vector
    if len(columns) < len(vectors) or any(np.ndim(vector) != 1 for vector in columns.values()):
        raise InputError("give (neurons, times), (times, rates), or a list with each neuron's times", "bad-input")
    return Saved(save_columns(arguments, **columns))


def _save_trains(trains: Sequence[Any], arguments: Arguments, neurons: Sequence[int] | None = None) -> Saved:
    converted = [seconds(train) if len(train) else np.empty(0) for train in trains]
    have_units = {times is not None for times in converted if times is None or len(times)}
    if len(have_units) > 1:
        raise InputError("only some of the spike trains carry a unit: give it to all, or to none", "bad-input")
    if have_units == {True}:
        return save_trains(arguments, [converted], "_s", neurons)
    return save_trains(arguments, [trains], "", neurons)
