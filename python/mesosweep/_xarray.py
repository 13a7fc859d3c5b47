"""Rates in the form that Results.rates returns."""

from typing import Any

import numpy as np

from ._arguments import Arguments
from ._errors import InputError
from ._saved import Saved, save_columns

_DIMENSIONS = ("replica", "population", "time_s")


def save_rates(arguments: Arguments, rates: Any) -> Saved:
    """Save a DataArray as a table, in which the starter finds each population by its name."""
    if not hasattr(rates, "dtype") or "time_s" not in rates.coords or not {"time_s"} <= {*rates.dims} <= {*_DIMENSIONS}:
        raise InputError(
            "rates from xarray must be a DataArray with the coordinate time_s, "
            "and with no other dimensions than replica and population",
            "bad-input",
        )
    is_named = "population" in rates.coords or rates.sizes.get("population", 1) > 1
    rates = rates.expand_dims([dim for dim in _DIMENSIONS if dim not in rates.dims]).transpose(*_DIMENSIONS)
    values = np.asarray(rates)
    # NaN fills a population that was not recorded, and the end of a short trial.
    is_kept = np.logical_or.accumulate(~np.isnan(values[..., ::-1]), axis=-1)[..., ::-1]

    def column(labels: Any, axis: int) -> Any:
        return np.broadcast_to(np.expand_dims(labels, tuple({0, 1, 2} - {axis})), values.shape)[is_kept]

    columns = {
        "time_s": column(np.asarray(rates["time_s"]), 2),
        f"rate ({rates.attrs.get('units', 'Hz')})": values[is_kept],
    }
    if len(values) > 1:
        columns["trial"] = column(np.arange(len(values), dtype=np.int32), 0)
    if is_named:
        columns["population"] = column(np.array([str(name) for name in rates["population"].values]), 1)
    return Saved(save_columns(arguments, **columns))
