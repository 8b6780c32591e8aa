"""Rendering templates into files, with the layout that all methods share."""

import hashlib
import os
import re
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import jinja2
from markupsafe import Markup

from tage.core.files import replacing
from tage.reports.language import FILTERS, language, t

_site: ContextVar[Path | None] = ContextVar("site", default=None)


@contextmanager
def within_site(root: Path) -> Iterator[None]:
    """Make the pages written within the block link home to the index of that folder.

    A site that is written within another is a part of it, and keeps the other's home.
    """
    token = _site.set(_site.get() or root)
    try:
        yield
    finally:
        _site.reset(token)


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
    home = os.path.relpath((_site.get() or path.parent) / "index.html", path.parent)
    html = render(template, home=Path(home).as_posix(), **context)
    with replacing(path) as draft:
        draft.write_text(html, encoding="utf-8")


def render(template: str, **context: object) -> Markup:
    """A page or a part of one, with all text escaped."""
    return Markup(_environment().get_template(template).render(**context))


@cache
def _script(name: str) -> Markup:
    return Markup((files("tage.reports") / "templates" / name).read_text("utf-8"))


def _digest(script: str) -> str:
    """The hash by which a page's security policy allows its own scripts, and no others."""
    return b64encode(hashlib.sha256(script.encode()).digest()).decode()


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(str(files("tage.reports") / "templates")),
        autoescape=True,
        optimized=False,  # optimising would freeze constant texts in the first language used
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {function.__name__: function for function in (t, *FILTERS)}
    environment.globals |= {
        "t": t,
        "language": language,
        "page_name": page_name,
        "version": version("tage"),
        "script": _script,
        "digest": _digest,
    }
    return environment
