"""Printing a page to PDF or PNG with the browser that the machine already has."""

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
_WINDOW_BARS = 200  # pixels that some browsers keep for toolbars, even without a window


def find_browser(
    wanted: str = "A PDF", otherwise: str = "leave out --pdf and print the page from any browser"
) -> str:
    """The program that `$TAGE_BROWSER` names, or else Chromium, Chrome or Edge."""
    chosen = os.environ.get("TAGE_BROWSER")
    if found := next(filter(None, map(shutil.which, [chosen] if chosen else _BROWSERS)), None):
        return found
    cause = f"$TAGE_BROWSER is {chosen}, which cannot be run" if chosen else "none was found"
    raise SettingsError(
        f"{wanted} needs Chromium, Chrome or Edge, and {cause}. Install one, put its path in "
        f"$TAGE_BROWSER, or {otherwise}."
    )


def print_to_pdf(browser: str, page: Path, pdf: Path) -> None:
    """Print a page to an A4 PDF, laid out by the page's own style for print."""
    with replacing(pdf.resolve()) as draft:
        cause = _run(browser, page, f"--print-to-pdf={draft}")
        if not draft.is_file():
            raise DataError(
                f"The pages are written, but {browser} made no PDF ({cause}). "
                f"Print {page} from any browser."
            )


def photograph(browser: str, page: Path, png: Path, width: int, height: int) -> None:
    """Save the top `width` × `height` pixels of a page as a PNG, at double resolution."""
    from PIL import Image

    with TemporaryDirectory() as folder:
        shot = Path(folder, "page.png")
        window = f"--window-size={width},{height + _WINDOW_BARS}", "--force-device-scale-factor=2"
        cause = _run(browser, page, f"--screenshot={shot}", "--hide-scrollbars", *window)
        if not shot.is_file():
            raise DataError(f"{browser} made no picture ({cause}). Save it as .html instead.")
        with Image.open(shot) as picture, replacing(png) as draft:
            picture.crop((0, 0, 2 * width, 2 * height)).save(draft, "PNG")


def _run(browser: str, page: Path, *options: str) -> str:
    """Open the page without a window. Returns the last line of errors, in case that failed."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as home:
        command = [browser, *_QUIET.split(), f"--user-data-dir={home}", *options]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            command.append("--no-sandbox")  # without which it refuses to start as root
        try:
            ended = subprocess.run(
                [*command, page.resolve().as_uri()], capture_output=True, timeout=_LONGEST_SECONDS
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            return type(error).__name__
    return "".join(ended.stderr.decode(errors="replace").splitlines()[-1:]) or "no cause given"
