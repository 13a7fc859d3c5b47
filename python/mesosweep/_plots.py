"""The standard figures, drawn from the exported tables."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

# The colour of each source, as the manifest has it from the report.
Colors = Mapping[str, str]

# Theory lies on top of the noisy curves.
_STYLES: dict[str, dict[str, Any]] = {
    "sfp": {"label": "SFP"},
    "snn": {"label": "spiking network"},
    "fp": {"label": "infinite network"},
    "linear": {"label": "linear theory", "linestyle": "--", "zorder": 3},
    "linear-white": {"label": "linear theory, white closure", "linestyle": "--", "zorder": 3},
}


def _style(source: object, colors: Colors) -> dict[str, Any]:
    style = {"linewidth": 1, "label": source, **_STYLES.get(str(source), {})}
    if str(source) in colors:
        style["color"] = colors[str(source)]
    return style


def _axes(ax: "Axes | None", xlabel: str, ylabel: str) -> "Axes":
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return ax


def _in_bands(rows: pd.DataFrame, column: str) -> tuple[pd.Series, pd.Series]:
    """Average over narrow bands, without which noise would fill the right of a logarithmic axis."""
    bands_per_decade = 60
    means = rows[["freq_hz", column]].groupby(np.ceil(bands_per_decade * np.log10(rows["freq_hz"].to_numpy()))).mean()
    return means["freq_hz"], means[column]


def spectrum(table: pd.DataFrame, colors: Colors, ax: "Axes | None") -> "Axes":
    ax = _axes(ax, "frequency (Hz)", "normalised power")
    for source, rows in table.groupby("source", sort=False):
        ax.loglog(*_in_bands(rows, "normalised"), **_style(source, colors))
    ax.legend(frameon=False)
    return ax


def fit(bands: pd.DataFrame, method: str, colors: Colors, ax: "Axes | None") -> "Axes":
    ax = _axes(ax, "frequency (Hz)", "power (Hz²/Hz)")
    freq, data = bands["freq_hz"], bands["data.value"]
    errors = [data - bands["data.low"], bands["data.high"] - data]
    recording = _style("recording", colors)
    (markers,) = ax.loglog(freq, data, "o", markersize=4, markerfacecolor="none", **recording)
    ax.errorbar(freq, data, errors, fmt="none", ecolor=markers.get_color(), linewidth=0.6)
    if "snn" in bands:
        ax.loglog(freq, bands["snn"], **_style("snn", colors))
    fitted = _style(method, colors)
    (line,) = ax.loglog(freq, bands["model.value"], **fitted | {"label": f"fit ({fitted['label']})"})
    ax.fill_between(freq, bands["model.low"], bands["model.high"], color=line.get_color(), alpha=0.2, linewidth=0)
    ax.legend(frameon=False)
    return ax


def histogram(table: pd.DataFrame, colors: Colors, ax: "Axes | None") -> "Axes":
    ax = _axes(ax, "rate (Hz)", "density (1/Hz)")
    for source, rows in table.groupby("source", sort=False):
        ax.stairs(
            rows["density_per_hz"], [*rows["rate_low_hz"], rows["rate_high_hz"].iloc[-1]], **_style(source, colors)
        )
    ax.legend(frameon=False)
    return ax


def coherence(table: pd.DataFrame, colors: Colors, ax: "Axes | None") -> "Axes":
    ax = _axes(ax, "frequency (Hz)", f"coherence of {table['population'].iloc[0]}")
    for (other, source), rows in table.groupby(["with", "source"], sort=False):
        style = _style(source, colors)
        style["label"] = f"with {other}, {style['label']}"
        if table["with"].nunique() > 1:
            style.pop("color", None)
        ax.semilogx(*_in_bands(rows, "coherence"), **style)
    ax.legend(frameon=False)
    return ax


def rates(traces: "xr.DataArray", colors: Colors, ax: "Axes | None") -> "Axes":
    ax = _axes(ax, "time (s)", "rate (Hz)")
    # Where there are several populations, the colours must tell those apart.
    color = colors.get(str(traces.name).removeprefix("rate_")) if len(traces) == 1 else None
    for trace in traces:
        ax.plot(trace["time_s"], trace, linewidth=0.6, color=color, label=trace["population"].item())
    if len(traces) > 1:
        ax.legend(frameon=False)
    return ax


def matrix(correlations: pd.DataFrame, ax: "Axes | None") -> "Axes":
    most_named = 16
    ax, size = _axes(ax, "region", "region"), len(correlations)
    # The ones of the diagonal would take up the scale of colours.
    image = ax.imshow(np.where(np.eye(size, dtype=bool), np.nan, correlations), interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, label="correlation")
    if size <= most_named:
        ax.set_xticks(range(size), correlations.columns, rotation=90, parse_math=False)
        ax.set_yticks(range(size), correlations.index, parse_math=False)
    return ax


def summary(
    table: pd.DataFrame, x: str, columns: Sequence[str], others: list[str], colors: Colors, ax: "Axes | None"
) -> "Axes":
    ax = _axes(ax, x, ", ".join(columns))
    for _, rows in table.sort_values(x).groupby(others or np.zeros(len(table)), dropna=False):
        where = [f"{name} = {rows[name].iloc[0]}" for name in others]
        for column in columns:
            color = None if others else _color_of_column(column, columns, colors)
            ax.plot(rows[x], rows[column], marker="o", color=color, label=", ".join([column, *where]))
    if len(ax.lines) > 1:
        ax.legend(frameon=False)
    return ax


def _color_of_column(column: str, columns: Sequence[str], colors: Colors) -> str | None:
    """Return the colour of the column's source, if every column belongs to a source of its own."""
    sources = {name: next((word for word in name.split("_") if word in colors), None) for name in columns}
    if None in sources.values() or len(set(sources.values())) < len(columns):
        return None
    return colors[str(sources[column])]
