"""Mornings of `tage update` against the mock services, with what goes wrong in real life."""

from datetime import date, timedelta

import pandas as pd

import tage
from support import rivers
from support.commands import cli, finish, start
from support.services import STATION, Gauge

CODES = STATION, "USGS-01013500", "EA-47115"
FIRST = date(2019, 6, 20)
STATE = {
    "observations": "FROM observation ORDER BY basin, date",
    "members": """
        SELECT basin, issue_date, date, members FROM forecast_day
        QUALIFY issue_date = max(issue_date) OVER (PARTITION BY basin) ORDER BY ALL
    """,
}


class Mornings:
    """A flow is raw and 4 % off for five days. ERA5's first release is 10 % off for ten."""

    def __init__(self, services, count, first_year=2009):
        self.services, self.count = services, count
        weather = rivers.weather(f"{first_year}-01-01", "2019-12-31")
        self.truth = rivers.gauged(weather, error=0.02).rename(index=lambda day: f"{day:%F}")
        positions = (47.6, 1.3), (47.2, -68.6), (50.6, -4.3)
        services.gauges = {
            code: Gauge(f"Gauge {number}", *position)
            for number, (code, position) in enumerate(zip(CODES, positions, strict=True))
        }
        self.set_day(0)

    def set_day(self, number):
        services = self.services
        services.today = today = FIRST + timedelta(number)
        raw, early = (str(today - timedelta(age)) for age in (5, 15))
        flows = {
            day: (round(1040 * flow), 4) if day >= raw else (round(1000 * flow), 16)
            for day, flow in self.truth["flow_mm"].items()
        }
        spike = str(FIRST + timedelta(1))
        for code, gauge in services.gauges.items():
            gauge.flows = dict(flows)
            if spike >= raw:
                gauge.flows[spike] = 112 * flows[spike][0], 4
            elif code != STATION:  # the others take it back, and put nothing in its place
                gauge.flows[spike] = None, 4
        services.rain = {
            day: rain * (1.1 if day >= early else 1)
            for day, rain in self.truth["precip_mm"].items()
        }
        services.spent.clear()

    def begin(self, db, preset):
        """Fetch the stations, and set up the experiment."""
        cli(["fetch", *CODES, "--db", db])
        cli(["forecast", "--preset", preset, "--leads", "4", "--basin", STATION, "--db", db])

    def live(self, number, db):
        """One morning. Returns the services that were down, and the command's result."""
        self.set_day(number)
        self.services.down = [set(), {"/usgs"}, set(), {"/v1/"}, set(), set(), set()][number % 7]
        if number == self.count - 1:
            self.services.down = set()
        if number == self.count - 3:
            self._killed_midway(db)
        result = cli(
            ["update", "--db", db, "--out", "bulletin"], status=int(bool(self.services.down))
        )
        return self.services.down, result

    def _killed_midway(self, db):
        process = start(f"update --db {db} --end {self.services.today - timedelta(1)}")
        self.services.on_request = lambda path: "/usgs" in path and process.kill()
        finish(process)
        self.services.on_request = None
        assert process.returncode == -9


def state(db):
    with tage.Archive(db, read_only=True) as archive:
        return {name: archive.query(query) for name, query in STATE.items()}


def assert_same_state(db, other):
    for (name, ours), theirs in zip(state(db).items(), state(other).values(), strict=True):
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True, obj=name)
