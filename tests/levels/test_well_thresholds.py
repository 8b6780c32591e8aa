"""Thresholds in metres, in the same table as those of rivers."""

from pathlib import Path

import pytest

import tage
from tage.core.monitor import Monitor

HEADER = "code,alerte,crise,unit\n"
BOUNDS = """
    SELECT name, list_transform(seasons, lambda own: round(own.flow_mm, 4))
    FROM internal.rule_threshold WHERE basin = $code AND zone = '' ORDER BY valid_from, severity
"""


class Listener(Monitor):
    def __init__(self):
        self.said = []

    def warn(self, message):
        self.said.append(message)


@pytest.fixture
def wells(archive):
    """W has heights, GROUND has the ground's too, DEPTHS has only depths, and R is a river."""
    archive.execute("""
        INSERT INTO basin (basin, measures, ground_m, datum, area_km2) VALUES
            ('W', 'head', NULL, NULL, NULL), ('GROUND', 'head', 10, 'NGF', NULL),
            ('DEPTHS', 'head', NULL, 'ground', NULL), ('R', 'flow', NULL, NULL, 86.4);
        INSERT INTO observation (basin, date, head_m)
        SELECT basin, DATE '2020-01-01' + n::INTEGER, n - 3 FROM internal.well, range(6) AS own(n)
    """)
    return archive


def load(archive, text, valid_from=None, **options):
    Path("order.csv").write_text(text, "utf-8")
    listener, options = Listener(), tage.ReadOptions(**options)
    tage.load_thresholds(
        archive, "order.csv", valid_from=valid_from, options=options, monitor=listener
    )
    return " ".join(listener.said)


def test_heights_and_depths_are_read_however_they_are_written(wells):
    tables = {
        HEADER + "W,0,-1.524,m NGF": "W",
        HEADER + "W,0,-5,feet": "W",
        "code,alerte (mAOD),crise (mAOD),ground level (mAOD)\nW,0,-1.524,12": "W",
        "code,threshold,head_m\nW,alerte,0\nW,crise,-1.524": "W",
        "code,seuil,niveau (m NGF)\nW,alerte,0\nW,crise,-1.524": "W",
        "code,seuil,flow (l/s),head (m)\nW,alerte,,0\nW,crise,,-1.524\nR,crise,5,0.3": "W",
        HEADER + "DEPTHS,0,5,ft bgl": "DEPTHS",
        "code,seuil,profondeur (m)\nGROUND,alerte,10\nGROUND,crise,11.524": "GROUND",
        "code,Profondeur d'alerte (m),crise depth (m)\nGROUND,10,11.524": "GROUND",
    }
    for text, code in tables.items():
        assert not load(wells, text), text
        assert wells.rows(BOUNDS, code=code) == [("alerte", [0]), ("crise", [-1.524])], text
    assert "below a depth of 11.524 m" in tage.rules_in_force(wells)
    assert wells.rows("SELECT unit, per_mm FROM basin_unit WHERE basin = 'W'") == [("m", 1)]
    assert wells.rows(
        "SELECT flow_mm, head_m, grade FROM threshold_season JOIN threshold_grade "
        "USING (basin, name) WHERE basin = 'W' ORDER BY severity"
    ) == [(None, 0, 2), (None, -1.524, 4)]


def test_monthly_heights_keep_their_signs_and_earlier_orders(wells):
    load(wells, HEADER + "W,1,-1,m", "2019-01-01")
    months = "code,seuil,janvier,février,mars\nW,bas,-2,0,1\nW,haut,-1,0.5,2"
    load(wells, months, "2020-01-01", flow_unit="m NGF")
    load(wells, HEADER + "R,2,1,m3/s")
    assert wells.rows(BOUNDS, code="W") == [
        *[("alerte", [1]), ("crise", [-1])],
        *[("haut", [-1, 0.5, 2]), ("bas", [-2, 0, 1])],
    ]


def test_a_well_in_two_zones_takes_the_shallower_depth(wells):
    load(wells, "zone,code,alerte,unit\nA,DEPTHS,2,m bgl\nB,DEPTHS,1,m bgl")
    assert wells.rows(BOUNDS, code="DEPTHS") == [("alerte", [-1])]


def test_thresholds_that_cannot_be_compared_with_the_record_are_refused(wells):
    refusals = {
        HEADER + "R,2,1,m NGF": "R is a river",
        HEADER + "W,2,1,m3/s": "W is a well",
        HEADER + "DEPTHS,2,1,m": "only its depths",
        HEADER + "W,1,2,m bgl": "ground there is not known",
        HEADER + "GROUND,2,1,mAOD": "above NGF",
        HEADER + "W,1e6,2,m": "as no well is",
        "code,seuil,depth,unit\nW,crise,2,m NGF": "either heights or depths",
        "code,seuil,head\nW,crise,2": "needs a unit of length",
    }
    for text, cause in refusals.items():
        with pytest.raises(tage.DataError, match=cause):
            load(wells, text)


def test_unlikely_heights_are_questioned(wells):
    said = load(wells, HEADER + "W,312,311,m\nGROUND,-20,1,m\nNEW,2,1,m")
    assert "alerte, crise would be far above its highest head" in said
    assert "Not in the archive, so left out: NEW" in said
    assert wells.rows("FROM threshold_doubt WHERE basin = 'GROUND' ORDER BY ALL") == [
        ("GROUND", "alerte", "head_low"),
        ("GROUND", "crise", "head_order"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}W,-9,-9.99,m\nR,2,-9,m3/s",
        "code,threshold,unit,june,july\nW,alerte,m,-9,-9\nW,crise,m,-9.99,-9.99",
        "code,threshold,head_m\nW,alerte,-9\nW,crise,-9.99",
    ],
)
def test_minus_nine_is_a_head_and_a_missing_flow(wells, text):
    load(wells, text)
    found = {name: {*bounds} for name, bounds in wells.rows(BOUNDS, code="W")}
    assert found == {"alerte": {-9}, "crise": {-9.99}}
    assert len(wells.rows(BOUNDS, code="R")) <= 1


def test_minus_nine_is_a_reading(archive):
    Path("W.csv").write_text("date,head_m\n2020-01-01,-9\n2020-01-02,-9.9\n2020-01-03,-9.99\n")
    tage.ingest(archive, "W.csv")
    assert archive.column("SELECT head_m FROM observation ORDER BY date") == [-9, -9.9, -9.99]
