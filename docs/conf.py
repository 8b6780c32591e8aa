"""How `make docs` builds the site: Sphinx reads the README and docs/ just as they are."""

import re
import shutil
import sys
from importlib import metadata
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

sys.path.insert(0, str(Path(__file__).parent))
import generate

project = "TAGE"
release = metadata.version("tage")
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "docs/**.md"]
myst_heading_anchors = 3
highlight_language = "none"
smartquotes = False  # they would turn the -- of an option into a dash
html_theme = "furo"
html_title = f"TAGE {release}"
html_show_copyright = html_copy_source = html_use_index = False


def _menu(readme: str) -> str:
    """The site's menu is the README's list of pages, so a page that it omits fails the build."""
    listed = readme.partition("\n## Documentation\n")[2].partition("\n## ")[0]
    menu = ""
    for group in listed.split("\n### ")[1:]:
        pages = "\n".join(re.findall(r"^\| \[.*?\]\((\S+)\.md\)", group, re.MULTILINE))
        menu += f"\n```{{toctree}}\n:hidden:\n:caption: {group.splitlines()[0]}\n\n{pages}\n```\n"
    return menu


def _complete(app: Sphinx, name: str, source: list[str]) -> None:
    source[0] = generate.filled(source[0]) + (_menu(source[0]) if name == root_doc else "")


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(app.outdir / "README.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _complete)
    app.connect("build-finished", _add_index)
