"""Turns keywords into the starter's flags, and dicts and tables into the files that it reads."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._errors import InputError
from ._quantities import convert, is_quantity

# These flags are repeated, with NAME=VALUE, for the items of a dict.
_REPEATED = ("set", "population", "recorded", "free", "want")
# Systems limit a command line, Windows to 32,000 characters. Longer lists go into the file of settings.
_MAX_FLAG_LENGTH = 25_000


class Arguments:
    """A command line in the making. The files that it names lie in ``folder``."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files = 0
        self._has_regions = False

    def new_file(self, name: str) -> Path:
        self._files += 1
        return self._folder / f"{self._files}-{name}"

    def flags(self, options: Mapping[str, Any]) -> list[str]:
        flags: list[str] = []
        # Blocks such as populations=[...] have no flag, so they join the file of settings.
        blocks: dict[str, Any] = {}
        config = options.get("config")
        self._has_regions = any(_names_regions(part) for part in (options, config, options.get("network")))
        for keyword, given in options.items():
            name = keyword.rstrip("_").replace("_", "-")
            if given is None or name == "config":
                continue
            value = given if name in ("points", "fc") else self._tables_as_files(name, given)
            if name in _REPEATED:
                flags += [f"--{name}={item}" for item in _items(value)]
            elif name == "points" and not _is_path(value):
                flags.append(f"--points={self._points_file(value)}")
            elif name == "fc" and not _is_path(value):
                flags.append(f"--fc={self._measured_fc_file(value)}")
            elif name == "network" and not _is_path(value):
                flags.append(f"--network={self._settings_file('network.json', value)}")
            elif _is_block(value) or (len(as_text(value)) > _MAX_FLAG_LENGTH and not _is_path(config)):
                blocks[name] = value
            else:
                flags.append(f"--{name}={as_text(value)}")
        if config is not None and _is_path(config):
            if blocks:
                raise InputError(
                    f"{', '.join(blocks)} cannot be added to the file {config}: "
                    "change its fields with set={...}, or give config as a dict",
                    "bad-input",
                )
            flags.append(f"--config={as_text(config)}")
        elif config or blocks:
            flags.append(f"--config={self._settings_file('config.json', {**(config or {}), **blocks})}")
        return flags

    def _points_file(self, points: Any) -> Path:
        path = self.new_file("points.csv")
        columns = dict(points.items()) if isinstance(points, Mapping) else dict(pd.DataFrame(points).items())
        table = pd.DataFrame({name: _plain(values) for name, values in columns.items()})
        table.to_csv(path, index=False, encoding="utf-8-sig")
        return path

    def _measured_fc_file(self, matrix: Any) -> str:
        if np.ndim(matrix) != 2:
            raise InputError(
                f"fc has the shape {np.shape(matrix)}: give a row and a column for each region", "bad-input"
            )
        return self._table_file(matrix)

    def _settings_file(self, name: str, settings: Mapping[str, Any]) -> Path:
        path = self.new_file(name)
        path.write_text(json.dumps(self._as_json(settings), indent=1, ensure_ascii=False), encoding="utf-8")
        return path

    def _tables_as_files(self, name: str, value: Any) -> Any:
        if name == "set" and isinstance(value, Mapping):
            return {path: self._table_file(item) if _is_table(item) else item for path, item in value.items()}
        is_swept = isinstance(value, np.ndarray) and name != "regions"  # as a mesh of values is
        return self._table_file(value) if _is_table(value) and not is_swept else value

    def _table_file(self, value: Any) -> str:
        """Write a matrix, with targets in rows and sources in columns, or a value for each region."""
        path, value = self.new_file("matrix.csv"), _labelled(value)
        if isinstance(value, pd.Series):
            value = value.to_frame("value")
        if isinstance(value, pd.DataFrame):
            table = pd.DataFrame(_plain(value), value.index, value.columns)
        else:
            numbers, unit = convert(value) if is_quantity(value) else (_plain(value), "")
            table = pd.DataFrame(numbers, dtype=float)
            if unit and table.shape[1] == 1:
                table.columns = pd.Index([f"value ({unit})"])
            elif unit:
                table.index.name = f"to \\ from ({unit})"
        table = table.astype({column: int for column, kind in table.dtypes.items() if kind.kind == "b"})
        table.to_csv(path, encoding="utf-8-sig")
        return str(path)

    def _variable(self, value: Any) -> Any:
        """Among regions, an array is a value for each of them. A list is swept, as it is everywhere."""
        is_column = self._has_regions and hasattr(value, "__array__") and np.ndim(value) == 1
        return self._table_file(value) if is_column else value

    def _as_json(self, value: Any) -> Any:
        if _is_table(value):
            return self._table_file(value)
        if isinstance(value, Mapping):
            if isinstance(variables := value.get("variables"), Mapping):
                value = {**value, "variables": {name: self._variable(item) for name, item in variables.items()}}
            return {str(key): self._as_json(item) for key, item in value.items() if item is not None}
        if _is_path(value) and Path(value).suffix and os.path.isfile(value):
            return os.path.abspath(value)  # the starter would look for it beside the file of settings
        value = _plain(value)
        return [self._as_json(item) for item in value] if isinstance(value, list) else value


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _labelled(value: Any) -> Any:
    """Keep the names of xarray's rows and columns."""
    return value.to_pandas() if hasattr(value, "coords") and np.ndim(value) in (1, 2) else value


def _is_table(value: Any) -> bool:
    """Tell a matrix, or a series whose index holds names, from the values of a sweep."""
    if isinstance(series := _labelled(value), pd.Series):
        return len(series) > 0 and all(isinstance(label, str) for label in series.index)
    return hasattr(value, "__array__") and np.ndim(value) == 2


def _names_regions(settings: Any) -> bool:
    return isinstance(settings, Mapping) and any(settings.get(key) is not None for key in ("regions", "connectome"))


def _is_block(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(isinstance(item, Mapping) for item in value)
    return isinstance(value, Mapping)


def _items(value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{name}={as_text(item)}" for name, item in value.items()]
    return [as_text(item) for item in value] if isinstance(value, list | tuple) else [as_text(value)]


def as_text(value: Any) -> str:
    """Write a value as a user would type it. Several values make a list, which the starter sweeps."""
    value = _plain(value)
    if isinstance(value, list):
        if not value:
            raise InputError("a list of values is empty", "bad-input")
        return ",".join(as_text(item) for item in value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def _plain(value: Any) -> Any:
    """Return a value as Python's own numbers, strings and lists."""
    if _is_path(value):
        return os.fspath(value)
    if is_quantity(value):
        numbers, unit = convert(value)
        texts = [f"{number:.15g}{unit}" for number in numbers.flat]
        return np.reshape(texts, numbers.shape).tolist() if unit else numbers.tolist()
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        if array.dtype == object:  # its items may be quantities
            return _plain(array.tolist())
        # Through text, float32's 0.1 stays 0.1 and does not become 0.10000000149.
        return (array.astype(str).astype(float) if array.dtype == np.float32 else array).tolist()
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return [_plain(item) for item in value]
    return value
