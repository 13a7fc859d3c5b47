import shutil
import subprocess
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).parents[2]


@pytest.fixture(scope="session", autouse=True)
def starter(tmp_path_factory):
    """Use the starter on PATH, or else build one, and keep it away from the user's own data."""
    with pytest.MonkeyPatch.context() as patch:
        if shutil.which("starter") is None:
            folder = tmp_path_factory.mktemp("bin")
            subprocess.run(["go", "build", "-o", folder, "./cmd/starter"], cwd=REPOSITORY, check=True)
            patch.setenv("PATH", str(folder), prepend=":")
        patch.setenv("MESOSWEEP_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        patch.setenv("MPLBACKEND", "agg")
        yield


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def samples():
    return REPOSITORY / "internal/input/recording/testdata/uncoupled"
