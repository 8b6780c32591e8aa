"""Rendering templates into files, with the layout and number formats that all methods share."""

import calendar
import hashlib
import re
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import jinja2

from tage.files import replacing

_UNDEFINED = "–"


def page_name(kind: str, code: str) -> str:
    """A file name that is safe on any system, and differs for codes that differ.

    Letter case is not relied on, since Windows and macOS ignore it: a code that mixes cases or
    needs any change gets a digest.
    """
    if re.fullmatch(r"[A-Z0-9_-]{1,60}", code):
        return f"{kind}-{code}.html"
    readable = re.sub(r"[^A-Za-z0-9]+", "-", code).strip("-")[:60]
    return f"{kind}-{readable}.{hashlib.sha256(code.encode()).hexdigest()[:8]}.html"


def write_page(path: Path, template: str, **context: object) -> None:
    """Render a template, escaping all text. An earlier page is replaced only by a whole one."""
    html = _environment().get_template(template).render(**context)
    with replacing(path) as draft:
        draft.write_text(html, encoding="utf-8")


def number(value: float | None, decimals: int = 2) -> str:
    """A number with a true minus sign, or a dash where it is undefined."""
    return _UNDEFINED if value is None else f"{value:z,.{decimals}f}".replace("-", "−")


def significant(value: float | None) -> str:
    """A quantity to three significant digits, without an exponent."""
    if not value:
        return number(value, 0)
    exponent = int(f"{value:.2e}".partition("e")[2])
    return number(value, min(max(2 - exponent, 0), 6))


def percent(fraction: float | None) -> str:
    """A fraction as a whole percentage."""
    return _UNDEFINED if fraction is None else f"{number(100 * fraction, 0)}\N{NO-BREAK SPACE}%"


def month_name(month: int) -> str:
    """The name of a month from 1 to 12."""
    return calendar.month_name[month]


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(str(files("tage.reports") / "templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {f.__name__: f for f in (number, significant, percent, month_name)}
    environment.globals |= {"page_name": page_name, "version": version("tage")}
    return environment
