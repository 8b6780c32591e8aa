import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

import tage

ROOT = Path(__file__).parents[1]

os.environ["NUMBA_CACHE_DIR"] = str(ROOT / ".pytest_cache" / "numba")
os.environ.pop("TAGE_DB", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)  # as the command does

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Slow files go first, so that neither worker is left alone with one at the end."""
    items.sort(key=lambda item: item.getparent(pytest.Module).get_closest_marker("slow") is None)


def _needed(found, what):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
    return found


@pytest.fixture(scope="session")
def shared():
    """Real records and reference results, kept beside the checkout."""
    folder = ROOT.parent / "shared"
    return _needed(folder if (folder / "reference").is_dir() else None, "the folder ../shared")


@pytest.fixture(scope="session")
def chromium():
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    return _needed(found, "Chromium on the PATH")


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def services():
    from support.services import standing_in

    with standing_in() as running:
        yield running


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def archive(tmp_path, empty_archive_file):
    with tage.Archive(shutil.copy(empty_archive_file, tmp_path / "tage.duckdb")) as opened:
        yield opened


@pytest.fixture(scope="session")
def empty_archive_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "empty.duckdb"
    tage.Archive(path).close()
    return path


@pytest.fixture(scope="session")
def studied_file(tmp_path_factory):
    """Basins SLOW and DRY, scored and forecast in experiment `national`, with four leads."""
    from support import rivers

    folder = tmp_path_factory.mktemp("studied")
    with tage.Archive(folder / "studied.duckdb") as archive:
        tage.ingest(archive, rivers.save(rivers.slow(), folder / "SLOW.csv"), area_km2=432)
        tage.ingest(archive, rivers.save(rivers.dry(), folder / "DRY.csv"))
        tage.hindcast(archive, preset="national", leads=4)
        tage.score(archive)
        (folder / "limits.csv").write_text("basin,threshold,flow_m3s\nSLOW,watch,2\nSLOW,crisis,1")
        tage.load_thresholds(archive, folder / "limits.csv")
        tage.forecast(archive, date="2010-06-01")
    return archive.path


@pytest.fixture
def studied_copy(studied_file, tmp_path):
    """That archive as the default one of the working folder."""
    return Path(shutil.copy(studied_file, tmp_path / "tage.duckdb"))


@pytest.fixture
def studied(studied_copy):
    with tage.Archive(studied_copy) as opened:
        yield opened
