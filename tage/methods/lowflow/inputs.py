"""What a low-flow result is computed from, for its fingerprint."""

from datetime import date

from tage.archive.results import Input
from tage.methods.lowflow.settings import CalibrationSettings
from tage.models.record import Record
from tage.models.registry import GIVEN


def modelled_inputs(
    record: Record, settings: CalibrationSettings, last_weather_day: date
) -> list[Input]:
    """What the models read. Each series has its own end, as either may run ahead of the other."""
    basin, last_flow_day = record.basin, record.last_flow_day
    inputs = [
        Input("weather", basin, last_weather_day),
        Input(record.measures, basin, last_flow_day),
        Input("influence", basin, max(last_weather_day, last_flow_day)),
    ]
    if record.is_well:
        return inputs
    if settings.model == GIVEN or settings.snow != "off":
        inputs.append(Input("hypsometry", basin))
    if settings.model == GIVEN:
        inputs.append(Input("given parameters", basin))
    return inputs


def screened_inputs(basin: str, last_flow_day: date) -> list[Input]:
    """What else decides which flows are believed: producers' flags, and periods vouched for."""
    return [Input("flags", basin, last_flow_day)]


def run_inputs(basin: str, source: str | None, up_to: date, *others: date) -> list[Input]:
    """The weather runs up to `up_to`, those of `others`, and the latitude that gives their PET."""
    if source is None:
        return []
    singles = [Input("run", source, day) for day in sorted(set(others))]
    return [Input("runs", source, up_to), *singles, Input("latitude", basin)]
