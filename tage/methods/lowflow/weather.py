"""The weather that an experiment's members take."""

from tage.methods.lowflow.settings import HindcastSettings
from tage.models.record import Record
from tage.scenarios import GENERATORS, Request, Weather


def generated_weather(record: Record, settings: HindcastSettings, horizon: int) -> Weather:
    """The experiment's generator, drawing on a record."""
    generate = GENERATORS[settings.scenarios]
    choices = settings.members, settings.seed, settings.outlook
    return lambda dates: generate(Request(record.dates, record.forcing, dates, horizon, *choices))
