"""Saves recordings from Python's libraries as files whose columns and units the starter can read.

Objects are told apart by their attributes, so that none of those libraries has to be installed.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Arguments, as_text
from ._errors import InputError


@dataclass
class _Saved:
    """A recording's files, and what its objects say beyond them."""

    paths: list[str]
    neurons: int | None = None  # silent ones included
    window: tuple[float, float] | None = None  # s
    trace_bin: float | None = None  # ms


def recording_arguments(recording: Any, options: dict[str, Any], arguments: Arguments) -> list[str]:
    """Return the arguments that name a recording, and add what it knows to the options that are not given."""
    population = options.get("population")
    if isinstance(population, Mapping):
        options["population"] = {name: _neurons_or_label(value) for name, value in population.items()}
    if recording is None:
        return []

    if isinstance(recording, Mapping) and not isinstance(recording, np.lib.npyio.NpzFile):
        parts = {name: _save(part, arguments) for name, part in recording.items()}
        saved = list(parts.values())
        words = [f"--population={name}={path}" for name, part in parts.items() for path in part.paths]
        known: dict[str, Any] = {"recorded": {name: part.neurons for name, part in parts.items() if part.neurons}}
    else:
        saved = [_save(recording, arguments)]
        words = saved[0].paths
        # Once the neurons are shared out among populations, their number says nothing of any one.
        known = {"recorded": None if population else saved[0].neurons}

    if windows := [part.window for part in saved if part.window]:
        known["from_"], known["to"] = max(start for start, _ in windows), min(stop for _, stop in windows)
    known["trace_bin"] = next((part.trace_bin for part in saved if part.trace_bin), None)
    for name, value in known.items():
        if options.get(name) is None:
            options[name] = value
    return words


def _neurons_or_label(value: Any) -> str:
    if isinstance(value, slice):
        value = range(value.start or 0, value.stop, value.step or 1)
    if isinstance(value, range) and value.step == 1 and value:
        return f"{value[0]}-{value[-1]}"
    return as_text(value)


def _save(recording: Any, arguments: Arguments) -> _Saved:
    def has(*names: str) -> bool:
        return all(hasattr(recording, name) for name in names)

    if isinstance(recording, str | os.PathLike):
        return _Saved([os.path.abspath(recording)])
    if isinstance(recording, pd.DataFrame) and "spike_times" in recording and recording["spike_times"].dtype == object:
        return _save_trains([list(recording["spike_times"])], "time_s", arguments)  # NWB's units.to_dataframe()
    if isinstance(recording, pd.DataFrame | pd.Series):
        path = arguments.new_file("table.csv")
        recording.to_csv(path, index=any(recording.index.names), encoding="utf-8-sig")
        return _Saved([str(path)])
    if isinstance(recording, np.lib.npyio.NpzFile):
        return _Saved(_save_columns(arguments, **recording))
    if has("dims", "coords"):
        return _save_rates(recording, arguments)
    if has("source", "t_", "num_spikes"):  # Brian2's SpikeMonitor
        return _Saved(_save_columns(arguments, neuron=recording.i[:], time_s=recording.t_[:]), len(recording.source))
    if has("source", "t_", "rate_"):  # Brian2's PopulationRateMonitor
        return _Saved(_save_columns(arguments, time_s=recording.t_[:], rate_hz=recording.rate_[:]))
    if has("session_start_time", "units"):  # an NWB file
        return _save(recording.units, arguments)
    if has("get_unit_spike_times"):  # NWB's units table, which is always in seconds
        trains = [recording.get_unit_spike_times(unit) for unit in range(len(recording))]
        return _save_trains([trains], "time_s", arguments)
    if has("segments"):  # Neo's Block
        return _save_neo([segment.spiketrains for segment in recording.segments], arguments)
    if has("spiketrains"):  # Neo's Segment
        return _save_neo([recording.spiketrains], arguments)
    if has("t_start", "rescale"):  # Neo's SpikeTrain
        return _save_neo([[recording]], arguments)
    if isinstance(recording, np.ndarray) and recording.dtype != object:
        path = arguments.new_file("array.npy")
        np.save(path, np.ascontiguousarray(recording))
        return _Saved([str(path)])
    if has("__len__", "__getitem__") and len(recording) > 0:
        return _save_sequence(recording, arguments)
    raise InputError(
        f"this {type(recording).__name__} is empty or is no recording: "
        "give files, a table, an array, (neurons, times), "
        "a Brian2 monitor, Neo spike trains, an NWB units table, or a dict of these by population",
        "bad-input",
    )


def _save_sequence(items: Any, arguments: Arguments) -> _Saved:
    first = items[0]
    if hasattr(first, "t_start"):
        return _save_neo([items], arguments)
    if isinstance(first, str | os.PathLike | pd.DataFrame) or hasattr(first, "source"):
        parts = [_save(item, arguments) for item in items]
        sizes = {part.neurons for part in parts}
        if hasattr(first, "source") and len({id(item.source) for item in items}) > 1 and len(sizes) > 1:
            raise InputError(
                "these monitors record different groups: give a dict, as {'E': ..., 'I': ...}", "bad-input"
            )
        return _Saved([path for part in parts for path in part.paths], parts[0].neurons)
    if np.ndim(first) == 0:
        return _save(np.asarray(items, dtype=float), arguments)
    if isinstance(items, tuple) and len(items) == 2:
        (times,), column = _in_seconds_if_known([items[1]])
        return _Saved(_save_columns(arguments, neuron=first, **{column: times}))
    trains, column = _in_seconds_if_known(items)
    return _save_trains([trains], column, arguments)


def _in_seconds_if_known(trains: Sequence[Any]) -> tuple[list[Any], str]:
    """Return spike times and the name of their column, which has a unit only if they carry one."""
    if all(hasattr(train, "rescale") for train in trains):
        return [_seconds(train) for train in trains], "time_s"
    # Brian2 keeps times in seconds.
    return list(trains), "time_s" if all(str(getattr(train, "dim", "")) == "s" for train in trains) else "time"


def _seconds(quantity: Any) -> Any:
    return np.asarray(quantity.magnitude, dtype=float) * float(quantity.units.rescale("s").magnitude)


def _save_neo(trials: Sequence[Any], arguments: Arguments) -> _Saved:
    if not trials or not all(len(trial) for trial in trials):
        raise InputError("a Neo segment has no spike trains", "bad-input")
    starts = [max(float(_seconds(train.t_start)) for train in trial) for trial in trials]
    stops = [min(float(_seconds(train.t_stop)) for train in trial) for trial in trials]
    # Trials are aligned at their starts. A single one keeps its clock.
    origins = starts if len(trials) > 1 else [0.0]
    trains = [[_seconds(train) - origin for train in trial] for trial, origin in zip(trials, origins, strict=True)]
    saved = _save_trains(trains, "time_s", arguments)
    saved.window = (starts[0] - origins[0], min(stop - origin for stop, origin in zip(stops, origins, strict=True)))
    return saved


def _save_trains(trials: Sequence[Sequence[Any]], time_column: str, arguments: Arguments) -> _Saved:
    """Save the spike times of each neuron in each trial."""
    if len({len(trial) for trial in trials}) > 1:
        raise InputError("the trials have different numbers of spike trains: give each the same neurons", "bad-input")
    trains = [np.asarray(train, dtype=float) for trial in trials for train in trial]
    neurons = len(trials[0])
    trial, neuron = np.divmod(np.repeat(np.arange(len(trains)), [len(train) for train in trains]), max(neurons, 1))
    columns = {"neuron": neuron, time_column: np.concatenate([np.empty(0), *trains])}
    if len(trials) > 1:
        columns["trial"] = trial
    return _Saved(_save_columns(arguments, **columns), neurons)


def _save_rates(rates: Any, arguments: Arguments) -> _Saved:
    """Save rates in the form that Results.rates returns."""
    if "time_s" not in rates.dims or rates.sizes["time_s"] < 2:
        raise InputError("a DataArray of rates needs the dimension time_s, with two values or more", "bad-input")
    missing = [dim for dim in ("replica", "population") if dim not in rates.dims]
    path = arguments.new_file("rates.npy")
    np.save(path, np.ascontiguousarray(rates.expand_dims(missing).transpose("replica", "population", "time_s")))
    return _Saved([str(path)], trace_bin=round(1000 * float(rates["time_s"][1] - rates["time_s"][0]), 9))


def _save_columns(arguments: Arguments, **columns: Any) -> list[str]:
    path = arguments.new_file("columns.npz")
    arrays: dict[str, Any] = {name: np.asarray(values) for name, values in columns.items()}
    np.savez(path, **arrays)
    return [str(path)]
