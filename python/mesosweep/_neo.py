"""Neo's spike trains, segments and blocks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Arguments
from ._errors import InputError
from ._quantities import seconds
from ._saved import Saved, save_table, save_trains


def trials_of(recording: Any) -> list[Any] | None:
    """Return the spike trains of each trial, or None if the recording is not Neo's."""
    if hasattr(recording, "segments"):  # a Block
        return [segment.spiketrains for segment in recording.segments]
    if hasattr(recording, "spiketrains"):  # a Segment
        return [recording.spiketrains]
    if _is_train(recording):
        return [[recording]]
    is_list = isinstance(recording, list | tuple) or type(recording).__name__ in ("SpikeTrainList", "ObjectList")
    if not is_list or len(recording) == 0 or trials_of(recording[0]) is None:
        return None
    if all(_is_train(item) for item in recording):
        return [recording]
    parts = [trials_of(item) for item in recording]
    if any(part is None for part in parts):
        raise InputError("this list mixes Neo's objects with others", "bad-input")
    return [trial for part in parts for trial in part or []]


def _is_train(value: Any) -> bool:
    return any(kind.__name__ == "SpikeTrain" for kind in type(value).__mro__)


def save_trials(arguments: Arguments, trials: Sequence[Any]) -> Saved:
    """Save each train with the interval from its t_start to its t_stop."""
    if not trials or not all(len(trial) for trial in trials):
        raise InputError("a Neo segment has no spike trains", "bad-input")
    trains, intervals = [], []
    for number, trial in enumerate(trials):
        ends = np.array([seconds([train.t_start, train.t_stop]) for train in trial])
        # Trials are aligned at their starts. A single one keeps its clock.
        origin = ends[:, 0].min() if len(trials) > 1 else 0.0
        trains.append([np.asarray(seconds(train)) - origin for train in trial])
        intervals += [(number, neuron, *interval) for neuron, interval in enumerate(ends - origin)]
    saved = save_trains(arguments, trains, "_s")
    table = pd.DataFrame(intervals, columns=["trial", "neuron", "start_s", "stop_s"])
    if len(shared := table.drop(columns="neuron").drop_duplicates()) == len(trials):
        table = shared
    saved.observed = save_table(arguments, table if len(trials) > 1 else table.drop(columns="trial"))
    return saved
