"""The demo of every method: its archive, its site, and the docs' queries on it."""

import re
import shutil
from pathlib import Path

import duckdb
import pytest

import tage
from support.browser import open_and_check
from support.commands import cli
from support.pages import blocks, queries_of, text_of
from tage.archive.experiments import delete_rows
from tage.archive.migrations import own_tables
from tage.reports.gauges.site import write_checks
from tage.reports.language import speaking

pytestmark = pytest.mark.slow

COMPANION_PAGES = [
    "flood/index.html",
    "flood/basin-SIMULATED-TORRENT.html",
    "analogues/index.html",
    "seasonal/index.html",
    "gauges/index.html",
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """In English, with the companion methods' pages again in French."""
    out = tmp_path_factory.mktemp("demo")
    cli(["demo", "--all", "--out", out, "--db", out / "demo.duckdb"])
    with tage.Archive(out / "demo.duckdb") as archive:
        tage.forecast(archive, date="2005-06-01", basins="SIMULATED-CHALK")
        for method in "flood", "analogues", "seasonal":
            tage.report(archive, experiment=f"demo-{method}", out=out / "fr" / method, lang="fr")
        tage.check(archive, "SIMULATED-NORTH")
        gauges = ["SIMULATED-NORTH", "SIMULATED-OUTLET"]
        with speaking("fr"):
            write_checks(archive, gauges, out / "fr/gauges", tage.Monitor())
    return out


def test_every_link_of_the_site_leads_to_a_page_and_every_page_home(site):
    pages = [page for page in site.rglob("*.html") if "fr" not in page.relative_to(site).parts]
    reached = set()
    for page in pages:
        links = re.findall(r'href="([^"#:]+)"', page.read_text("utf-8"))
        own = {(page.parent / link).resolve() for link in links}
        # Past bulletins are made to be sent on their own.
        assert (site / "index.html").resolve() in own or page.parent.name == "past"
        reached |= own
    assert all(path.is_file() for path in reached)
    assert {path for path in reached if path.suffix == ".html"} == {p.resolve() for p in pages}


def test_the_demo_opens_on_the_bulletin_of_a_real_drought(site):
    bulletin = text_of(site / "lowflow/index.html")
    assert "2 of 2 rivers are below a low-flow threshold" in bulletin
    assert "likely to fall below its “extremely low” threshold" in bulletin
    assert "chalk" not in bulletin
    assert 'href="skill/index.html"' in (site / "lowflow/index.html").read_text("utf-8")


def test_what_the_demo_suggests_next_works(site, monkeypatch):
    monkeypatch.setattr(tage, "demo", lambda archive, **_: archive.query("FROM basin_hpum"))
    shutil.copy(site / "demo.duckdb", "my demo.duckdb")
    said = cli(["demo", "--db", "my demo.duckdb"]).stdout
    suggested = re.findall(r"^  tage (.*)", said, re.M)
    assert len(suggested) == 3
    assert all(cli(command).stdout for command in suggested)
    assert "Au 9 août 1986" in text_of("august/index.html")


def test_generated_data_are_labelled_and_real_ones_credited(site):
    for name in COMPANION_PAGES:
        assert "simulated" in text_of(site / name), name
    assert "This basin is simulated" in text_of(site / "lowflow/skill/basin-SIMULATED-CHALK.html")
    assert "Université Laval" in text_of(site / "lowflow/skill/basin-LEAF.html")


def test_each_example_shows_what_it_is_meant_to(site):
    with tage.Archive(site / "demo.duckdb", read_only=True) as archive:
        assert archive.column("SELECT basin FROM basin_hpum WHERE hpum_days > 30") == [
            "SIMULATED-CHALK"
        ]
        assert 0 < archive.column("SELECT probability FROM flood_outlook")[0] < 1
        assert archive.column("SELECT max(skill_unseen) FROM analogue_score")[0] > 0.3
        assert archive.column("SELECT skill_shown FROM seasonal_outlook") == [True]
    assert "Look first at 12 March 2007" in text_of(site / "gauges/index.html")


@pytest.mark.parametrize(
    "name",
    [
        "index.html",
        "lowflow/index.html",
        "lowflow/skill/index.html",
        "fr/gauges/gauge-SIMULATED-OUTLET.html",
        *COMPANION_PAGES,
        *(f"fr/{name}" for name in COMPANION_PAGES),
    ],
)
def test_a_page_is_silent_offline_and_fits_a_phone_and_a4(browser, site, name):
    open_and_check(browser, site / name).close()


def test_every_view_and_every_pages_sql_work_in_a_bare_connection(site):
    with duckdb.connect(site / "demo.duckdb", read_only=True) as bare:
        views = bare.sql(
            "SELECT view_name FROM duckdb_views() WHERE NOT internal AND schema_name = 'main'"
        ).fetchall()
        queries = [query for name in COMPANION_PAGES for query in queries_of(site / name)]
        assert len(views) > 90
        assert len(queries) > 20
        for query in [f"FROM {view} LIMIT 1" for (view,) in views] + queries:
            # Weather forecasts and managed rivers have examples of their own, and none of these
            # has orders, wells, estimates, a wrong unit or a bulletin as a month began.
            is_empty = re.match(
                r"FROM (weather_|managed_|naturalised_|reservoir_|threshold_(season|grade|doubt)"
                r"|unusual_mean|record_doubt|zone_|issued_score|estimate|\w*head)",
                query,
            )
            assert bool(bare.sql(query).fetchall()) != bool(is_empty), query


def test_each_example_of_the_guide_gives_rows_in_a_bare_connection(site):
    """The demo has no zone, well, stream, reservoir or doubt. Other tests run those examples."""
    with duckdb.connect(site / "demo.duckdb", read_only=True) as bare:
        for view, example in bare.sql("SELECT view, example FROM guide").fetchall():
            is_empty = view.startswith(
                ("zone_", "head_", "estimated_", "reservoir_", "record_doubt")
            )
            assert bool(bare.sql(example).fetchall()) != is_empty, view


@pytest.mark.parametrize("query", blocks("docs/tasks/cookbook.md", "sql"))
def test_each_cookbook_query_gives_rows(site, query):
    rows = cli(["sql", query, "--format", "csv", "--db", site / "demo.duckdb"]).stdout
    assert len(rows.splitlines()) > 1


def test_the_methods_share_one_archive_without_tripping_on_each_other(site):
    shutil.copy(site / "demo.duckdb", "tage.duckdb")
    assert "Passed over, for having only rain or only flow" in cli("hindcast").stderr
    said = cli("status").stdout
    assert all(word in said for word in ("demo-seasonal", "SIMULATED-TORRENT", "simulated_500"))
    cli("export flood_score scores.csv --experiment demo-flood")
    assert len(Path("scores.csv").read_text().splitlines()) == 5
    with tage.Archive() as archive:
        for name in archive.column("SELECT experiment FROM experiment"):
            delete_rows(archive, experiment=[name])
        tage.remove(archive, basins=archive.column("SELECT basin FROM basin"))
        assert [table for table in own_tables() if archive.rows(f"FROM {table} LIMIT 1")] == [
            "field",
            "field_day",
        ]
