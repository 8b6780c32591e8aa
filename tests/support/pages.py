"""Reading report pages, and those of the docs."""

import html
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / name).read_text("utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def text_of(page):
    """What a reader sees outside the charts, with plain spaces."""
    markup = re.sub(
        r"<(style|script|svg|pre).*?</\1>", "", Path(page).read_text("utf-8"), flags=re.DOTALL
    )
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?b>", "", markup))).split())


def queries_of(page):
    markup = Path(page).read_text("utf-8")
    return {html.unescape(query) for query in re.findall(r"<pre>(.*?);</pre>", markup, re.DOTALL)}


def guide_rows(archive, view):
    """What the guide's example for a view gives."""
    return archive.query(dict(archive.rows("SELECT view, example FROM guide"))[view])
