"""The demo of every method, as one site."""

from importlib import import_module
from pathlib import Path

from tage.archive import Archive
from tage.core.errors import SettingsError
from tage.core.monitor import Monitor
from tage.reports.language import speaking
from tage.reports.pages import within_site, write_page
from tage.workflows.demo.lowflow import demo

COMPANIONS = ("flood", "analogues", "seasonal", "gauges")
_EXAMPLES = {name: name for name in (*COMPANIONS, "managed")} | {"weather": "weather_source"}


def demo_all(
    archive: Archive,
    *,
    out: str | Path = "tage-demo",
    lang: str = "en",
    monitor: Monitor | None = None,
) -> Path:
    """Run the five methods on bundled and generated data. Returns their common index."""
    monitor, out = monitor or Monitor(), Path(out)
    with speaking(lang), within_site(out):
        demo(archive, out=out / "lowflow", lang=lang, monitor=monitor)
        for method in COMPANIONS:
            demo_of(archive, method, out=out / method, lang=lang, monitor=monitor)
        write_page(out / "index.html", "tour.html", methods=("lowflow", *COMPANIONS))
    return out / "index.html"


def demo_of(
    archive: Archive,
    method: str,
    *,
    out: str | Path = "tage-demo",
    lang: str = "en",
    monitor: Monitor | None = None,
) -> Path:
    """Run one example on generated data, and return its first page.

    `method` is `flood`, `analogues`, `seasonal`, `gauges`, `weather` or `managed`.
    """
    if method not in _EXAMPLES:
        raise SettingsError(f"Unknown method '{method}'. Choose from {', '.join(_EXAMPLES)}.")
    Path(out).mkdir(parents=True, exist_ok=True)
    return Path(
        import_module(f"tage.workflows.demo.{_EXAMPLES[method]}").run(
            archive, Path(out), lang, monitor or Monitor()
        )
    )
