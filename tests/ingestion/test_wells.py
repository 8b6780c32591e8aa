"""Wells' files: heads, depths and feet, and what may not be mixed."""

import shlex
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import tage
from support.commands import Recorder, cli
from tage.ingestion.incoming import load_incoming

ADES = """\
Identifiant national BSS|Ancien code national BSS|Date de la mesure|\
Profondeur relative/repère de mesure|Côte NGF|Code qualification|Qualification de la mesure|\
Statut de la mesure|X_WGS84|Y_WGS84
BSS000ABCD|01234X0001/P|01/02/2020 07:00:00|3.5|96.5|1|Correcte|Donnée brute|2.5|48.25
BSS000ABCD|01234X0001/P|02/02/2020 23:00:00|3.6|96.4|3|Incertaine|Donnée brute|2.5|48.25
BSS000ABCD|01234X0001/P|03/02/2020 00:00:00|9.0|91.0|2|Incorrecte|Donnée brute|2.5|48.25
"""
GROUND = pd.DataFrame({"code": ["W"], "ground_m": [100.0]})


def load(archive, text, columns=None, **given):
    Path("W.csv").write_text(text)
    said, options = Recorder(), tage.ReadOptions(columns=columns or {})
    tage.ingest(archive, "W.csv", options=options, monitor=said, **given)
    return "\n".join(said.notes + said.warnings)


def heads(archive):
    return archive.column("SELECT head_m FROM observation WHERE head_m IS NOT NULL ORDER BY date")


@pytest.mark.parametrize(
    ("header", "meaning", "expected", "datum"),
    [
        ("head_m", None, 10, None),
        ("Groundwater level (mAOD)", None, 10, "AOD"),
        ("head_ft", None, 3.048, None),
        ("Depth to water (ft)", None, -3.048, "ground"),
        ("level_mbgl", None, -10, "ground"),
        ("Profondeur nappe (cm)", None, -0.1, "ground"),
        ("Niveau (m NGF)", "head", 10, "NGF"),
        ("gw_ft_bgs", "depth", -3.048, "ground"),
        ("depth_m", "depth", -10, "ground"),
        ("z", "head (m above ground)", 10, "ground"),
    ],
)
def test_headers_and_units(archive, header, meaning, expected, datum):
    load(archive, f"date,{header}\n2020-01-01,10\n", meaning and {header: meaning})
    assert heads(archive) == [pytest.approx(expected)]
    assert archive.rows("SELECT measures, datum FROM basin") == [("head", datum)]


@pytest.mark.parametrize("header", ["level", "Hauteur (m)", "Niveau (m NGF)", "depth_m", "stage"])
def test_a_stage_is_no_head(archive, header):
    with pytest.raises(tage.DataError, match="no header names"):
        load(archive, f"date,{header}\n2020-01-01,1.5\n")
    load(archive, f"date,precip,{header}\n2020-01-01,0,1.5\n")
    assert archive.column("SELECT measures FROM basin") == ["flow"]


def test_negative_heads_are_kept_and_codes_are_not(archive):
    values = [-9, 0, -999, 9999, -9999.0, -1.5]
    load(archive, "date,head_ft\n" + "".join(f"2020-01-1{i},{v}\n" for i, v in enumerate(values)))
    assert heads(archive) == pytest.approx([-2.7432, 0, -0.4572])


def test_an_empty_column_of_heads_makes_no_well(archive):
    with pytest.raises(tage.DataError, match="every value is missing"):
        load(archive, "date,head_m\n2020-01-01,\n2020-01-02,\n")
    load(archive, "time,precip,head_m\n2020-01-01 01:00,1,\n2020-01-01 02:00,1,\n")
    assert archive.column("SELECT measures FROM basin") == ["flow"]


def test_an_incoming_file_corrects_a_head(archive):
    load(archive, "date,dtw\n2020-01-01,3\n", basins=GROUND)
    Path("W.csv").write_text("date,dtw\n2020-01-01,4\n")
    with pytest.raises(tage.DataError, match="is 96, but 97 is stored"):
        tage.ingest(archive, "W.csv")
    assert load_incoming(archive, "W.csv", None, Recorder()) == []
    assert heads(archive) == [96]


def test_dips_are_no_gaps_but_a_loggers_lost_days_are(archive):
    said = load(archive, "date,head\n2020-01-05 09:10,1\n2020-02-03 15:40,2\n2020-03-04,3\n")
    assert "gaps     none" in said
    assert "TAGE needs daily" not in said
    assert archive.column("SELECT count(*) FROM observation") == [3]
    days = "".join(f"2021-01-{day},1\n" for day in (10, 11, 12, 15, 16, 17))
    assert "head_m on 2 days" in load(archive, f"date,head\n{days}")


def test_a_logger_gives_daily_means_and_its_temperature_is_not_the_air(archive):
    times = pd.date_range("2020-01-01", periods=192, freq="15min")
    frame = pd.DataFrame({"head_m": [1.0, 2.0] * 48 + [3.0] * 96, "temp": 11.0}, times)
    tage.ingest(archive, frame, basin="W")
    assert archive.rows("SELECT head_m, temp_c FROM observation") == [(1.5, None), (3, None)]
    with pytest.raises(tage.DataError, match="conflicting"):
        tage.ingest(archive, pd.concat([frame, frame + 1]), basin="V")


def test_a_day_keeps_the_flags_of_all_its_readings(archive):
    rows = "2020-01-01 06:00,1,good", "2020-01-01 18:00,2,suspect", "2020-01-02 06:00,2,"
    load(archive, "\n".join(["time,head,quality", *rows]))
    assert archive.column("SELECT flow_quality FROM observation") == ["good/suspect", None]


def test_hourly_rain_beside_heads_stays_hourly(archive):
    load(archive, "time,precip,head\n" + "".join(f"2020-01-01 0{h}:00,1,{h}\n" for h in range(5)))
    assert heads(archive) == [2]
    assert archive.column("SELECT sum(precip_mm) FROM hourly_observation") == [5]


def test_depths_follow_the_ground_and_heights_do_not(archive):
    load(archive, "date,dtw\n2020-01-01,3\n")
    with pytest.raises(tage.DataError, match="has depths stored, and these are heights"):
        load(archive, "date,head\n2020-01-02,96\n", replace=True)
    assert "move by +100 m" in load(archive, "date,head\n2020-01-02,96\n", basins=GROUND)
    load(archive, "date,dtw\n2020-01-01,3\n2020-01-03,5\n")
    assert heads(archive) == [97, 96, 95]
    with pytest.raises(tage.DataError, match="has ground_m 100"):
        tage.ingest(archive, basins=GROUND.assign(ground_m=101.0))
    tage.ingest(archive, basins=GROUND.assign(ground_m=101.0), replace=True)
    assert heads(archive) == [98, 96, 96]
    assert archive.column("SELECT datum FROM basin") == [None]


def test_the_ground_may_be_in_the_file(archive):
    load(archive, "date,dtw_ft,ground_ft\n2020-01-01,10,110\n")
    assert heads(archive) == [pytest.approx(30.48)]


def test_a_whole_record_can_be_read_again_as_depths(archive):
    text = "date,head\n2020-01-01,3\n2020-01-02,4\n"
    load(archive, text)
    with pytest.raises(tage.DataError, match="has heights stored"):
        load(archive, text, {"head": "depth"})
    load(archive, text, {"head": "depth"}, replace=True, dry_run=True)
    assert heads(archive) == [3, 4]
    load(archive, text, {"head": "depth"}, replace=True)
    tage.ingest(archive, basins=GROUND)
    assert heads(archive) == [97, 96]


def test_two_datums_are_not_joined(archive):
    load(archive, "date,head (ft NAVD88)\n2020-01-01,3\n")
    with pytest.raises(tage.DataError, match="above NAVD88, and these are above NGVD29"):
        load(archive, "date,head (ft NGVD29)\n2020-01-02,3\n")


def test_a_station_is_a_river_or_a_well():
    Path("both.csv").write_text("date,precip,flow_mm,head_m\n2020-01-01,1,2,3\n")
    Path("heads.csv").write_text("date,head_m\n2020-01-02,3\n")
    hint = cli("ingest both.csv").stderr.partition("again with ")[2].strip().removesuffix(".")
    cli(["ingest", "both.csv", *shlex.split(hint)])
    assert "both is a river" in cli("ingest heads.csv --basin both", 1).stderr
    assert "both_well is a well" in cli("ingest both.csv --basin both_well", 1).stderr
    with tage.Archive() as archive:
        rows = archive.rows("SELECT basin, precip_mm, flow_mm, head_m FROM observation ORDER BY 1")
    assert rows == [("both", 1, 2, None), ("both_well", 1, None, 3)]


def test_an_ades_export_keeps_its_flags(archive):
    with zipfile.ZipFile("export.zip", "w") as packed:
        packed.writestr("ades_export/Descriptif/descriptif.txt", "Altitude\n100\n")
        packed.writestr("ades_export/Quantite/chroniques.txt", ADES.encode("latin-1"))
    tage.ingest(archive, "export.zip")
    assert archive.rows("SELECT basin, lat, datum FROM basin") == [("BSS000ABCD", 48.25, "NGF")]
    assert archive.rows("SELECT head_m, flow_quality FROM observation ORDER BY date") == [
        (96.5, "Correcte/Donnée brute"),
        (96.4, "Incertaine/Donnée brute"),
        (None, None),
    ]


def test_the_environment_agencys_dips(archive, shared):
    tage.ingest(archive, shared / "data/services/groundwater/ea_gw_dipped_readings.csv")
    assert heads(archive)[:2] == [10.76, 10.71]


def test_pumping_needs_no_area(archive):
    said = load(archive, "date,head,withdrawal (m3/day)\n2020-01-01,1,864\n2020-01-02,1,0\n")
    assert "Without an area" not in said
    assert archive.column("SELECT max(withdrawal_m3s) FROM observation") == [0.01]
