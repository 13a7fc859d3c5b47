"""An exported folder as it was at one moment, whatever is exported to it later."""

import contextlib
import hashlib
import json
import os
import shutil
import tempfile
import time
import weakref
from functools import cached_property
from pathlib import Path
from typing import Any

from ._errors import InputError, MesosweepError


class Folder:
    """Keeps a copy of the manifest, whose checksums tell whether a file is still the one that it lists."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._links: tempfile.TemporaryDirectory[str] | None = None
        self._opened_ns = time.time_ns()
        self._identity = self._manifest_identity()
        if self._identity is None:
            raise InputError(f"{path} has no manifest.json: name a folder that mesosweep exported", "bad-input")
        # A manifest can be large, so it is copied and not parsed until it is needed.
        self._copy = tempfile.SpooledTemporaryFile(max_size=1 << 24)  # noqa: SIM115
        weakref.finalize(self, self._copy.close)
        with (path / "manifest.json").open("rb") as manifest:
            shutil.copyfileobj(manifest, self._copy)

    def __getstate__(self) -> dict[str, Any]:
        """Let results be pickled, as a process pool does with them."""
        return {**vars(self), "manifest": self.manifest, "_copy": None, "_links": None}

    def keep(self) -> None:
        """Link the files into a hidden folder beside this one, which lasts as long as this object does.

        An export replaces files and never writes into them. Without hard links, `file` raises an error instead.
        """
        if self._links is None and self._manifest_identity() == self._identity:
            with contextlib.suppress(OSError):
                self._links = tempfile.TemporaryDirectory(prefix=f".{self.path.name}-", dir=self.path.parent)
                shutil.copytree(self.path, self._links.name, copy_function=os.link, dirs_exist_ok=True)

    def _manifest_identity(self) -> tuple[int, int, int] | None:
        try:
            status = (self.path / "manifest.json").stat()
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size

    @cached_property
    def manifest(self) -> dict[str, Any]:
        self._copy.seek(0)
        return dict(json.load(self._copy))

    @cached_property
    def _checksums(self) -> dict[str, str]:
        owners = [self.manifest, *self.manifest["points"]]
        return {file["path"]: file["sha256"] for owner in owners for file in owner.get("files", [])}

    def file(self, name: str) -> Path:
        """Return the path of an exported file, unless another has taken its place."""
        path, is_current = self.path / name, self._manifest_identity() == self._identity
        if is_current and path.is_file() and path.stat().st_mtime_ns < self._opened_ns:
            return path
        if self._links and (kept := Path(self._links.name, name)).is_file():
            path = kept
        if name not in self._checksums:
            raise FileNotFoundError(f"{path} was not exported: it does not apply here, or `export` left it out")
        if not path.is_file() or _sha256(path) != self._checksums[name]:
            raise MesosweepError(
                f"{path} has been replaced or removed since these results were made: "
                "repeat their call, which reuses what is stored, with a name or an out of its own",
                "results-replaced",
            )
        return path


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
