"""Brian2's monitors of spikes and of population rates."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ._arguments import Arguments
from ._errors import InputError
from ._saved import Saved, save_columns


def is_monitor(value: Any) -> bool:
    return hasattr(value, "source") and hasattr(value, "t_") and (_has_spikes(value) or hasattr(value, "rate_"))


def _has_spikes(monitor: Any) -> bool:
    return hasattr(monitor, "num_spikes")


def save_monitor(arguments: Arguments, monitor: Any, first: int = 0) -> Saved:
    """Save a monitor, with the neurons of its group or subgroup numbered from first."""
    if _has_spikes(monitor):
        paths = save_columns(arguments, neuron=np.asarray(monitor.i[:]) + first, time_s=monitor.t_[:])
    else:
        paths = save_columns(arguments, time_s=monitor.t_[:], rate_hz=monitor.rate_[:])
    return Saved(paths, range(first, first + len(monitor.source)))


def save_monitors(arguments: Arguments, monitors: Sequence[Any], are_trials: bool, pool: bool) -> Saved:
    """Save monitors that are each a trial, or that together record one population."""
    if are_trials or len(monitors) == 1:
        if len({len(monitor.source) for monitor in monitors}) > 1:
            raise InputError("the trials have different numbers of neurons: give each the same", "bad-input")
        parts = [save_monitor(arguments, monitor) for monitor in monitors]
        return Saved([path for part in parts for path in part.paths], parts[0].neurons)
    ranges = _neurons_of(monitors, pool)
    neurons = sorted(set().union(*ranges))
    if any(_has_spikes(monitor) for monitor in monitors):
        parts = [save_monitor(arguments, monitor, own.start) for monitor, own in zip(monitors, ranges, strict=True)]
        return Saved([path for part in parts for path in part.paths], neurons)
    times = monitors[0].t_[:]
    if len(neurons) < sum(map(len, ranges)) or not all(np.array_equal(monitor.t_[:], times) for monitor in monitors):
        raise InputError(
            "these rate monitors share neurons or differ in their times: give one, or trials=True if each is a trial",
            "ambiguous-recording",
        )
    rate = np.average([monitor.rate_[:] for monitor in monitors], axis=0, weights=[len(own) for own in ranges])
    return Saved(save_columns(arguments, time_s=times, rate_hz=rate), neurons)


def _neurons_of(monitors: Sequence[Any], pool: bool) -> list[range]:
    """Return each monitor's neurons, as their whole group numbers them. Further groups continue the count."""
    firsts: dict[int, int] = {}  # by group
    total, ranges = 0, []
    for monitor in monitors:
        part = monitor.source
        group = part.source if type(part).__name__ == "Subgroup" else part
        if group.id not in firsts:
            firsts[group.id], total = total, total + len(group)
        first = firsts[group.id] + int(getattr(part, "start", 0))
        ranges.append(range(first, first + len(part)))
    if len(firsts) > 1 and not pool:
        raise InputError(
            "these monitors record different groups. If they are populations, give a dict, as {'E': ..., 'I': ...}; "
            "if they are trials, give trials=True; if they are parts of one population, give pool=True",
            "ambiguous-recording",
        )
    return ranges
