"""The tutorials of the command line, followed word for word in an empty folder."""

import json
import re
import subprocess
from pathlib import Path

from support.commands import cli
from support.pages import blocks, page, text_of


def follow(name):
    """Save each file and run each command of a page, in order. Returns what TAGE printed."""
    said = ""
    steps = r"(?:`([\w.]+)`:\n\n```csv|```sh)\n(.*?)```"
    for file, content in re.findall(steps, page(name), re.DOTALL):
        if file:
            Path(file).write_text(content, "utf-8")
            continue
        for line in content.splitlines():
            if line.startswith("tage "):
                said += cli(line.removeprefix("tage ")).output
            else:
                subprocess.run(line, shell=True, check=True)
    return said


def levels(folder):
    rivers = json.loads(Path(folder, "bulletin.json").read_text("utf-8"))["rivers"]
    return {river["basin"]: (river["issue_date"], river["threshold"]) for river in rivers}


def test_my_river_goes_from_a_file_to_a_bulletin():
    name = "docs/tutorials/my-river.md"
    assert "Warning" not in follow(name)
    assert Path("example/records/LEAF.csv").read_text().startswith(blocks(name, "text")[0])
    assert levels("bulletin") == {"LEAF": ("1986-07-09", "alert")}
    sheet = text_of("bulletin/index.html")
    assert "below its “alert” threshold since 6 July 1986" in sheet
    assert "past forecasts were useful" in sheet


def test_a_network_is_updated_on_two_mornings():
    name = "docs/tutorials/network.md"
    assert "AU-SAUMON may be pumped" in follow(name)
    assert Path("example/next-morning.csv").read_text() == blocks(name, "text")[0]
    assert levels("site") == {
        "LEAF": ("1986-07-10", "alert"),
        "AU-SAUMON": ("1986-07-10", "vigilance"),
    }
    assert "Since 9 July 1986, 1 has worsened" in text_of("site/index.html")
    assert len(list(Path("site/past").glob("1986-*.html"))) == 2


def test_a_well_goes_from_a_file_to_its_sheet():
    name = "docs/tutorials/my-well.md"
    assert "Warning" not in follow(name)
    assert (
        blocks(name, "text")[0].partition("\n")[2] in Path("example/SIMULATED-WELL.csv").read_text()
    )
    assert levels("bulletin") == {"SIMULATED-WELL": ("2004-07-14", "vigilance")}
    assert "This well is read now and then" in text_of("bulletin/index.html")
