import re
import runpy
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

import tage
from support import rivers
from support.commands import COMMANDS
from support.pages import ROOT, blocks, page
from tage.archive import guide, migrations
from tage.methods.analogues.settings import AnalogueSettings
from tage.methods.flood.settings import FloodSettings
from tage.methods.gauges.settings import CheckSettings
from tage.methods.lowflow.settings import Settings
from tage.methods.seasonal.settings import SeasonalSettings

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_references_python_runs(capsys):
    rivers.save(rivers.slow(), "river.csv")
    (script,) = blocks("docs/reference/python.md", "python")
    exec(script, {})
    assert "hpum_days" in capsys.readouterr().out
    assert Path("report/index.html").is_file()


def test_the_example_settings_are_accepted(studied):
    Path("example.toml").write_text(blocks("docs/reference/settings.md", "toml")[0])
    fitted = tage.calibrate(studied, experiment="new", config="example.toml", basins="SLOW")
    assert set(fitted["objective"]) == {"kge_sqrt"}


@pytest.fixture(scope="module")
def reference():
    """Each generated page's sections, by the name in their heading."""
    filled = runpy.run_path(ROOT / "docs/generate.py")["filled"]
    section = r"^#+ `(.*?)`\n(.*?)(?=^#|\Z)"
    return {
        name: dict(re.findall(section, filled(page(f"docs/reference/{name}.md")), re.M | re.S))
        for name in ("commands", "python", "tables", "views")
    }


def test_the_reference_gives_every_command_with_its_example_and_options(reference):
    assert sorted(reference["commands"]) == sorted(f"tage {name}" for name in COMMANDS)
    for name, text in reference["commands"].items():
        assert f"```\n{name}" in text
        assert "| `--db PATH` |" in text
        assert "|  |" not in text, f"an option of {name} has no help"


def test_the_reference_describes_every_function_table_and_view(reference):
    assert set(reference["python"]) == {f"tage.{name}" for name in tage.__all__}
    assert set(reference["tables"]) == {*migrations.own_tables(), "tage_schema"}
    public = {
        name
        for name, sql in migrations.definitions().items()
        if not re.search(rf"internal\.{name}\b", sql)
    }
    assert set(reference["views"]) == public - guide.helpers()
    assert "Median of the members' flows, m³/s" in reference["views"]["forecast_quantile"]
    assert "mm/day" in reference["tables"]["observation"]
    assert "`hpum_days`" in reference["views"]["hpum"]
    assert "Called as `count_below(" in reference["views"]["count_below"]
    assert [
        name for name, text in reference["python"].items() if text.endswith("```\n\n\n\n")
    ] == []


def test_the_manual_names_only_commands_and_options_that_exist(reference):
    for path in PAGES:
        for line in re.findall(r"(?:^ *|`)(tage [a-z][^`#\n]*)", path.read_text("utf-8"), re.M):
            named = [name for name in reference["commands"] if f"{line} ".startswith(f"{name} ")]
            assert named, line
            options = set(re.findall(r"--[a-z-]+", reference["commands"][named[0]]))
            assert set(re.findall(r" (--[a-z-]+)", line)) <= {*options, "--help"}, line


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\((\S+\.md)\)", page("README.md"), re.M)
    assert sorted(ROOT / name for name in listed) == PAGES[1:]


def test_the_citation_gives_the_packages_version():
    version = tomllib.loads(page("pyproject.toml"))["project"]["version"]
    assert f"version: {version}" in page("CITATION.cff").splitlines()


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        (Settings, "reference/settings"),
        (FloodSettings, "methods/floods"),
        (AnalogueSettings, "methods/analogues"),
        (SeasonalSettings, "methods/seasonal"),
        (CheckSettings, "methods/gauges"),
    ],
)
def test_every_setting_is_documented(kind, name):
    described = [setting for setting, field in kind.model_fields.items() if field.description]
    assert [setting for setting in described if f"`{setting}`" not in page(f"docs/{name}.md")] == []


def test_links_resolve():
    for path in PAGES:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")
        ):
            target = target or path.name
            assert (path.parent / target).is_file(), target
            if anchor:
                headings = re.findall(r"^#+ (.*)", (path.parent / target).read_text("utf-8"), re.M)
                assert anchor in [
                    heading.lower().rstrip("?").replace(",", "").replace(" ", "-")
                    for heading in headings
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
    monkeypatch.setattr("tage.loaders.formats._added", {})
    tage.register_format(SimpleNamespace(**module))
    Path("rhein.csv").write_text("Datum;Abfluss\n31.12.1999;1040,5")
    assert list(tage.ingest(studied, "rhein.csv")["format"]) == ["Pegel"]


def test_each_folder_of_tests_mirrors_one_of_the_source():
    folders = {
        test.parent.relative_to(ROOT / "tests") for test in (ROOT / "tests").rglob("test_*.py")
    }
    strays = {
        str(folder)
        for folder in folders
        if not folder.parts or not ((ROOT / folder).is_dir() or (ROOT / "tage" / folder).is_dir())
    }
    assert strays == {"released"}
