"""The starter's commands as functions."""

import os
import tempfile
import weakref
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, Unpack

import pandas as pd

from ._arguments import Arguments, as_text
from ._errors import MesosweepError
from ._options import Options, Value
from ._process import Output, execute
from ._recordings import recording_arguments
from ._results import Fit, Results

# Text such as "0:5,7:12", pairs of a start and a stop, or a table of them.
Intervals = str | os.PathLike[str] | Iterable[Iterable[Value]] | pd.DataFrame


class TheoryOptions(Options, total=False):
    """The flags of the theory commands."""

    freq: Value
    count: int
    pole: int


class SweepOptions(Options, total=False):
    """The flags of sweep."""

    window: int
    serve: str


class RecordingOptions(Options, total=False):
    """The flags of the commands that read a recording."""

    columns: Value
    time_unit: Value
    population: Mapping[str, Any]
    recorded: int | Mapping[str, int]
    trials: bool
    pool: bool
    clusters: str | Sequence[str]
    observed: Intervals
    exclude: Intervals
    from_: Value
    to: Value
    trace_bin: Value


class FitOptions(RecordingOptions, total=False):
    """The flags of fit."""

    source: str
    window: int
    serve: str


def _call(words: list[str], options: Mapping[str, Any], progress: bool | None, recording: Any = None) -> Output:
    options = dict(options)
    with tempfile.TemporaryDirectory(prefix="mesosweep-") as folder:
        arguments = Arguments(Path(folder))
        files = recording_arguments(recording, options, arguments)
        return execute([*words, *files, *arguments.flags(options)], progress)


def _frame_of(output: Output) -> pd.DataFrame:
    frame = pd.DataFrame(output.rows)
    # A column without any value is NaN, as it would be in summary.csv, and not None.
    return frame.astype({name: float for name in frame.columns if frame[name].isna().all()})


def _folder_of(output: Output) -> Path:
    if output.folder is None:
        raise MesosweepError("the command exported nothing: use mesosweep.run for dry_run and detach")
    return output.folder


def run(*words: str, progress: bool | None = None, **options: Any) -> pd.DataFrame:
    """Run any command and return its rows, as in ``run("status", "size")`` or ``run("sweep", dry_run=True)``."""
    return _frame_of(_call(list(words), options, progress))


def theory(question: str = "neuron", **options: Unpack[TheoryOptions]) -> pd.DataFrame:
    """Ask mean-field theory a question at every point of a grid.

    The questions are the commands under ``starter theory``, such as "neuron", "spectrum",
    "stability", "fixed_points", "correlation", "bifurcations", "boundary" and "sensitivity".

    >>> theory("stability", kj=np.linspace(5, 12, 1000))
    """
    return run("theory", question.replace("_", "-"), **options)


def simulate(
    engine: Literal["sfp", "snn", "fp"] = "sfp", *, progress: bool | None = None, **options: Unpack[Options]
) -> Results:
    """Run one engine at one point. Without ``out``, the files last as long as the results do.

    >>> simulate("snn", kj=10, n=1000, duration=10).rates()
    """
    scratch = None if options.get("out") else tempfile.TemporaryDirectory(prefix="mesosweep-")
    folder = scratch.name if scratch else as_text(options["out"])
    output = _call(["simulate"], {**options, "engine": engine, "out": folder}, progress)
    return Results(folder, summary=_frame_of(output), scratch=scratch)


# The results that are still in use, each with what chose its folder.
_sweeps: weakref.WeakKeyDictionary[Results, str] = weakref.WeakKeyDictionary()


def _home_of(options: Mapping[str, Any]) -> str:
    """Return what chooses a sweep's folder, or "" if that is named after its points and so is its own."""
    config = options.get("config")  # a file may hold a name
    named = options.get("out") or options.get("name") or (config.get("name") if isinstance(config, Mapping) else config)
    return str(named or "")


def sweep(*, progress: bool | None = None, **options: Unpack[SweepOptions]) -> Results:
    """Run a campaign, in which every list or array is an axis of the grid.

    An interrupt saves a checkpoint, and the same call then continues from it.

    >>> sweep(kj=[5, 10], n=1000, duration=20).summary
    """
    home = _home_of(options)
    for earlier, earlier_home in list(_sweeps.items()):
        if home and home == earlier_home:
            earlier.keep_files()
    results = Results(_folder_of(_call(["sweep"], options, progress))).load_summary()
    _sweeps[results] = home
    return results


def compare(recording: Any = None, *, progress: bool | None = None, **options: Unpack[RecordingOptions]) -> Results:
    """Set a recording against theory and the SFP of one model or of several.

    The recording may be a file or a list of them; Brian2 monitors; Neo spike trains, Segments or a
    Block of trials; an NWB file or its units; a DataFrame or an array, read as the same file would be; a
    tuple of neurons and times; a list of each neuron's times; or a dict of these by population.

    >>> compare({"E": excitatory_spikes, "I": inhibitory_spikes}, network="network.yaml", from_=0.5)
    """
    output = _call(["compare"], options, progress, recording)
    return Results(_folder_of(output), recording=output.recording).load_summary()


def fit(
    recording: Any = None,
    *,
    free: Mapping[str, tuple[Value, Value] | str],
    want: Mapping[str, Value] | None = None,
    progress: bool | None = None,
    **options: Unpack[FitOptions],
) -> Fit:
    """Fit the free parameters, each between its two bounds, to a recording, an ``fc`` or wanted values.

    The recording may be anything that `compare` takes.

    >>> fit(monitor, n=1000, free={"kj": (0, 12), "delay-min": (0.5, 5)}).parameters
    >>> fit(free={"kj": (0, 12)}, want={"peak": 18})
    """
    bounds = {name: ends if isinstance(ends, str) else ":".join(map(as_text, ends)) for name, ends in free.items()}
    output = _call(["fit"], {**options, "free": bounds, "want": want}, progress, recording)
    return Fit(_folder_of(output), recording=output.recording).load_summary()
