"""The ways of Windows, macOS and Ubuntu, as far as they can be acted out here."""

import io
import os
import shutil
import ssl
import stat
import subprocess
import sys
from pathlib import Path

import pytest
import truststore

import tage
from tage.cli.failures import with_plain_errors
from tage.core import files, jit
from tage.loaders.services import web
from tage.reports import pdf

BROWSER = """#!{python}
import sys, time
from pathlib import Path
target = next(word.partition("=")[2] for word in sys.argv if word.startswith("--print-to-pdf="))
page = Path(sys.argv[-1].removeprefix("file://"))
if all(path.is_relative_to({visible!r}) for path in (page, Path(target))):
    Path(target).write_text("%PDF " + page.read_text() + {ending!r})
time.sleep({seconds})
"""


def browser(visible="/", ending="\n%%EOF\n", seconds=0):
    path = Path("chromium").resolve()
    path.write_text(BROWSER.format(python=sys.executable, **locals()))
    path.chmod(0o755)
    Path("page.html").write_text("rivers")
    return str(path)


def test_a_browser_that_never_exits_still_gives_its_pdf(monkeypatch):
    monkeypatch.setattr(pdf, "_SECONDS_TO_EXIT", 0)
    pdf.print_to_pdf(browser(seconds=3600), Path("page.html"), Path("page.pdf"))
    assert "rivers" in Path("page.pdf").read_text()


def test_half_a_pdf_is_not_kept():
    with pytest.raises(tage.DataError, match="made no PDF"):
        pdf.print_to_pdf(browser(ending=""), Path("page.html"), Path("page.pdf"))
    assert not Path("page.pdf").exists()


def test_a_snap_works_in_its_own_folder(tmp_path, monkeypatch):
    snap = browser(visible=str(tmp_path / "snap/chromium"))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(pdf, "_SNAP", Path(snap))
    pdf.print_to_pdf(snap, Path("page.html"), Path("page.pdf"))
    assert "rivers" in Path("page.pdf").read_text()
    assert not list(Path("snap/chromium/common").iterdir())


@pytest.fixture
def windows(monkeypatch):
    def replace(draft, path):
        if path.exists() and not path.stat().st_mode & stat.S_IWRITE:
            raise PermissionError(path)
        os.replace(draft, path)  # noqa: PTH105

    monkeypatch.setattr(files, "_ON_WINDOWS", True)
    monkeypatch.setattr(Path, "replace", replace)


def test_windows_gets_a_read_only_packagereplaced_from_a_folder_that_is_not_private(windows):
    Path("usual").mkdir()
    for text in "first", "second":
        with files.replacing(Path("copy")) as draft:
            assert draft.parent.stat().st_mode == Path("usual").stat().st_mode
            draft.write_text(text)
            draft.chmod(0o444)
    assert (Path("copy").read_text(), Path("copy").stat().st_mode & 0o777) == ("second", 0o444)
    assert sorted(path.name for path in Path().iterdir()) == ["copy", "usual"]


def test_windows_reaches_netcdf_under_an_accent_by_another_name_or_says_why(windows, monkeypatch):
    Path("Hélène").mkdir()
    path = Path("Hélène/runs/a.nc").absolute()
    with pytest.raises(tage.SettingsError, match="from within that one"):
        files.netcdf_path(path)
    monkeypatch.chdir("Hélène")
    assert files.netcdf_path(path) == Path("runs/a.nc")


def test_piped_output_keeps_what_a_code_page_lacks(monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stdout", pipe := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    with_plain_errors(lambda: print("flow ← Wisła", end="", flush=True))()
    assert pipe.buffer.getvalue().decode() == "flow ← Wisła"


def test_the_systems_certificates_are_trusted(monkeypatch):
    for name in "SSL_CERT_FILE", "SSL_CERT_DIR":
        monkeypatch.delenv(name, raising=False)
    context = web._certificates.__wrapped__()
    assert isinstance(context, truststore.SSLContext)
    assert (context.verify_mode, context.check_hostname) == (ssl.CERT_REQUIRED, True)


def test_a_cached_kernel_follows_a_change_to_what_it_calls_in_another_file():
    Path("package/core").mkdir(parents=True)
    shutil.copy(jit.__file__, "package/core")
    source = "from package.core.jit import *  # as tage.core.jit\n"
    Path("package/outer.py").write_text(
        f"{source}from package.inner import inner\n@kernel\ndef outer(): return inner()"
    )
    script = "from package.outer import outer; print(outer(), len(outer.stats.cache_hits))"
    said = []
    for value in 1, 1, 22:
        Path("package/inner.py").write_text(f"{source}@inlined\ndef inner(): return {value}")
        said.append(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert said == [["1", "0"], ["1", "1"], ["22", "0"]]
