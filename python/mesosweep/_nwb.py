"""The units of an NWB file, with the intervals in which they were observed."""

from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Arguments
from ._errors import InputError
from ._saved import Saved, save_table, save_trains


def is_nwb(recording: Any) -> bool:
    if isinstance(recording, pd.DataFrame):  # what units.to_dataframe() returns
        return "spike_times" in recording and recording["spike_times"].dtype == object
    return hasattr(recording, "session_start_time") or hasattr(recording, "get_unit_spike_times")


def save_units(arguments: Arguments, recording: Any, in_seconds: bool) -> Saved:
    """Save a file's units, its table of them, or that table as a DataFrame. They are numbered by their rows."""
    session, units = _session_and_units(recording)
    columns = list(units.columns) if isinstance(units, pd.DataFrame) else getattr(units, "colnames", ())
    if "spike_times" not in columns or len(units) == 0:
        raise InputError("the NWB file has no units with spike_times: give one whose spikes are sorted", "bad-input")

    def column(name: str) -> list[Any]:
        return list(units[name] if isinstance(units, pd.DataFrame) else units[name][:])

    neurons = list(range(len(units)))
    if "quality" in columns:  # as in a sorter's folder, these clusters are not single neurons
        neurons = [row for row, label in enumerate(column("quality")) if str(label).lower() not in ("noise", "mua")]
    times, suffix = column("spike_times"), "_s" if in_seconds else ""
    saved = save_trains(arguments, [[times[neuron] for neuron in neurons]], suffix, neurons)
    ends = [f"start{suffix}", f"stop{suffix}"]
    if "obs_intervals" in columns:
        intervals = column("obs_intervals")
        # A unit without any is listed with an empty one.
        rows = [
            (neuron, *interval)
            for neuron in neurons
            for interval in (np.reshape(intervals[neuron], (-1, 2)).tolist() or [(0, 0)])
        ]
        if any(stop > start for _, start, stop in rows):
            saved.observed = save_table(arguments, pd.DataFrame(rows, columns=["neuron", *ends]))
    invalid = getattr(session, "invalid_times", None)
    if invalid is not None and len(invalid) > 0:
        table = pd.DataFrame(np.c_[invalid["start_time"][:], invalid["stop_time"][:]], columns=ends)
        saved.excluded = save_table(arguments, table)
    return saved


def _session_and_units(recording: Any) -> tuple[Any, Any]:
    if isinstance(recording, pd.DataFrame):
        return None, recording
    if hasattr(recording, "session_start_time"):
        return recording, recording.units
    return recording.get_ancestor("NWBFile"), recording
