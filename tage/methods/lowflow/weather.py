"""The weather that an experiment's members take."""

from tage.methods.lowflow.settings import HindcastSettings
from tage.models.record import Record
from tage.scenarios import GENERATORS, Request, Weather
from tage.scenarios.sources import repeated

_SMOOTH_MEMBERS = 100


def generated_weather(record: Record, settings: HindcastSettings, horizon: int) -> Weather:
    """The experiment's generator, drawing on a record."""
    generate = GENERATORS[settings.scenarios]
    choices = settings.members, settings.seed, settings.outlook
    return lambda dates: generate(Request(record.dates, record.forcing, dates, horizon, *choices))


def smoothed(weather: Weather, settings: HindcastSettings) -> Weather:
    """A real forecast repeats its scenarios under other draws, which steadies its chances."""
    return repeated(weather, _SMOOTH_MEMBERS) if settings.error_model else weather
