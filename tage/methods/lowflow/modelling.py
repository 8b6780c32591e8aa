"""The models that an experiment runs on a basin."""

from dataclasses import dataclass

import numpy as np

from tage.calibration.criteria import Objective
from tage.calibration.split_sample import Period, fit
from tage.core.arrays import Floats
from tage.core.errors import DataError, SettingsError
from tage.core.gaps import name_gaps
from tage.methods.lowflow.settings import CalibrationSettings
from tage.models import Model
from tage.models.record import GivenParameters, Record
from tage.models.registry import GIVEN, model_named
from tage.models.snow import SNOWY, elevation_bands, solid_share, with_snowfall

SNOWY_SHARE = 0.05  # of precipitation, from which `auto` turns snow on


@dataclass(frozen=True)
class SnowChoice:
    """Whether to model snow, and why not where it seems called for."""

    on: bool
    obstacle: str | None = None


def choose_snow(record: Record, settings: CalibrationSettings) -> SnowChoice:
    """Decide from the weather alone, so that no observed flow can sway a forecast this way."""
    temp, precip = record.forcing.temp, record.forcing.precip
    wanted = settings.snow
    if settings.model == GIVEN:
        wanted = "on" if _given(record).model.startswith(SNOWY) else "off"
    if wanted == "off":
        return SnowChoice(False)
    temp = np.full(len(precip), np.nan) if temp is None else temp
    known = ~np.isnan(temp)
    snowfall = precip[known] @ solid_share(temp[known])
    if wanted == "auto" and snowfall <= SNOWY_SHARE * precip[known].sum():
        return SnowChoice(False)
    if known.all():
        return SnowChoice(True)
    lacking = f"Basin {record.basin} lacks temperature on {name_gaps(record.dates[~known])}"
    remedy = "Ingest it" + (", or choose --fill climatology" if known.any() else "")
    if wanted == "on":
        raise DataError(f"{lacking}, which snow needs. {remedy}.")
    return SnowChoice(False, f"{lacking}, so its snow is not modelled. {remedy}.")


def models_fitted_on(record: Record, period: Period, settings: CalibrationSettings) -> list[Model]:
    """The experiment's models, with snow if the settings and the weather call for it."""
    return models_of(record, period, settings, snow=choose_snow(record, settings).on)


def models_of(
    record: Record, period: Period, settings: CalibrationSettings, *, snow: bool
) -> list[Model]:
    """The experiment's models. The snow cover is that of the period's weather."""
    given = _given(record) if settings.model == GIVEN else None
    names = [given.model.removeprefix(SNOWY)] if given else settings.model.split("+")
    weather = record.forcing[period.days]
    try:
        models = [*map(model_named, names)]
        if weather.temp is None or not snow:
            return models
        bands = elevation_bands(weather.precip, weather.temp, record.hypsometry)
        if given and given.snowfall_mm is not None:
            bands = with_snowfall(bands, given.snowfall_mm)
    except SettingsError as error:  # what was stored for one basin must not stop the others
        raise DataError(f"Basin {record.basin}: {error}") from None
    return [model.with_snow(bands) for model in models]


def parameters_of(
    model: Model, record: Record, period: Period, settings: CalibrationSettings
) -> Floats:
    """The parameters that were given, or else those that best reproduce the period's flows."""
    if settings.model == GIVEN:
        return _given(record).values
    return fit(model, record, period, Objective(settings.objective, settings.transform))


def _given(record: Record) -> GivenParameters:
    if record.given is None:
        raise DataError(
            f"Basin {record.basin} has no given parameters. Choose another --model, or if it has "
            "a gauge, store some from Python with tage.store_parameters."
        )
    return record.given
