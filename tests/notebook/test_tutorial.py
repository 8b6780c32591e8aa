from pathlib import Path

from support.pages import blocks, page

TUTORIAL = "docs/tutorials/notebook.md"


def test_the_tutorial_runs_word_for_word():
    cells, names = blocks(TUTORIAL, "python"), {}
    assert len([line for line in cells[0].splitlines() if line]) == 5
    for cell in cells:
        exec(cell, names)
    assert f"It falls by {-100 * names['change']:.0f} %." in page(TUTORIAL)
    assert names["hindcast"].sizes["member"] > 20
    assert sorted(path.name for path in Path().iterdir()) == ["leaf.duckdb", "skill.svg"]
