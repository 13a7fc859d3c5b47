"""The standard figures, drawn from the exported tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

# Each source looks the same in every figure, and theory lies on top of the noisy curves.
_STYLES: dict[str, dict[str, Any]] = {
    "sfp": {"label": "SFP", "color": "#0072b2"},
    "snn": {"label": "spiking network", "color": "#d55e00"},
    "recording": {"label": "recording", "color": "#009e73"},
    "fp": {"label": "infinite network", "color": "#cc79a7"},
    "linear": {"label": "linear theory", "color": "black", "linestyle": "--", "zorder": 3},
}


def _style(source: object) -> dict[str, Any]:
    return {"linewidth": 1, **_STYLES.get(str(source), {"label": source})}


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


def spectrum(table: pd.DataFrame, ax: "Axes | None") -> "Axes":
    ax = _axes(ax, "frequency (Hz)", "normalised power")
    for source, rows in table.groupby("source", sort=False):
        ax.loglog(*_in_bands(rows, "normalised"), **_style(source))
    ax.legend(frameon=False)
    return ax


def histogram(table: pd.DataFrame, ax: "Axes | None") -> "Axes":
    ax = _axes(ax, "rate (Hz)", "density (1/Hz)")
    for source, rows in table.groupby("source", sort=False):
        ax.stairs(rows["density_per_hz"], [*rows["rate_low_hz"], rows["rate_high_hz"].iloc[-1]], **_style(source))
    ax.legend(frameon=False)
    return ax


def coherence(table: pd.DataFrame, ax: "Axes | None") -> "Axes":
    ax = _axes(ax, "frequency (Hz)", f"coherence of {table['population'].iloc[0]}")
    for (other, source), rows in table.groupby(["with", "source"], sort=False):
        style = _style(source)
        style["label"] = f"with {other}, {style['label']}"
        if table["with"].nunique() > 1:
            style.pop("color", None)
        ax.semilogx(*_in_bands(rows, "coherence"), **style)
    ax.legend(frameon=False)
    return ax


def rates(traces: "xr.DataArray", ax: "Axes | None") -> "Axes":
    ax = _axes(ax, "time (s)", "rate (Hz)")
    for trace in traces:
        ax.plot(trace["time_s"], trace, linewidth=0.6, label=trace["population"].item())
    if len(traces) > 1:
        ax.legend(frameon=False)
    return ax


def summary(table: pd.DataFrame, x: str, columns: Sequence[str], others: list[str], ax: "Axes | None") -> "Axes":
    ax = _axes(ax, x, ", ".join(columns))
    for _, rows in table.sort_values(x).groupby(others or np.zeros(len(table)), dropna=False):
        where = [f"{name} = {rows[name].iloc[0]}" for name in others]
        for column in columns:
            ax.plot(rows[x], rows[column], marker="o", label=", ".join([column, *where]))
    if len(ax.lines) > 1:
        ax.legend(frameon=False)
    return ax
