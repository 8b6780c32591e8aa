import duckdb
import pytest

from support.commands import cli
from support.pages import guide_rows
from tage.archive import guide, migrations

COLUMNS = """
    SELECT table_name, column_name, comment FROM duckdb_columns()
    WHERE table_name IN (SELECT view FROM guide) OR table_name = 'guide'
"""


def test_a_bare_client_finds_every_column_explained_and_each_flow_in_cubic_metres(archive):
    archive.copy_to("copy.duckdb")
    with duckdb.connect("copy.duckdb", read_only=True) as bare:
        meanings = {(view, name): said for view, name, said in bare.sql(COLUMNS).fetchall()}
        rows = bare.sql("SELECT view, row, example FROM guide").fetchall()
        for view, row, example in rows:
            assert row.startswith("One row per")
            assert view in example
            assert bare.sql(example).fetchall() == []
    assert [column for column, said in meanings.items() if not said] == []
    for (view, name), said in meanings.items():
        if (
            name.endswith("_mm")
            and said.endswith(", mm/day")
            and name not in ("precip_mm", "pet_mm")
        ):
            assert "m³/s" in meanings[view, f"{name[:-3]}_m3s"]


def test_the_helpers_exist_say_so_and_are_not_in_the_guide(archive):
    assert guide.helpers() <= migrations.definitions().keys()
    assert not guide.helpers() & set(archive.column("SELECT view FROM guide"))
    assert archive.relations()["usable_score"].endswith("only a helper of other views.")


def test_cubic_metres_and_issue_dates_are_the_records(studied):
    """SLOW has 432 km², so 1 mm/day is 5 m³/s. DRY has no area, and keeps its rows."""
    for view, name in [
        ("forecast_quantile", "q50"),
        ("verification", "median"),
        ("ensemble_member", "flow"),
        ("low_flow_statistic", "vcn10_5"),
    ]:
        ratios = f"SELECT basin, sum({name}_m3s) / sum({name}_mm) FROM {view} GROUP BY basin"
        assert dict(studied.rows(ratios)) == {"SLOW": pytest.approx(5), "DRY": None}
    missed = guide_rows(studied, "verification")
    lacking = "FROM missed ANTI JOIN ensemble USING (basin, issue_date, target_date)"
    assert len(missed) > len(studied.query(lacking, missed=missed)) == 0


def test_tables_lists_the_questions_and_explains_a_view(studied_copy):
    assert "What level is each zone in today" in cli("tables").stdout
    said = cli("tables Forecast_Quantile").stdout
    assert "Median of the members' flows, m³/s" in said
    assert "SLOW" in cli(["sql", said.partition("Example:")[2]]).stdout
    assert "Did you mean hpum?" in cli("tables hpums", status=1).stderr


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("FROM zone_levels", "Did you mean zone_level?"),
        ("SELECT q50 FROM forecast_quantile", "Did you mean q50_mm or q50_m3s?"),
        ("SELECT f.stael FROM hpum AS f", "Did you mean stale? `tage tables hpum`"),
        ("FROM hpum JOIN basin USING (bassin)", "Did you mean basin?"),
        ("SELECT zzzz FROM hpum", "`tage tables hpum` lists"),
    ],
)
def test_a_mistyped_name_gets_the_nearest(studied_copy, query, said):
    assert said in cli(["sql", query], status=1).stderr
