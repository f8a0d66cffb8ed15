"""The tests of the Python package, which must be installed. CHAINMIX names the command line."""

import sys
import zipfile
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parents[1]))


@pytest.fixture(autouse=True)
def _outside_the_checkout(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def hubble(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Cobaya runs of ΛCDM and wCDM."""
    folder = tmp_path_factory.mktemp("hubble")
    with zipfile.ZipFile(Path(__file__).parents[3] / "examples/hubble.zip") as archive:
        names = [own for own in archive.namelist() if own.startswith("bao_bbn/") and "cdm" in own]
        archive.extractall(folder, names)
    return folder / "bao_bbn"
