"""Printing a page to PDF with the browser that the machine already has."""

import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from tage.core.errors import DataError, SettingsError
from tage.core.files import replacing

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "microsoft-edge",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
_QUIET = (
    "--headless --disable-gpu --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --no-pdf-header-footer"
)
_LONGEST_SECONDS = 600


def find_browser() -> str:
    """The program that `$TAGE_BROWSER` names, or else Chromium, Chrome or Edge."""
    chosen = os.environ.get("TAGE_BROWSER")
    if found := next(filter(None, map(shutil.which, [chosen] if chosen else _BROWSERS)), None):
        return found
    cause = f"$TAGE_BROWSER is {chosen}, which cannot be run" if chosen else "none was found"
    raise SettingsError(
        f"A PDF needs Chromium, Chrome or Edge, and {cause}. Install one, put its path in "
        "$TAGE_BROWSER, or leave out --pdf and print the page from any browser."
    )


def print_to_pdf(browser: str, page: Path, pdf: Path) -> None:
    """On A4, as the page's own style for print lays it out."""
    with replacing(pdf.resolve()) as draft, TemporaryDirectory(ignore_cleanup_errors=True) as home:
        command = [browser, *_QUIET.split(), f"--user-data-dir={home}", f"--print-to-pdf={draft}"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            command.append("--no-sandbox")  # without which it refuses to start as root
        try:
            ended = subprocess.run(
                [*command, page.resolve().as_uri()], capture_output=True, timeout=_LONGEST_SECONDS
            )
            cause = "".join(ended.stderr.decode(errors="replace").splitlines()[-1:])
        except (OSError, subprocess.TimeoutExpired) as error:
            cause = type(error).__name__
        if not draft.is_file():
            raise DataError(
                f"The pages are written, but {browser} made no PDF ({cause or 'no cause given'}). "
                f"Print {page} from any browser."
            )
