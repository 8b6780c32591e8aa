"""A chart that shows itself in a notebook, and can be saved."""

import re
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import wrap
from typing import NamedTuple, Self

from markupsafe import Markup

from tage.core.errors import SettingsError
from tage.core.files import replacing
from tage.reports.pages import render
from tage.reports.pdf import find_browser, photograph

WIDTH = 864  # pixels, which is the nine inches of a wide chart
_LINE = 17  # points, for a line of text
_LETTERS = 120  # that fit on it


class _Placed(NamedTuple):
    svg: Markup
    x: float
    y: float


@dataclass(frozen=True, repr=False)
class Plot:
    """A chart. It shows when it is the last line of a notebook's cell, and `save` writes it."""

    title: str
    html: str
    height: int
    svg: str | None = None

    @classmethod
    def of_charts(cls, title: str, notes: Sequence[str], rows: Sequence[Sequence[Markup]]) -> Self:
        """Rows of the reports' charts in one picture, under a title and some lines of text."""
        notes = [line for note in notes for line in wrap(Markup.escape(note).unescape(), _LETTERS)]
        placed, width, y = [], 0.0, _LINE * (len(notes) + 1.6)
        for row in rows:
            x = 0.0
            for chart in row:
                # Within another SVG, a size in points would be scaled a second time.
                placed.append(_Placed(Markup(str(chart).replace('pt"', '"', 2)), x, y))
                x += _size(chart)[0]
            width, y = max(width, x), y + max(_size(chart)[1] for chart in row)
        layout = {"charts": placed, "width": width, "height": y, "line": _LINE}
        svg = render("notebook/charts.svg", title=title, notes=notes, **layout)
        page = render("notebook/page.html", title=title, svg=svg)
        return cls(title, str(page), round(y * WIDTH / width), str(svg))

    def save(self, path: str | Path) -> Path:
        """Write it as `.html`, `.svg` or `.png`. A PNG needs Chromium, Chrome or Edge."""
        path = Path(path).expanduser()
        texts = {".html": self.html} | ({".svg": self.svg} if self.svg else {})
        if (extension := path.suffix.lower()) in texts:
            with replacing(path) as draft:
                draft.write_text(texts[extension], encoding="utf-8")
        elif extension == ".png":
            browser = find_browser("A PNG", "save the plot as .html")
            with TemporaryDirectory() as folder:
                photograph(browser, self.save(Path(folder, "plot.html")), path, WIDTH, self.height)
        else:
            raise SettingsError(f"This plot can be saved as {', '.join(texts)} or .png.")
        return path

    def __repr__(self) -> str:
        return f"<Plot: {self.title}>"

    def _repr_svg_(self) -> str | None:
        return self.svg

    def _repr_html_(self) -> str:
        """Wrap the plot in an image or a frame, to keep its styles and the notebook's apart."""
        size = f"width:{WIDTH}px;max-width:100%"
        if self.svg:
            image = Markup('<img alt="{}" style="{}" src="data:image/svg+xml;base64,{}">')
            return str(image.format(self.title, size, b64encode(self.svg.encode()).decode()))
        frame = Markup('<iframe title="{}" style="{};height:{}px;border:0" srcdoc="{}"></iframe>')
        return str(frame.format(self.title, size, self.height, self.html))


def _size(chart: Markup) -> tuple[float, float]:
    box = re.search(r'viewBox="0 0 ([\d.]+) ([\d.]+)"', chart)
    assert box
    return float(box[1]), float(box[2])
