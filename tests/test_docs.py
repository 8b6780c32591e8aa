import re
import tomllib
from pathlib import Path

import pytest

import tage
from support import rivers
from support.commands import cli
from tage.archive import migrations
from tage.cli import app
from tage.lowflow.settings import Settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / name).read_text("utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


@pytest.mark.parametrize("query", blocks("docs/cookbook.md", "sql"))
def test_each_cookbook_query_gives_rows(demo_folder, query):
    rows = cli(["sql", query, "--format", "csv", "--db", demo_folder / "demo.duckdb"]).stdout
    assert len(rows.splitlines()) > 1


def test_the_readmes_python_runs(capsys):
    rivers.save(rivers.slow(), "river.csv")
    (script,) = blocks("README.md", "python")
    exec(script, {})
    assert "hpum_days" in capsys.readouterr().out
    assert Path("report/index.html").is_file()


def test_the_example_settings_are_accepted(studied):
    Path("example.toml").write_text(blocks("docs/commands.md", "toml")[0])
    fitted = tage.calibrate(studied, experiment="new", config="example.toml", basins="SLOW")
    assert set(fitted["objective"]) == {"kge_sqrt"}


def test_every_command_and_setting_is_documented():
    commands = [f"`tage {c.callback.__name__.replace('_', '-')}" for c in app.registered_commands]
    settings = [f"`{name}`" for name in Settings.model_fields]
    assert [name for name in commands + settings if name not in page("docs/commands.md")] == []


def test_every_table_and_view_is_documented():
    views = [name for name, sql in migrations.definitions().items() if "REPLACE VIEW" in sql]
    names = migrations.own_tables() + views
    assert [name for name in names if f"`{name}`" not in page("docs/archive.md")] == []


def test_links_resolve():
    for path in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", path.read_text("utf-8")):
            assert (path.parent / target).is_file(), target
            if anchor:
                headings = re.findall(r"^#+ (.*)", (path.parent / target).read_text("utf-8"), re.M)
                assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_package_is_listed_for_installing():
    setuptools = tomllib.loads(page("pyproject.toml"))["tool"]["setuptools"]
    found = {
        ".".join([package, *init.parent.relative_to(ROOT / folder).parts])
        for package, folder in setuptools["package-dir"].items()
        for init in (ROOT / folder).rglob("__init__.py")
    }
    assert found == set(setuptools["packages"])
