import hashlib
from itertools import permutations
from pathlib import Path

import pandas as pd
import pytest

import tage
from support import rivers
from support.commands import Recorder, content

pytestmark = pytest.mark.slow

EVERYTHING = "basin", "observation", "ingestion"


def file(text, name="R.csv"):
    Path(name).write_text(text.replace("|", "\n"))
    return name


def stored(archive, column):
    return archive.column(f"SELECT {column} FROM observation ORDER BY basin, date")


def test_the_order_of_files_and_facts_does_not_matter(archive):
    steps = [
        {"files": file("date,Qls|2000-06-02,500|2000-06-03,0", "flow.csv"), "basin": "R"},
        {"files": file("date,P,T|2000-06-01,1,15|2000-06-02,0,20", "rain.csv"), "basin": "R"},
        {
            "files": file("date,ETP|2000-06-01,3", "pet.csv"),
            "basin": "R",
            "area_km2": 43.2,
            "lat": 45,
        },
    ]
    digests = []
    for order in permutations(steps):
        archive.execute("DELETE FROM basin; DELETE FROM observation")
        for step in order:
            tage.ingest(archive, **step)
        digests.append(content(archive))
    assert all(digest == digests[0] for digest in digests)
    assert stored(archive, "flow_mm") == [None, 1, 0]
    assert stored(archive, "pet_mm") == [3, pytest.approx(4.2, abs=0.1), None]


def test_loading_again_changes_nothing_and_the_first_load_is_on_record(archive):
    tage.ingest(archive, file("date,P,Qls,flag|2000-01-01,1,,|2000-01-02,2,7,A"), area_km2=3)
    before = content(archive, EVERYTHING)
    assert list(tage.ingest(archive, "R.csv", replace=True)["added"]) == [0]
    assert content(archive, EVERYTHING) == before
    digest = hashlib.sha256(Path("R.csv").read_bytes()).hexdigest()
    assert archive.rows("SELECT source, sha256, added FROM ingestion") == [
        (str(Path("R.csv").resolve()), digest, 3)
    ]


def test_a_file_with_one_conflict_changes_no_basin(archive):
    tage.ingest(archive, file("basin,date,P|B,2000-01-01,1"))
    before = content(archive, EVERYTHING)
    file("basin,date,P|A,2000-01-01,5|B,2000-01-02,5|B,2000-01-01,2")
    with pytest.raises(
        tage.DataError, match=r"line 4: precip_mm of basin B .* is 2, but 1 is stored"
    ):
        tage.ingest(archive, "R.csv")
    assert content(archive, EVERYTHING) == before
    tage.ingest(archive, "R.csv", replace=True)
    assert stored(archive, "precip_mm") == [5, 2, 5]


def test_a_flow_conflicts_across_units_and_replaces_both(archive):
    tage.ingest(archive, file("date,Qmm,flag|2000-01-01,1,A|2000-01-02,2,A"), area_km2=86.4)
    file("date,Qm3s|2000-01-01,1|2000-01-02,3")
    with pytest.raises(tage.DataError, match="line 3: flow_m3s"):
        tage.ingest(archive, "R.csv")
    tage.ingest(archive, "R.csv", replace=True)
    assert stored(archive, "flow_mm") == pytest.approx([1, 3])
    assert stored(archive, "flow_quality") == ["A", None]


def test_a_gap_erases_a_value_only_with_replace_and_an_empty_column_never(archive):
    tage.ingest(archive, file("date,P,Qmm|2000-01-01,1,5|2000-01-02,2,6"))
    tage.ingest(archive, file("date,P,Qmm|2000-01-01,,|2000-01-02,,6"))
    assert stored(archive, "flow_mm") == [5, 6]
    tage.ingest(archive, "R.csv", replace=True)
    assert (stored(archive, "flow_mm"), stored(archive, "precip_mm")) == ([None, 6], [1, 2])


def test_a_corrected_area_converts_the_flows_again(archive):
    tage.ingest(archive, file("date,Qm3s|2000-01-01,1"), area_km2=86.4)
    table = file("code,name,area|R,River,43.2", "basins.csv")
    with pytest.raises(tage.DataError, match=r"area_km2 86.4 stored, not 43.2.*--replace"):
        tage.ingest(archive, basins=table)
    tage.ingest(archive, basins=table, replace=True)
    assert stored(archive, "flow_mm") == [2]


def test_a_folder_may_hold_the_basins_table(archive):
    Path("in").mkdir()
    file("date,P|2000-01-01,1", "in/007.csv")
    table, monitor = file("code,name|007,Bond|008,Other", "in/basins.csv"), Recorder()
    tage.ingest(archive, "in", monitor=monitor)
    assert any("a basins table" in note for note in monitor.notes)
    tage.ingest(archive, "in/*.csv", basins=table)
    assert archive.rows("SELECT basin, name FROM basin") == [("007", "Bond")]
    with pytest.raises(tage.DataError, match="No record"):
        tage.ingest(archive, table)


def test_basin_picks_from_a_long_table_and_area_needs_a_single_one(archive):
    file("basin,date,P|A,2000-01-01,1|B,2000-01-01,2")
    with pytest.raises(tage.SettingsError, match="describe one basin"):
        tage.ingest(archive, "R.csv", area_km2=5)
    tage.ingest(archive, "R.csv", basin="B")
    assert archive.rows("SELECT basin, precip_mm FROM observation") == [("B", 2)]


def test_a_dry_run_tells_what_was_understood_and_stores_nothing(archive):
    monitor = Recorder()
    file("Date;Débit (L/s);Hauteur|30/01/2000;1,5;2|02/02/2000;2;3")
    tage.ingest(archive, "R.csv", dry_run=True, monitor=monitor)
    for fact in "flow ← Débit (L/s) in L/s", "not used: Hauteur", "2000-01-30 to 2000-02-02":
        assert fact in monitor.notes[0]
    assert "flow_m3s on 2 days (2000-01-31 to 2000-02-01)" in monitor.notes[0]
    assert "Without an area" in monitor.warnings[0]
    assert archive.rows("FROM basin") == archive.rows("FROM observation") == []


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({}, None),
        ({"flow_mm": lambda days: days["flow_mm"] * 1000}, "runoff ratio"),
        ({"precip_mm": lambda days: days["precip_mm"] / 25.4}, "Rainfall of"),
        (
            {"precip_mm": lambda days: days["precip_mm"].mask(days.index == "2001-01-01", 999)},
            "999",
        ),
        ({"flow_m3s": lambda days: days["flow_mm"] * 10}, "imply 864 km²"),
    ],
)
def test_implausible_records_are_loaded_with_a_warning(archive, change, warning):
    monitor = Recorder()
    tage.ingest(
        archive,
        rivers.save(rivers.slow().assign(**change), "R.csv"),
        area_km2=86.4,
        monitor=monitor,
    )
    assert warning in " ".join(monitor.warnings) if warning else not monitor.warnings


def states(archive):
    return tage.status(archive).results.set_index("basin")["score"].to_dict()


@pytest.mark.parametrize("row", ["2005-01-01,99", "2003-07-15,0.3", "1999-01-01,0.3"])
def test_a_corrected_or_inserted_flow_makes_results_stale_until_redone(studied, row):
    tage.ingest(studied, file(f"date,Qmm|{row}"), basin="SLOW", replace=True)
    assert states(studied) == {"DRY": "current", "SLOW": "stale"}
    tage.score(studied, day_quantile=0.3)
    assert states(studied)["SLOW"] == "stale"
    tage.hindcast(studied, experiment="national")
    tage.score(studied)
    assert states(studied)["SLOW"] == "current"


def test_appended_days_leave_results_valid_and_as_they_were(studied):
    before = content(studied, ["threshold", "target_day", "contingency"])
    later = rivers.weather("2011-07-01", "2012-12-31").assign(flow_mm=0.001)
    tage.ingest(studied, rivers.save(later, "SLOW.csv"))
    assert set(states(studied).values()) == {"current"}
    assert list(tage.status(studied).results["new_days"]) == [0, len(later)]
    tage.score(studied, day_quantile=0.5)
    tage.score(studied, day_quantile=0.1)
    assert content(studied, ["threshold", "contingency"]).items() <= before.items()

    last_issues = tage.hindcast(studied, experiment="national")["last_issue"]
    assert list(last_issues) == [pd.Timestamp("2011-06-30"), pd.Timestamp("2012-12-31")]
