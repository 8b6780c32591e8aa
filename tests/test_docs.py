import re
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

import tage
from support import rivers
from support.commands import COMMANDS
from support.pages import ROOT, blocks, page
from tage.archive import migrations
from tage.methods.analogues.settings import AnalogueSettings
from tage.methods.flood.settings import FloodSettings
from tage.methods.gauges.settings import CheckSettings
from tage.methods.lowflow.settings import Settings
from tage.methods.seasonal.settings import SeasonalSettings

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_readmes_python_runs(capsys):
    rivers.save(rivers.slow(), "river.csv")
    (script,) = blocks("README.md", "python")
    exec(script, {})
    assert "hpum_days" in capsys.readouterr().out
    assert Path("report/index.html").is_file()


def test_the_example_settings_are_accepted(studied):
    Path("example.toml").write_text(blocks("docs/reference/commands.md", "toml")[0])
    fitted = tage.calibrate(studied, experiment="new", config="example.toml", basins="SLOW")
    assert set(fitted["objective"]) == {"kge_sqrt"}


def test_every_command_is_documented():
    assert [
        name for name in COMMANDS if f"`tage {name}" not in page("docs/reference/commands.md")
    ] == []


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        (Settings, "reference/commands"),
        (FloodSettings, "methods/floods"),
        (AnalogueSettings, "methods/analogues"),
        (SeasonalSettings, "methods/seasonal"),
        (CheckSettings, "methods/gauges"),
    ],
)
def test_every_setting_is_documented(kind, name):
    described = [setting for setting, field in kind.model_fields.items() if field.description]
    assert [setting for setting in described if f"`{setting}`" not in page(f"docs/{name}.md")] == []


def test_every_table_view_and_function_is_documented():
    views = [name for name, sql in migrations.definitions().items() if "REPLACE VIEW" in sql]
    manual = "".join(path.read_text("utf-8") for path in PAGES)
    names = migrations.own_tables() + views + tage.__all__
    assert [name for name in names if not re.search(rf"`(tage\.)?{name}\b", manual)] == []


def test_links_resolve():
    for path in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", path.read_text("utf-8")):
            assert (path.parent / target).is_file(), target
            if anchor:
                headings = re.findall(r"^#+ (.*)", (path.parent / target).read_text("utf-8"), re.M)
                assert anchor in [
                    heading.lower().rstrip("?").replace(" ", "-") for heading in headings
                ]


def test_every_package_is_listed_for_installing():
    setuptools = tomllib.loads(page("pyproject.toml"))["tool"]["setuptools"]
    found = {
        ".".join([package, *init.parent.relative_to(ROOT / folder).parts])
        for package, folder in setuptools["package-dir"].items()
        for init in (ROOT / folder).rglob("__init__.py")
    }
    assert found == set(setuptools["packages"])


def test_the_architectures_format_and_score_work(studied, monkeypatch):
    (view,), (source,) = (blocks("docs/architecture.md", kind) for kind in ("sql", "python"))
    studied.execute(view)
    assert 0.5 < studied.column("SELECT min(accuracy) FROM accuracy")[0] < 1
    exec(source, module := {})
    monkeypatch.setattr("tage.loaders.formats.FORMATS", [SimpleNamespace(**module)])
    Path("rhein.csv").write_text("Datum;Abfluss\n31.12.1999;1040,5")
    assert list(tage.ingest(studied, "rhein.csv")["format"]) == ["Pegel"]
