"""The weather that an experiment's members take."""

from tage.methods.lowflow.settings import HindcastSettings
from tage.methods.lowflow.wells import well_days
from tage.models.record import Record
from tage.scenarios import GENERATORS, Request, Weather
from tage.scenarios.outside import Outside, begun_with
from tage.scenarios.runs import Runs
from tage.scenarios.sources import repeated

_SMOOTH_MEMBERS = 100


def days_ahead(record: Record, settings: HindcastSettings) -> int:
    """How many days a station's real forecast covers."""
    return well_days(settings) if record.is_well else settings.forecast_days


def generated_weather(record: Record, settings: HindcastSettings, horizon: int) -> Weather:
    """The experiment's generator, drawing on a record."""
    generate = GENERATORS[settings.scenarios]
    choices = settings.members, settings.seed, settings.outlook
    return lambda dates: generate(Request(record.dates, record.forcing, dates, horizon, *choices))


def informed(
    weather: Weather, runs: Runs | None, record: Record, settings: HindcastSettings, horizon: int
) -> Weather:
    """Begin the members of `weather` with a weather model's runs, if there are any."""
    if not runs:
        return weather
    past_only = settings.scenarios == "past"
    outside = Outside(runs, record.dates, record.forcing, settings.seed, past_only)
    return begun_with(outside, weather, horizon)


def daily_weather(record: Record, runs: Runs | None, settings: HindcastSettings) -> Weather:
    """The weather of a real forecast.

    With an error model, scenarios are repeated under other draws of noise, to steady the chances.
    """
    horizon = days_ahead(record, settings)
    weather = generated_weather(record, settings, horizon)
    if settings.error_model or record.is_well:
        weather = repeated(weather, _SMOOTH_MEMBERS)
    return informed(weather, runs, record, settings, horizon)
