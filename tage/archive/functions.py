"""The numba kernels as SQL functions, on TAGE's own connections. No view may use them."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from inspect import signature
from typing import Any
from uuid import uuid4

import duckdb
import numpy as np
import pyarrow as pa

from tage.calibration.criteria import CRITERIA, Objective
from tage.core.arrays import Floats, Mask
from tage.levels import Rule, judge
from tage.models import MODELS, Forcing, Model, Simulation, Traces, Windows
from tage.models.head import HEAD
from tage.models.snow import SNOWY, Bands, elevation_bands

_STATES = "production_mm", "routing_mm", "exponential_mm", "snow_mm", "simulated_mm"


def register_functions(connection: duckdb.DuckDBPyConnection) -> None:
    """Add `<model>`, `<model>_ensemble`, `cemaneige_<model>`, each criterion, and the rest."""
    functions: dict[str, tuple[Callable[..., Any], list[str], str]] = {}
    for name, model in MODELS.items():
        run = ["DOUBLE[]"] * 3
        functions[name] = _simulator(model), run, "DOUBLE[]"
        functions[f"{name}_ensemble"] = _forecaster(model), run + ["DOUBLE[][]"] * 2, "DOUBLE[][]"
        functions[SNOWY + name] = _snow_simulator(model), [*run, "DOUBLE[]"], "DOUBLE[]"
    functions["well_head"] = _well_head, ["DOUBLE[]"] * 5, "DOUBLE[]"
    for name in CRITERIA:
        functions[name] = _scorer(Objective(name)), ["DOUBLE[]"] * 2, "DOUBLE"
    functions["snow_bands"] = _snow_bands, ["DOUBLE[]"] * 3, "DOUBLE[][]"
    states = f"STRUCT({', '.join(f'{column} DOUBLE[]' for column in _STATES)})"
    functions["model_states"] = _states, ["VARCHAR", *["DOUBLE[]"] * 4, "DOUBLE[][]"], states
    functions["reached"] = _reached, ["DOUBLE[]"] * 2 + ["INTEGER"] * 3, "BOOLEAN[]"
    # A function is visible to all the process's connections to a file, but dies with the one that
    # made it. So each connection registers its own under a unique name, and a temporary macro gives
    # it the plain name.
    suffix = uuid4().hex
    for name, (function, arguments, result) in functions.items():
        connection.create_function(  # type: ignore[call-overload]
            f"{name}_{suffix}",
            _row_by_row(function, result),
            [duckdb.sqltype(argument) for argument in arguments],
            duckdb.sqltype(result),
            type="arrow",
            null_handling="special",
        )
        names = ", ".join(signature(function).parameters)
        connection.execute(f"CREATE TEMPORARY MACRO {name}({names}) AS {name}_{suffix}({names})")


def _row_by_row(function: Callable[..., Any], result: str) -> Callable[..., pa.Array]:
    """Apply a function of arrays to each row of Arrow list columns. NULL in gives NULL out."""
    states = pa.struct(dict.fromkeys(_STATES, pa.list_(pa.float64())))
    arrow_type = pa.bool_() if result.startswith("BOOLEAN") else pa.float64()
    arrow_type = states if result.startswith("STRUCT") else arrow_type
    for _ in range(result.rpartition(")")[2].count("[]")):
        arrow_type = pa.list_(arrow_type)

    @wraps(function)  # DuckDB counts the arguments
    def apply(*columns: pa.ChunkedArray) -> pa.Array:
        values = [
            function(*map(_to_numpy, row)) if all(cell.is_valid for cell in row) else None
            for row in zip(*columns, strict=True)
        ]
        return pa.array(values, arrow_type)

    return apply


def _to_numpy(cell: pa.Scalar) -> Any:
    if not pa.types.is_nested(cell.type):
        return cell.as_py()
    if pa.types.is_floating(cell.values.type):
        return np.asarray(cell.values.to_numpy(zero_copy_only=False))
    rows = cell.as_py()
    if None in rows or len({len(row) for row in rows}) != 1:
        raise ValueError("give one or more scenarios, all of the same length")
    return np.array(rows, dtype=float)


def _forcing(precip: Floats, pet: Floats) -> Forcing:
    if precip.shape != pet.shape or not precip.size:
        raise ValueError("rain and PET must cover the same days, one at least")
    if not (np.isfinite(precip + pet).all() and (precip >= 0).all()):
        raise ValueError("rain and PET must have no NULL, and rain cannot be negative")
    return Forcing(precip.ravel(), pet.ravel())


def _simulate(model: Model, forcing: Forcing, parameters: Floats) -> Simulation:
    expected = model.parameters
    if len(parameters) != len(expected) or not all(
        # A value calibrated at a bound may lie just beyond it, through rounding.
        p.low - 1e-9 * abs(p.low) <= value <= p.high + 1e-9 * abs(p.high)
        for p, value in zip(expected, parameters, strict=True)
    ):
        ranges = ", ".join(f"{p.name} from {p.low:g} to {p.high:g}" for p in expected)
        raise ValueError(f"{model.name} takes {len(expected)} parameters: {ranges}")
    return model.simulate(forcing, parameters)


def _snow_bands(precip: Floats, temp: Floats, hypsometry: Floats) -> list[Floats]:
    _require_temperature(precip, temp)
    return list(elevation_bands(precip, temp, hypsometry if len(hypsometry) else None))


def _states(
    model: str, parameters: Floats, precip: Floats, pet: Floats, temp: Floats, bands: Floats
) -> dict[str, Floats]:
    models, forcing = list(MODELS.values()), _forcing(precip, pet)
    if bands.size:
        _require_temperature(precip, temp)
        models = [plain.with_snow(Bands(*bands)) for plain in models]
        forcing = replace(forcing, temp=temp)
    by_name = {known.name: known for known in models}
    if model not in by_name:
        raise ValueError(f"with these bands of snow, the models are {', '.join(by_name)}")
    run = _simulate(by_name[model], forcing, parameters)
    return {f"{name}_mm": mm for name, mm in run.stores.items()} | {"simulated_mm": run.flow}


def _require_temperature(precip: Floats, temp: Floats) -> None:
    if temp.shape != precip.shape or not np.isfinite(temp).all():
        raise ValueError("temperature must cover the same days, with no NULL")


def _simulator(model: Model) -> Callable[..., Floats]:
    return lambda precip, pet, parameters: _simulate(model, _forcing(precip, pet), parameters).flow


def _snow_simulator(model: Model) -> Callable[..., Floats]:
    def simulate(precip: Floats, pet: Floats, temp: Floats, parameters: Floats) -> Floats:
        forcing = _forcing(precip, pet)
        _require_temperature(precip, temp)
        snowy = model.with_snow(elevation_bands(precip, temp, None))
        return _simulate(snowy, replace(forcing, temp=temp), parameters).flow

    return simulate


def _well_head(
    precip: Floats, pet: Floats, temp: Floats, pumping: Floats, parameters: Floats
) -> Floats:
    forcing = _forcing(precip, pet)
    if temp.size:
        _require_temperature(precip, temp)
        forcing = replace(forcing, temp=temp)
    if pumping.size:
        if pumping.shape != precip.shape or not np.isfinite(pumping).all():
            raise ValueError("pumping must cover the same days, with no NULL")
        forcing = replace(forcing, pumping=pumping)
    return _simulate(HEAD, forcing, parameters).flow


def _forecaster(model: Model) -> Callable[..., list[list[float]]]:
    def forecast(
        precip: Floats, pet: Floats, parameters: Floats, future_precip: Floats, future_pet: Floats
    ) -> list[list[float]]:
        members, days = future_precip.shape
        traces = Traces(
            _forcing(future_precip, future_pet),
            origins=np.full(members, len(precip) - 1),
            starts=np.arange(members) * days,
        )
        past = _simulate(model, _forcing(precip, pet), parameters)
        flows: list[list[float]] = model.forecast(past, traces, Windows(0, 1, days)).tolist()
        return flows

    return forecast


def _reached(flows: Floats, bounds: Floats, days: int, enter_after: int, lift_after: int) -> Mask:
    if len(flows) != len(bounds) or min(days, enter_after, lift_after) < 1:
        raise ValueError("give a bound for each flow, and numbers of days from 1 up")
    judged = judge(flows[np.newaxis], bounds, Rule(days, enter_after, lift_after))
    return np.asarray(judged.reached[0])


def _scorer(objective: Objective) -> Callable[..., float | None]:
    def score(simulated: Floats, observed: Floats) -> float | None:
        if len(simulated) != len(observed):
            raise ValueError("simulated and observed flows must cover the same days")
        return objective.value(simulated, observed)

    return score
