"""An exported folder, whose files are read when they are asked for."""

import html
import json
import os
import tempfile
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pandas as pd

from . import _plots
from ._errors import MesosweepError
from ._folder import Folder

if TYPE_CHECKING:
    # They take long to import, and matplotlib is optional.
    import xarray as xr
    from matplotlib.axes import Axes

# A label, a row number among the points, or None if there is only one.
Point = str | int | None
Signal = Literal["bold", "rate"]

_DEFAULT_TR = 2.0  # s; a recipe leaves it out
_TEXT_COLUMNS = ("label", "key", "population", "source", "with", "parameter", "choice", "signal", "region")
_INERT_MARK = r"^'(?='*(?:[-+=@\t\r#%]|//))"


def _read_csv(path: Path) -> pd.DataFrame:
    # Only an empty cell is unknown: a population may well be called NA, or 1.
    table = pd.read_csv(path, keep_default_na=False, na_values=[""], dtype=dict.fromkeys(_TEXT_COLUMNS, str))
    for name in table.columns.intersection(list(_TEXT_COLUMNS)):
        # The apostrophe that keeps a spreadsheet from running a name as a formula is no part of it.
        table[name] = table[name].str.replace(_INERT_MARK, "", regex=True)
    table.columns = table.columns.str.replace(_INERT_MARK, "", regex=True)
    return table


class Results:
    """The results of a command. In Jupyter they show as the report.

    Methods that concern one point take its label or its position in `labels`, unless it is the only one.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str],
        *,
        summary: pd.DataFrame | None = None,
        recording: Sequence[str] = (),
        scratch: "tempfile.TemporaryDirectory[str] | None" = None,
    ) -> None:
        self.folder = Path(folder).resolve()
        self.recording = "\n".join(recording)
        """How the recording was read, if the results come straight from `compare` or `fit`."""
        self._summary = summary
        self._scratch = scratch  # it is deleted along with this object
        self._files = Folder(self.folder)

    def __repr__(self) -> str:
        return f"<mesosweep.{type(self).__name__} in {self.folder}>"

    def _repr_html_(self) -> str | None:
        try:
            # The frame holds the page itself, since a notebook cannot load files from outside its own folder.
            page = html.escape(self._files.file("report.html").read_text(encoding="utf-8"))
        except (FileNotFoundError, MesosweepError):
            return None if self._summary is None else self._summary.to_html()
        return f'<iframe srcdoc="{page}" sandbox="allow-scripts" style="width:100%;height:700px;border:0"></iframe>'

    @property
    def report(self) -> Path:
        """The path of report.html."""
        return self._files.file("report.html")

    @property
    def summary(self) -> pd.DataFrame:
        """The columns of summary.csv, with a row for each point and population."""
        if self._summary is None:
            self._summary = _read_csv(self._files.file("summary.csv"))
        return self._summary

    def load_summary(self) -> Self:
        """Read the summary now, so that a later export to the same folder does not change it."""
        if (self.folder / "summary.csv").is_file():
            self._summary = self.summary
        return self

    def keep_files(self) -> None:
        """Hold on to the files for as long as these results exist, whatever is exported to their folder."""
        self._files.keep()

    @property
    def manifest(self) -> dict[str, Any]:
        """Where the results came from: each point's recipe, runs, warnings and checksums."""
        return self._files.manifest

    @property
    def labels(self) -> list[str]:
        """The labels of the points."""
        return list(self._points)

    @cached_property
    def _points(self) -> dict[str, dict[str, Any]]:
        return {point["label"]: point for point in self.manifest["points"]}

    @property
    def _colors(self) -> dict[str, str]:
        return dict(self.manifest.get("colors", {}))

    def _point(self, point: Point) -> dict[str, Any]:
        if point is None and len(self._points) == 1:
            point = 0
        if isinstance(point, int | np.integer):
            point = self.labels[point]
        if point not in self._points:
            raise KeyError(f"choose a point by its position, or by its label: {', '.join(self.labels[:10])}")
        return self._points[point]

    def _file(self, point: Point, name: str) -> Path:
        # simulate writes the files of its one point directly into the folder.
        alone = self.manifest["command"] == "simulate"
        return self._files.file(name if alone else f"points/{self._point(point)['label']}/{name}")

    def table(self, name: str, point: Point = None) -> pd.DataFrame:
        """Return a point's table, such as "spectrum", "histogram", "coherence", "trials", "fc", "fcd" or "spikes"."""
        return _read_csv(self._file(point, f"{name}.csv"))

    def rates(self, point: Point = None, source: str | None = None) -> "xr.DataArray":
        """Return rates in Hz by replica, population and time_s. They stay on the disk until they are used.

        The source is "sfp", "snn", "fp" or "recording", and by default the point's first engine.
        """
        import xarray as xr

        recipe = self._point(point)["recipe"]
        if not recipe["engines"]:
            raise ValueError("there are no rates: theory alone simulates nothing")
        source = source or recipe["engines"][0]
        alone = self.manifest["command"] == "simulate" and source in recipe["engines"]
        values = np.load(self._file(point, "rate.npy" if alone else f"rate_{source}.npy"), mmap_mode="r")
        coords = {
            "replica": np.arange(values.shape[0]),
            "population": [population["name"] for population in recipe["network"]["populations"]],
            "time_s": np.arange(values.shape[2]) * recipe["run"]["bin"] / 1000,
        }
        return xr.DataArray(values, coords, dims=list(coords), name=f"rate_{source}", attrs={"units": "Hz"})

    def _regions(self, point: Point) -> list[str]:
        populations = self._point(point)["recipe"]["network"]["populations"]
        regions = list(dict.fromkeys(population["region"] for population in populations if "region" in population))
        if not regions:
            raise ValueError("the network has no regions: give regions, or each population its region")
        return regions

    def bold(self, point: Point = None, source: str | None = None) -> "xr.DataArray":
        """Return the BOLD signals by replica, region and time_s. The source is by default the point's first engine."""
        import xarray as xr

        recipe, regions = self._point(point)["recipe"], self._regions(point)
        if not recipe["engines"]:
            raise ValueError("there are no BOLD signals: theory alone simulates nothing")
        source = source or recipe["engines"][0]
        values = np.load(self._file(point, f"bold_{source}.npy"))
        times = np.arange(1, values.shape[2] + 1) * recipe.get("tr_s", _DEFAULT_TR)
        coords = {"replica": np.arange(len(values)), "region": regions, "time_s": times}
        return xr.DataArray(values, coords, dims=list(coords), name=f"bold_{source}")

    def fc(self, point: Point = None, source: str | None = None, signal: Signal = "bold") -> pd.DataFrame:
        """Return the correlations between the regions as a matrix, which other calls take as ``fc``.

        The source is "sfp", "snn", "recording" or "linear", and by default the first that has the signal.
        """
        regions, pairs = self._regions(point), self.table("fc", point)
        pairs = _of_source(pairs[pairs["signal"] == signal], source, f"FC of the signal {signal!r}")
        return _symmetric(pairs, "region", "with", regions)

    def fcd(self, point: Point = None, source: str | None = None) -> pd.DataFrame:
        """Return the correlations between the FC in two windows of the BOLD signals, by the windows' middles in s."""
        pairs = _of_source(self.table("fcd", point), source, "FCD")
        return _symmetric(pairs, "time_s", "with_time_s", sorted({*pairs["time_s"], *pairs["with_time_s"]}))

    def spectrum(self, point: Point = None) -> "xr.Dataset":
        """Return a point's spectra by population, source and freq_hz: power, its 95% band, and normalised."""
        return self.table("spectrum", point).set_index(["population", "source", "freq_hz"]).to_xarray()

    def spectra(self) -> "xr.Dataset":
        """Return the spectra of all points that are done, along the further dimension label."""
        import xarray as xr

        done = [label for label, point in self._points.items() if point["status"] == "done"]
        return xr.concat([self.spectrum(label) for label in done], pd.Index(done, name="label"), join="outer")

    def plot_spectrum(self, point: Point = None, population: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw the normalised spectrum of each source, for the first population or the named one."""
        return _plots.spectrum(_of_population(self.table("spectrum", point), population), self._colors, ax)

    def plot_histogram(self, point: Point = None, population: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution of the rate."""
        return _plots.histogram(_of_population(self.table("histogram", point), population), self._colors, ax)

    def plot_coherence(self, point: Point = None, population: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw the coherence of a population with the others."""
        table = self.table("coherence", point)
        mirrored = table.rename(columns={"population": "with", "with": "population"})
        return _plots.coherence(_of_population(pd.concat([table, mirrored]), population), self._colors, ax)

    def plot_rates(
        self, point: Point = None, source: str | None = None, seconds: float = 1, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw the first seconds of every population's rate."""
        return _plots.rates(self.rates(point, source).isel(replica=0).sel(time_s=slice(0, seconds)), self._colors, ax)

    def plot_fc(
        self, point: Point = None, source: str | None = None, signal: Signal = "bold", ax: "Axes | None" = None
    ) -> "Axes":
        """Draw the matrix that `fc` returns."""
        return _plots.matrix(self.fc(point, source, signal), ax)

    def plot_summary(
        self, x: str, y: str | Sequence[str] = "distance_db", population: str | None = None, ax: "Axes | None" = None
    ) -> "Axes":
        """Draw columns of the summary against a swept parameter, with a line for each value of the other axes."""
        others = [axis["name"] for axis in self.manifest.get("axes", []) if axis["name"] != x]
        columns = [y] if isinstance(y, str) else list(y)
        return _plots.summary(_of_population(self.summary, population), x, columns, others, self._colors, ax)


class Fit(Results):
    """The answer of a fit, with the results of the point that validated it."""

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """The fitted values: parameter, value, and low and high of its 95% interval."""
        return _read_csv(self._files.file("fit.csv"))

    @property
    def network(self) -> Path:
        """The fitted model as a file, which other calls take as ``config``."""
        return self._files.file("fitted.yaml")

    def plot_spectrum(self, point: Point = None, population: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw the recording's spectrum in the bands that were fitted, with the fit and the spiking network.

        A fit to wanted values has no recording, and draws the spectra of the fitted network.
        """
        answer = json.loads(self._files.file("fit.json").read_bytes())
        if not answer.get("spectra"):
            return super().plot_spectrum(point, population, ax)
        bands = pd.concat(pd.json_normalize(s["bands"]).assign(population=s["population"]) for s in answer["spectra"])
        return _plots.fit(_of_population(bands, population), answer["method"], self._colors, ax)


def _of_population(table: pd.DataFrame, population: str | None) -> pd.DataFrame:
    names = list(table["population"].dropna().unique())
    if not names:
        raise ValueError("there is nothing to draw: the warnings of the run say why")
    if population is not None and population not in names:
        raise KeyError(f"there is no population {population!r} here: choose among {', '.join(names)}")
    return table[table["population"] == (population or names[0])]


def _of_source(table: pd.DataFrame, source: str | None, what: str) -> pd.DataFrame:
    names = list(table["source"].unique())
    if not names:
        raise ValueError(f"there is no {what}: the warnings of the run say why")
    if source is not None and source not in names:
        raise KeyError(f"the source {source!r} has no {what}: choose among {', '.join(names)}")
    return table[table["source"] == (source or names[0])]


def _symmetric(pairs: pd.DataFrame, row: str, column: str, labels: Sequence[Any]) -> pd.DataFrame:
    index = pd.Index(labels, name=row)
    rows, columns = index.get_indexer(pd.Index(pairs[row])), index.get_indexer(pd.Index(pairs[column]))
    values = np.eye(len(index))
    values[rows, columns] = values[columns, rows] = pairs["correlation"].to_numpy()
    return pd.DataFrame(values, index, index.rename(column))


def open(folder: str | os.PathLike[str]) -> Results:
    """Open a folder that mesosweep exported. Nothing is read until it is asked for."""
    return Fit(folder) if Path(folder, "fit.csv").is_file() else Results(folder)
