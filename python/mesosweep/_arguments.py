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

    def new_file(self, name: str) -> Path:
        self._files += 1
        return self._folder / f"{self._files}-{name}"

    def flags(self, options: Mapping[str, Any]) -> list[str]:
        flags: list[str] = []
        # Blocks such as populations=[...] have no flag, so they join the file of settings.
        blocks: dict[str, Any] = {}
        config = options.get("config")
        for keyword, value in options.items():
            name = keyword.rstrip("_").replace("_", "-")
            if value is None or name == "config":
                continue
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
        labelled = matrix.to_pandas() if hasattr(matrix, "to_pandas") else matrix  # xarray's
        return str(self._as_json(pd.DataFrame(labelled)))

    def _settings_file(self, name: str, settings: Mapping[str, Any]) -> Path:
        path = self.new_file(name)
        path.write_text(json.dumps(self._as_json(settings), indent=1, ensure_ascii=False), encoding="utf-8")
        return path

    def _as_json(self, value: Any) -> Any:
        if isinstance(value, pd.DataFrame):  # a matrix, with targets in rows and sources in columns
            path = self.new_file("matrix.csv")
            pd.DataFrame(_plain(value), value.index, value.columns).to_csv(path, encoding="utf-8-sig")
            return str(path)
        if isinstance(value, Mapping):
            return {str(key): self._as_json(item) for key, item in value.items() if item is not None}
        if _is_path(value) and Path(value).suffix and os.path.isfile(value):
            return os.path.abspath(value)  # the starter would look for it beside the file of settings
        value = _plain(value)
        return [self._as_json(item) for item in value] if isinstance(value, list) else value


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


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
