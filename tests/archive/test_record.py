from datetime import date

import numpy as np
import pytest

import tage
from support import rivers
from tage.archive.records import read_record
from tage.calibration.split_sample import split


def stored(archive, days, fill="none"):
    tage.ingest(archive, rivers.save(days, "R.csv"))
    return read_record(archive, "R", fill)


def spans(record):
    return [tuple(record.dates[[period.first, period.last]].tolist()) for period in split(record)]


def test_the_span_is_cut_after_half_its_whole_years(archive):
    days = rivers.slow()
    days.loc[:"2001-03-14", "flow_mm"] = days.loc["2011-03-14":, "flow_mm"] = np.nan
    assert spans(stored(archive, days)) == [  # a day short of ten years
        (date(2001, 3, 15), date(2005, 3, 14)),
        (date(2005, 3, 15), date(2011, 3, 13)),
    ]


def test_the_warm_up_counts_from_the_first_day_with_forcing(archive):
    days = rivers.slow()
    days.loc[:"2000-12-31", "pet_mm"] = days.loc["2010-01-01":, "precip_mm"] = np.nan
    assert spans(stored(archive, days)) == [
        (date(2002, 1, 1), date(2005, 12, 31)),
        (date(2006, 1, 1), date(2009, 12, 31)),
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda days: days[:"2004-06-30"], "too short: it has 3 whole years"),
        (lambda days: days[:200], "too short: it has 0 whole years"),
        (lambda days: days.assign(flow_mm=1.0), "constant"),
        (lambda days: days.assign(flow_mm=days["flow_mm"][::10]), r"only \d+ observed flows"),
        (lambda days: days.drop(days["2002-03-01":"2002-03-04"].index), "2002-03-01 to 2002-03-04"),
        (lambda days: days.drop(columns="flow_mm"), "has no flow"),
        (lambda days: days.drop(columns="precip_mm"), "has no daily rain"),
        (lambda days: days.drop(columns="pet_mm"), "neither PET nor temperature"),
        (lambda days: days.rename(columns={"pet_mm": "temp_c"}), "no latitude"),
        (lambda days: days.rename(columns={"flow_mm": "flow_m3s"}), "no area"),
    ],
)
def test_an_unusable_record_is_refused_with_the_cause(archive, change, message):
    with pytest.raises(tage.DataError, match=message):
        split(stored(archive, change(rivers.slow())))


@pytest.mark.parametrize(("fill", "rain"), [("dry", 0), ("climatology", 3)])
def test_a_gap_is_filled_on_request_and_the_observations_keep_it(archive, fill, rain):
    days = rivers.slow()["2000":"2002"].copy()
    days.loc[["2000-05-01", "2001-05-01", "2002-05-01"], ["precip_mm", "pet_mm"]] = [
        [1, 2],
        [np.nan, np.nan],
        [5, 6],
    ]
    record = stored(archive, days, fill)
    gap = days.index.get_loc("2001-05-01")
    assert (record.forcing.precip[gap], record.forcing.pet[gap], record.filled_days) == (rain, 4, 1)
    assert archive.column("SELECT precip_mm FROM observation WHERE date = '2001-05-01'") == [None]
