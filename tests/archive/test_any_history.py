"""Whatever an archive has been through, running the steps again gives what a fresh one gives."""

import shutil
from pathlib import Path
from tempfile import mkdtemp

import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st

import tage
from support import rivers

FIRST_END, FORECAST_DAY = pd.Timestamp("2005-01-31"), "2005-01-15"
COMPARED = "calibration", "threshold", "hpum", "forecast_day", "threshold_outlook", "result_status"

days = st.dates(pd.Timestamp("2001-01-01").date(), FIRST_END.date()).map(pd.Timestamp)
events = st.one_of(
    st.tuples(st.just("append"), st.sampled_from(["flow_m3s", "precip_mm"]), st.integers(1, 40)),
    st.tuples(st.sampled_from(["correct", "edit"]), days, st.sampled_from(["flow_m3s", "pet_mm"])),
    st.tuples(st.just("accept"), days),
    st.tuples(st.just("area"), st.sampled_from([300, 432])),
    st.tuples(st.just("rescore"), st.sampled_from([1.5, 3])),
    st.tuples(st.sampled_from(["undo", "remove", "run"])),
)


class Story:
    """Does things to an archive, and remembers only how they left the facts."""

    def __init__(self, archive):
        self.archive, self.area, self.threshold, self.suspects = archive, 432, 2, set()
        self.whole = rivers.slow()[:"2005-12-31"].eval("flow_m3s = flow_mm * 5").round(3)
        self.whole = self.whole.drop(columns="flow_mm")
        self.ends = dict.fromkeys(self.whole, FIRST_END)
        self.ends["pet_mm"] = self.whole.index[-1]

    def ingest(self):
        known = pd.DataFrame({name: self.whole[name][:end] for name, end in self.ends.items()})
        tage.ingest(self.archive, rivers.save(known, "R.csv"), area_km2=self.area, replace=True)

    def happen(self, event):
        match event:
            case "append", name, count:
                self.ends[name] += pd.Timedelta(days=count)
                self.ingest()
            case "correct", day, name:
                self.whole.loc[day, name] = 7.0
                self.ingest()
            case "edit", day, name:
                self.whole.loc[day, name] = 3.0
                depth = ", flow_mm = 3::DOUBLE * 86.4 / $area, flow_mm_computed = true"
                self.archive.execute(
                    f"UPDATE observation SET {name} = 3{depth * (name == 'flow_m3s')} "
                    "WHERE date = $day AND $area > 0",
                    day=day,
                    area=self.area,
                )
            case "accept", day if day not in self.suspects and self.whole.loc[day].notna().all():
                self.suspects.add(day)
                tage.accept_suspect(self.archive, "R", str(day.date()))
            case ("undo",) if self.suspects:
                self.suspects.clear()
                tage.undo_suspect(self.archive, "R", "all")
            case "area", area:
                self.area = area
                self.ingest()
            case "rescore", threshold:
                self.threshold = threshold
                self.run()
            case ("remove",):
                self.suspects.clear()
                tage.remove(self.archive, basins="R")
                self.ingest()
            case ("run",):
                self.run()

    def run(self):
        tage.hindcast(self.archive, preset="national", leads=1)
        tage.score(self.archive, threshold_value=self.threshold, threshold_unit="m3s")
        tage.forecast(self.archive, date=FORECAST_DAY)

    def results(self):
        return {name: self.archive.query(f"FROM {name} ORDER BY ALL") for name in COMPARED}


@pytest.mark.slow
# Shrinking a failure would take many minutes.
@settings(
    max_examples=2,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.lists(events, min_size=3, max_size=6))
@example([("area", 300), ("accept", FIRST_END), ("run",), ("undo",), ("append", "flow_m3s", 9)])
def test_steps_run_again_give_what_a_fresh_archive_gives(empty_archive_file, history):
    used, fresh = (shutil.copy(empty_archive_file, Path(mkdtemp(dir="."))) for _ in range(2))
    with tage.Archive(used) as archive:
        story = Story(archive)
        story.ingest()
        for event in ("run",), *history, ("run",):
            story.happen(event)
        found = story.results()
    with tage.Archive(fresh) as story.archive:
        story.ingest()
        for day in story.suspects:
            tage.accept_suspect(story.archive, "R", str(day.date()))
        story.run()
        for name, expected in story.results().items():
            pd.testing.assert_frame_equal(found[name], expected, obj=name)
