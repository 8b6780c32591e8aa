"""The `simulate` function."""

from collections.abc import Sequence

import pandas as pd

from tage.core.arrays import Floats
from tage.core.errors import SettingsError
from tage.core.monitor import Monitor
from tage.loaders import Data, ReadOptions
from tage.methods.lowflow.direct.parameters import (
    Parameters,
    checked_snowfall,
    checked_values,
    count_of,
)
from tage.methods.lowflow.direct.reading import as_modelled, read_table, without_archive
from tage.methods.lowflow.modelling import choose_snow
from tage.methods.lowflow.settings import CalibrationSettings
from tage.models import Model, Simulation, snow
from tage.models.influence import Plan
from tage.models.record import Record
from tage.models.registry import model_named


def simulate(
    frame: Data,
    *,
    model: str,
    parameters: Parameters,
    area_km2: float | None = None,
    lat: float | None = None,
    hypsometry_m: Sequence[float] | None = None,
    snowfall_mm: float | Sequence[float] | None = None,
    fill: str = "none",
    options: ReadOptions | None = None,
    monitor: Monitor | None = None,
) -> pd.DataFrame:
    """Run a model on a river's daily weather, with parameters that you give. No archive is needed.

    `frame` is a DataFrame or a file with dates, rain and potential evapotranspiration (PET). With
    the latitude `lat`, temperature can stand in for PET. `model` is `gr4j`, `gr5j` or `gr6j`.
    `parameters` are given in order, or by name as in `{"X1": 350, "X2": 0, "X3": 90, "X4": 1.7}`.

    Two more parameters, `CTG` and `Kf`, put the snow model CemaNeige in front. It then has one
    elevation band, or five if `hypsometry_m` lists the basin's elevations from its lowest point to
    its highest, at even shares of the area. `snowfall_mm` is the mean snowfall of a year, for all
    bands or for each; by default it is worked out from the frame.

    Returns a row per day, with `flow_mm` and the content of each store at the end of the day. The
    run starts from the same stores as airGR's, without a warm-up, so leave out its first year. If
    the frame has withdrawals or releases, `flow_mm` is the flow at the gauge, and `natural_mm` the
    flow without them. `area_km2`, `fill` and `options` are as in `fit`.
    """
    with without_archive(monitor) as monitor:
        settings = settings_for(model, fill=fill)
        table = read_table(frame, options, monitor, area_km2, lat, hypsometry_m)
        record = as_modelled(table, settings.fill, monitor, with_flow=False)
        chosen = model_for(record, settings, count_of(parameters), checked_snowfall(snowfall_mm))
        return days_of(record, chosen.simulate(record.forcing, checked_values(chosen, parameters)))


def model_for(
    record: Record,
    settings: CalibrationSettings,
    parameter_count: int,
    snowfall_mm: Floats | None,
) -> Model:
    """The settings' model, behind CemaNeige if they say so or if it has two more parameters."""
    model = model_named(settings.model)
    if settings.snow != "on" and parameter_count != len(model.parameters) + len(snow.PARAMETERS):
        return model
    choose_snow(record, CalibrationSettings.checked({"snow": "on"}))  # needs temperatures
    assert record.forcing.temp is not None
    bands = snow.elevation_bands(record.forcing.precip, record.forcing.temp, record.hypsometry)
    if snowfall_mm is not None:
        bands = snow.with_snowfall(bands, snowfall_mm)
    return model.with_snow(bands)


def settings_for(model: str, **others: str) -> CalibrationSettings:
    """Checked settings for one model, whose name may say that it has snow."""
    name = str(model).lower()
    if "+" in name:
        raise SettingsError("Only ensembles pool several models. Give one, such as gr6j.")
    model_named(name.removeprefix(snow.SNOWY))  # without an archive, no parameters are "given"
    forced = {"snow": "on"} if name.startswith(snow.SNOWY) else {}
    return CalibrationSettings.checked({"model": name.removeprefix(snow.SNOWY), **others, **forced})


def days_of(record: Record, run: Simulation) -> pd.DataFrame:
    """A run over a whole record, as a row per day."""
    flows = {"flow_mm": run.flow}
    if record.influence:
        at_gauge = Plan(*record.influence.actual).at_gauge(run.flow)
        flows = {"flow_mm": at_gauge, "natural_mm": run.flow}
    stores = {f"{name}_mm": content for name, content in run.stores.items()}
    return pd.DataFrame(flows | stores, pd.DatetimeIndex(record.dates, name="date"))
