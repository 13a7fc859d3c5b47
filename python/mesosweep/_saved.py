"""A recording as files that the starter can read, with what its objects say beyond those."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ._arguments import Arguments
from ._errors import InputError


@dataclass
class Saved:
    paths: list[str]
    neurons: Sequence[int] | None = None  # the numbers of all that were recorded, silent ones included
    observed: list[str] = field(default_factory=list)  # tables of intervals, for --observed
    excluded: list[str] = field(default_factory=list)  # and for --exclude


def save_columns(arguments: Arguments, **columns: Any) -> list[str]:
    path = arguments.new_file("columns.npz")
    arrays: dict[str, Any] = {name: np.asarray(values) for name, values in columns.items()}
    np.savez(path, **arrays)
    return [str(path)]


def save_table(arguments: Arguments, table: pd.DataFrame) -> list[str]:
    path = arguments.new_file("table.csv")
    table.to_csv(path, index=any(table.index.names), encoding="utf-8-sig")
    return [str(path)]


def save_trains(
    arguments: Arguments, trials: Sequence[Sequence[Any]], suffix: str, neurons: Sequence[int] | None = None
) -> Saved:
    """Save the spike times of each neuron in each trial. The suffix is "_s", or "" if their unit is not known."""
    if len({len(trial) for trial in trials}) > 1:
        raise InputError("the trials have different numbers of spike trains: give each the same neurons", "bad-input")
    trains = [np.asarray(train, dtype=float) for trial in trials for train in trial]
    if any(train.ndim != 1 for train in trains):
        raise InputError("each neuron's spike times must be a flat list or vector", "bad-input")
    neurons = range(len(trials[0])) if neurons is None else neurons
    trial, at = np.divmod(np.repeat(np.arange(len(trains)), [len(train) for train in trains]), max(len(neurons), 1))
    columns = {"neuron": np.asarray(neurons)[at], f"time{suffix}": np.concatenate([np.empty(0), *trains])}
    if len(trials) > 1:
        columns["trial"] = trial
    return Saved(save_columns(arguments, **columns), neurons)
