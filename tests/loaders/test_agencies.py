"""Agencies' own files. The rows here are made up, in each producer's layout."""

import numpy as np
import pandas as pd
import pytest

import tage
from support.readings import read, values_of
from tage.loaders import ReadOptions, Source, read_records

EA = "http://environment.data.gov.uk/hydrology/id/measures/abc-12"
EA_HEADER = '"measure","dateTime","date","value","completeness","quality","qcode"\n'
NRFA = (
    "file,timestamp,2020-01-06\ndatabase,id,nrfa\nstation,id,7\ndataType,id,{}\ndataType,units,{}\n"
)
ONLINE = (
    "#Station Long Name,Cotter at Gingera\n#Station Number,410730\n#Parameter Type Name,Water "
    "Course Discharge\n#Time series Name,DMQaQc.Merged.{}.24HR\n#Unit Symbol,cumec\n#Timestamp,"
    "Value,Quality Code,Interpolation Type\n2020-01-01T00:00:00.000+10:00,1.5,10,603\n"
)
CDO = '"STATION","NAME","DATE","PRCP"\n"USW00094728","PARK, NY US","2020-01-01","0.50"\n'
PORTAL = '"Date (TU)","Valeur (en m³/s)"\n2020-03-20T00:00:00.000Z,"2.5"\n'


def dly(element, *cells):
    return f"FR000007130200102{element}" + "".join([*cells, *["-9999   "] * 31][:31]) + "\n"


FILES = {
    "CAMELS_CH_obs_based_2004.csv": (
        "date;discharge_vol(m3/s);discharge_spec(mm/d);waterlevel(m);precipitation(mm/d);"
        "temperature_min(°C);temperature_mean(°C);swe(mm)\n1981-01-01;5.5;0.7;429.1;2;-3;-1;9\n",
        "CAMELS-CH",
        {"2004": {"flow_m3s": [5.5], "flow_mm": [0.7], "precip_mm": [2], "temp_c": [-1]}},
    ),
    "CAMELS_CH_sim_based_2004.csv": (
        "date,discharge_vol_sim(m3/s),precipitation_sim(mm/d),pet_sim(mm/d)\n1981-01-01,9,9,0.4\n",
        "CAMELS-CH",
        {"2004": {"pet_mm": [0.4]}},
    ),
    "CAMELS_DE_hydromet_timeseries_DE110000.csv": (
        "date,discharge_vol_obs,discharge_spec_obs,water_level_obs,precipitation_mean,"
        "precipitation_max,temperature_mean\n1951-01-01,3.2,0.4,55,1.5,9,-2\n",
        "CAMELS-DE",
        {"DE110000": {"flow_m3s": [3.2], "flow_mm": [0.4], "precip_mm": [1.5], "temp_c": [-2]}},
    ),
    "camels_01.csv": (
        "date,total_precipitation_sum,potential_evaporation_sum_ERA5_LAND,potential_evaporation_sum_"
        "FAO_PENMAN_MONTEITH,temperature_2m_mean,streamflow\n2001-01-01,2,9,0.6,3,1\n",
        "Caravan",
        {"camels_01": {"precip_mm": [2], "pet_mm": [0.6], "temp_c": [3], "flow_mm": [1]}},
    ),
    "01031500.dly": (
        "1948 1 1    0.5000    0.1000  -99.0000    2.0000   -7.0000\n"
        "19481012   12.0000    1.2000    0.8000   10.0000    0.0000\n",
        "MOPEX",
        {
            "01031500": {
                "precip_mm": [0.5, 12],
                "pet_mm": [0.1, 1.2],
                "flow_mm": [None, 0.8],
                "temp_c": [-2.5, 5],
            }
        },
    ),
    "fixed.dly": (
        dly("PRCP", "   52  E", " 9000 XE")
        + dly("SNOW", "   10  E")
        + dly("TMAX", "   31  E")
        + dly("TMIN", "  -11  E"),
        "GHCN-daily",
        {"FR000007130": {"precip_mm": [5.2, *[None] * 27], "temp_c": [1, *[None] * 27]}},
    ),
    "by_station.csv": (
        "FR000007130,20010201,PRCP,52,,,E,\nFR000007130,20010201,TAVG,-15,H,,S,\n",
        "GHCN-daily",
        {"FR000007130": {"precip_mm": [5.2], "temp_c": [-1.5]}},
    ),
    "wsc.csv": (
        "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n ID,PARAM,Date,"
        "Value,SYM\n08MF005,1,2000/01/01,1080,B\n08MF005,2,2000/01/01,3.9,\n08MF005,2,2000/01/02,4,\n",
        "Water Survey of Canada",
        {"08MF005": {"flow_m3s": [1080]}},
    ),
    "ea.csv": (
        f"{EA_HEADER}{EA}-flow-m-86400-m3s-qualified,2020-01-01T09:00:00,2020-01-01,1.5,Complete,Good,\n"
        f"{EA}-flow-max-86400-m3s-qualified,2020-01-02T09:00:00,2020-01-02,9,Complete,Good,\n",
        "Environment Agency",
        {"EA-abc-12": {"flow_m3s": [1.5]}},
    ),
    "rain.csv": (
        NRFA.format("cdr", "mm") + "1990-06-01,4.2,2000\n",
        "NRFA",
        {"7": {"precip_mm": [4.2]}},
    ),
    "hrs.csv": (
        '#,"Daily streamflow (ML/day) and quality code"\n#,"Cotter River at Gingera (410730)"\n'
        "Date,Flow (ML),Bureau QCode\n1963-07-05,86.4,A\n",
        "Australia's BoM",
        {"410730": {"flow_m3s": [1]}},
    ),
    "online.csv": (ONLINE.format("DailyMean"), "Australia's BoM", {"410730": {"flow_m3s": [1.5]}}),
    "IDCJAC0009.csv": (
        "Product code,Bureau of Meteorology station number,Year,Month,Day,"
        "Rainfall amount (millimetres),Period over which rainfall was measured (days),Quality\n"
        "IDCJAC0009,066062,2020,01,01,2.4,1,Y\nIDCJAC0009,066062,2020,01,02,30,3,Y\n",
        "Australia's BoM",
        {"066062": {"precip_mm": [2.4, None]}},
    ),
    "api.csv": (
        "POSTE;DATE;RR;QRR;TN;QTN;TX;QTX;TM;QTM\n67027001;20240101;5,2;1;-1;1;3;1;;\n"
        "67027001;20240102;80,0;2;0;1;4;1;3,1;1\n",
        "Météo-France stations",
        {"67027001": {"precip_mm": [5.2, None], "temp_c": [1, 3.1]}},
    ),
    "point.csv": (
        "time,PRENEI_Q,PRELIQ_Q,T_Q,Q_Q,EVAP_Q,ETP_Q,PE_Q\n2020-01-01,1.5,0.4,9.9,7.4,0.1,0.3,8\n",
        "Météo-France SIM2",
        {"point": {"precip_mm": [1.9], "temp_c": [9.9], "pet_mm": [0.3]}},
    ),
    "hubeau.csv": (
        "code_station;date_obs_elab;resultat_obs_elab;code_statut;grandeur_hydro_elab\n"
        "A1;2020-01-01;900;4;QmnJ\nA1;2020-01-01;1000;16;QmnJ\nA1;2020-01-01;9000;16;QIXnJ\n"
        "A1;2020-01-02;1;16;QmnJ\nA1;2020-01-02;2;16;QmnJ\n",
        "Hub'Eau",
        {"A1": {"flow_m3s": [1, None]}},
    ),
    "Y046403001_QmnJ(n=1_non-glissant).csv": (
        PORTAL,
        "HydroPortail",
        {"Y046403001": {"flow_m3s": [2.5]}},
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_each_is_read_unaided(name):
    text, kind, expected = FILES[name]
    readings = read(text, name)
    assert {reading.format for reading in readings} == {kind}
    assert values_of(readings) == {
        (code, column): values for code, own in expected.items() for column, values in own.items()
    }
    assert not any("--column" in warning for own in readings for warning in own.warnings)


@pytest.mark.parametrize("saved", ["semicolons.csv", "book.xlsx", "table.parquet"])
def test_a_format_stays_known_once_saved_another_way(saved):
    rows = pd.DataFrame(
        {"prcp": [191], "Prcp_Attributes": ",,Z,", "Date": "1869-01-01", "Station": "USW00094728"}
    )
    rows.to_csv("semicolons.csv", sep=";", index=False)
    rows.to_excel("book.xlsx", index=False, startrow=2)
    rows.to_parquet("table.parquet")
    found = read_records(Source(saved), ReadOptions())
    assert values_of(found) == {("USW00094728", "precip_mm"): [19.1]}


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", NRFA.format("amax-flow", "m3/s") + "1990-06-01,4.2\n", "not a daily mean"),
        (
            "a.csv",
            f"{EA_HEADER}{EA}-level-max-86400-m-qualified,2020-01-01T09:00:00,2020-01-01,1,,,\n",
            "holds level-max",
        ),
        ("a.csv", " ID,PARAM,Date,Value,SYM\n08MF005,2,2000/01/01,3.9,\n", "no daily mean flow"),
        ("a.csv", ONLINE.format("DailyMax"), "daily mean discharge"),
        (
            "a.csv",
            "code_station;grandeur_hydro;date_obs;resultat_obs;latitude\nA;H;2020-01-01;3;45\n",
            "real-time",
        ),
        ("a.csv", CDO, "Climate Data Online"),
        ("Y046403001_QINnJ(n=1).csv", PORTAL, "QINnJ"),
        ("Y046403001_QmnJ(n=10_glissant).csv", PORTAL, "not the daily mean"),
    ],
    ids=range(8),
)
def test_levels_extremes_and_unknown_units_are_refused(name, text, cause):
    with pytest.raises(tage.DataError, match=cause):
        read(text, name)


def test_an_order_from_climate_data_online_is_read_once_its_unit_is_given():
    assert values_of(read(CDO, columns={"PRCP": "precip (inches)"})) == {
        ("USW00094728", "precip_mm"): [12.7]
    }


def test_flows_with_a_position_on_each_row_are_not_skipped_as_basins(archive, tmp_path):
    (tmp_path / "day.csv").write_text(
        "code;lat;lon;date;wert\nA;45;2;2020-01-01;3\nB;46;2;2020-01-01;4"
    )
    with pytest.raises(tage.DataError, match="Its columns are code, lat, lon, date, wert"):
        tage.ingest(archive, "day.csv")


@pytest.mark.parametrize(
    ("file", "basin", "columns", "expected"),
    [
        ("cases/flow_megalitres.csv", "flow_megalitres", "flow_m3s", [[1.474]]),
        ("cases/rain_tenths_header.csv", "rain_tenths_header", "precip_mm", [[5.2]]),
        ("cases/ghcn_daily.csv", "USW00094728", "precip_mm, temp_c, lat", [[19.1, -4.45, 40.779]]),
        ("cases/sim2.csv", "sim2", "precip_mm, pet_mm, temp_c, flow_mm", [[0.4, 0.3, 9.9, np.nan]]),
        (
            "cases/meteofrance_stations.csv",
            "67027001",
            "precip_mm, temp_c, lat",
            [[5.2, 0.4, 48.406]],
        ),
        ("cases/hubeau.csv", "J930061101", "flow_m3s, lat", [[61.29, 47.5]] * 20),
        ("cases/nrfa.csv", "99001", "flow_m3s", [[2.31], [2.204], [np.nan], [2.087]]),
        (
            "cases/grdc_older.day",
            "9999002",
            "flow_m3s, area_km2",
            [[12, 1000], [11.5, 1000], [11, 1000]],
        ),
        ("data/services/canada/wateroffice_daily.csv", "08MF005", "flow_m3s", [[721], [702]]),
    ],
)
def test_the_files_that_once_went_wrong(shared, archive, file, basin, columns, expected):
    tage.ingest(archive, shared / file)
    found = archive.query(
        f"SELECT {columns} FROM observation NATURAL JOIN basin WHERE basin = $code ORDER BY date",
        code=basin,
    )
    np.testing.assert_allclose(found[: len(expected)].astype(float), expected, atol=5e-4)


def test_a_dry_year_lowers_the_qmna(shared, archive):
    qmna5 = "SELECT qmna5_mm * m3s_per_mm FROM low_flow_statistic"
    for file, expected in ("qmna_flows.csv", 1.85), ("qmna_dry_2003.csv", 1.81):
        tage.ingest(archive, shared / "cases" / file, basin="A", area_km2=686, replace=True)
        assert archive.column(qmna5) == [pytest.approx(expected, abs=0.005)]
