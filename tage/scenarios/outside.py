"""Members that begin with a weather model's run, and go on with other weather when it ends."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from tage.core.arrays import Dates, Floats, Integers
from tage.models import Forcing
from tage.scenarios.base import Request, RunUsed, Scenarios, day_of_year
from tage.scenarios.run_correction import PastRuns, corrected
from tage.scenarios.runs import Runs
from tage.scenarios.sources import Weather, stacked

UNCORRECTED_DAYS = 15  # how far an uncorrected run is used; any modern model helps for that long
_SEASON_DAYS = 10  # runs that start within the same ten days of the year share a correction


@dataclass(frozen=True)
class Outside:
    """Runs, and the basin's record that they are corrected against.

    With `past_only`, the correction learns only from days before the year's first forecast.
    """

    runs: Runs
    dates: Dates
    observed: Forcing
    seed: int = 0
    past_only: bool = False


def begun_with(outside: Outside, weather: Weather, horizon: int) -> Weather:
    """Start each forecast with the latest run that begins by its first day.

    Each of the run's members is paired with a member of `weather`, which supplies the days and
    the variables that the run lacks.
    """
    runs = outside.runs

    def source(issue_dates: Dates) -> Scenarios:
        usual, year = weather(issue_dates), _Year(outside, issue_dates, horizon)
        latest = np.searchsorted(runs.first_days, issue_dates + 1, "right") - 1
        partners = np.split(np.arange(len(usual.starts)), np.cumsum(usual.sizes)[:-1])
        series, starts, used = [stacked(usual.weather)], [], {}
        length = len(usual.weather)
        for place, (issue, run) in enumerate(zip(issue_dates, latest.tolist(), strict=True)):
            partner = partners[place]
            starts.append(usual.starts[partner])
            if run < 0 or not len(partner):
                continue
            age = int((issue + 1 - runs.first_days[run]).astype(int))
            members, is_corrected = year.members(run, len(partner))
            if not (given := members[:, :, age : age + horizon]).size:
                continue
            partners[place] = partner = np.resize(partner, given.shape[1])
            series.append(_continued(given, series[0], usual.starts[partner], horizon))
            starts[place] = length + horizon * np.arange(len(partner))
            length += series[-1].shape[1]
            used[issue.item()] = RunUsed(runs.first_days[run].item(), given.shape[2], is_corrected)
        chosen = np.concatenate(partners)
        return replace(
            usual,
            weather=Forcing(*np.hstack(series)),
            sizes=np.array([len(partner) for partner in partners]),
            starts=np.concatenate(starts),
            years=None if usual.years is None else usual.years[chosen],
            runs=used,
        )

    return source


class _Year:
    """The runs for the forecasts of one year, corrected without that year's observed weather."""

    def __init__(self, outside: Outside, issue_dates: Dates, horizon: int) -> None:
        request = Request(outside.dates, outside.observed, issue_dates, horizon)
        learnable = request.learnable()
        if outside.past_only:
            learnable &= outside.dates < issue_dates[0]
        observed = np.where(learnable, stacked(outside.observed), np.nan)
        self._runs, self._seed = outside.runs, outside.seed
        self._fit = cache(PastRuns(outside.runs, outside.dates, observed).fit)
        self.members = cache(self._members)

    def _members(self, run: int, partners: int) -> tuple[Floats, bool]:
        """A run as [variable, member, day], and whether it is corrected.

        Members are repeated until there are at least as many as `partners`.
        """
        given, first_day = self._runs.members(run), self._runs.first_days[run]
        day = int(day_of_year(np.array([first_day]))[0])
        spans = self._fit(day - day % _SEASON_DAYS + _SEASON_DAYS // 2, given.shape[2])
        count = given.shape[1]
        if spans is None:
            each = math.ceil(partners / count)
            return np.repeat(given[:, :, :UNCORRECTED_DAYS], each, axis=1), False
        random = np.random.default_rng([self._seed, int(first_day.astype(int)) + 2**20])
        chosen = np.resize(random.permutation(count), partners * math.ceil(count / partners))
        return corrected(given[:, chosen], first_day, spans, random), True


def _continued(given: Floats, usual: Floats, starts: Integers, horizon: int) -> Floats:
    """Members [variable, member and day], with the usual weather wherever none is given."""
    members = usual[:, starts[:, np.newaxis] + np.arange(horizon)]
    np.copyto(members[:, :, : given.shape[2]], given, where=~np.isnan(given))
    return members.reshape(len(members), -1)
