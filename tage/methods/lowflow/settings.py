"""The settings of a low-flow experiment, and the presets.

Each field of `Settings` is also a command-line option, a TOML key and a keyword of the API.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from tage.core.errors import SettingsError
from tage.core.settings import NO_SOURCE, BaseSettings, CommaSeparated, Seed, is_trusted

STEPS = ("calibrate", "hindcast", "score")
MAX_HORIZON_DAYS = 366  # beyond a year, last year's scenario would replay the forecast's own days

MAX_MEMBERS = 1000  # per model

Fraction = Annotated[float, Field(gt=0, le=1)]
Probability = Annotated[float, Field(ge=0, le=1)]

_PROTOTYPE = {
    "transform": "none",
    "target_period": 7,
    "leads": 20,
    "alert_criterion": 0.1,
    "rousseau_limit": 0.1,
}
PRESETS: dict[str, dict[str, Any]] = {
    "best": {
        "model": "gr6j",
        "snow": "auto",
        "scenarios": "shifted",
        "updating": True,
        "error_model": True,
    },
    "national": {},
    "prototype": _PROTOTYPE | {"threshold": "qmna", "reference": "own"},
    # A skill of 0.1 against 2/9 is an RPS of 0.20.
    "prototype-seasonal": _PROTOTYPE
    | {"day_quantile": 0.2, "threshold_quantile": 0.25, "reference": "constant"},
}
DEFAULT_PRESET = "best"

# Settings that act only under some values of another. Giving one alone selects the first.
_ACTS_UNDER = {
    "outlook": ("scenarios", ("outlook",)),
    "members": ("scenarios", ("knn", "markov", "outlook")),
    "threshold_value": ("threshold", ("value",)),
    "return_period": ("threshold", ("qmna",)),
    "day_quantile": ("threshold", ("seasonal",)),
    "threshold_unit": ("threshold", ("value",)),
    "threshold_quantile": ("threshold", ("quantile", "seasonal")),
    "reference_rps": ("reference", ("constant",)),
}


def _source_or_none(name: object) -> object:
    return None if str(name).strip().lower() == NO_SOURCE else name


class CalibrationSettings(BaseSettings):
    """What the parameters and daily states depend on."""

    METHOD = "lowflow"
    COMMAND = "run"
    VERBATIM = ("weather_source",)

    model: str = Field(
        "gr4j", description="gr4j, gr5j, gr6j, or given for stored parameters; gr4j+gr6j pools two."
    )
    snow: Literal["off", "auto", "on"] = Field(
        "off", description="CemaNeige ahead of the model; auto is where snow is over 5 %."
    )
    objective: Literal["nse", "kge"] = Field("nse", description="Calibration criterion.")
    transform: Literal["none", "sqrt", "log", "inverse"] = Field(
        "log", description="Flow transform for the criterion."
    )
    fill: Literal["none", "dry", "climatology"] = Field(
        "none", description="Fill gaps in weather with the calendar day's mean; dry adds no rain."
    )

    @model_validator(mode="after")
    def _check_calibration(self, info: ValidationInfo) -> Self:
        if is_trusted(info):
            return self
        from tage.models.registry import GIVEN, model_named

        names = self.model.split("+")
        if len(set(names)) < len(names) or (GIVEN in names and len(names) > 1):
            raise ValueError(f"'{self.model}' cannot be pooled. Join different ones with +.")
        for name in set(names) - {GIVEN}:
            model_named(name)
        if (self.objective, self.transform) == ("kge", "log"):
            raise ValueError(
                "KGE on log flow depends on the flow unit. Set transform to sqrt, inverse or none."
            )
        return self


class HindcastSettings(CalibrationSettings):
    """What the ensemble members depend on."""

    target_period: int = Field(11, ge=1, description="Days in a target period, and between leads.")
    leads: int = Field(12, ge=1, description="Number of leads.")
    scenarios: str = Field(
        "replay", description="The members' weather: replay, shifted, past, outlook, markov or knn."
    )
    members: int | None = Field(
        None, ge=2, le=MAX_MEMBERS, description="Scenarios drawn by outlook, markov and knn."
    )
    outlook: Annotated[tuple[Probability, Probability, Probability], CommaSeparated] = Field(
        (1 / 3, 1 / 3, 1 / 3), description="Odds of a dry, normal and wet season, as 0.5,0.3,0.2."
    )
    weather_source: Annotated[str | None, BeforeValidator(_source_or_none)] = Field(
        None, description="Begin the members with this source's weather forecasts, or none."
    )
    updating: bool = Field(False, description="Correct members from the latest observed flows.")
    error_model: bool = Field(False, description="Correct the members' bias and spread.")
    seed: Seed = 0
    influence: Literal["usual", "actual"] = Field(
        "usual", description="A hindcast's withdrawals and releases: as expected, or as they came."
    )

    @property
    def forecast_days(self) -> int:
        """How many days a real forecast covers."""
        return self.target_period * self.leads

    @property
    def reach(self) -> int:
        """How many days ahead the last target period ends."""
        return self.forecast_days + self.target_period // 2

    @model_validator(mode="after")
    def _check_scenarios(self, info: ValidationInfo) -> Self:
        if is_trusted(info):
            return self
        from tage.scenarios import GENERATORS

        if self.scenarios not in GENERATORS:
            choices = ", ".join(GENERATORS)
            raise ValueError(f"Unknown scenarios '{self.scenarios}'. Choose from {choices}.")
        if abs(sum(self.outlook) - 1) > 0.02:
            raise ValueError("The outlook's three probabilities must add up to 1. Check them.")
        return self

    @model_validator(mode="after")
    def _check_horizon(self) -> Self:
        if self.forecast_days > MAX_HORIZON_DAYS:
            raise ValueError(
                f"{self.leads} leads of {self.target_period} days reach beyond "
                f"{MAX_HORIZON_DAYS} days. Lower leads or target_period."
            )
        return self


class ThresholdSettings(HindcastSettings):
    """What the stored statistics of each forecast depend on."""

    threshold: Literal["seasonal", "quantile", "qmna", "value"] = Field(
        "seasonal", description="Kind of low-flow threshold."
    )
    threshold_quantile: Fraction = Field(
        0.2, description="Quantile of all flows, for a seasonal or quantile threshold."
    )
    day_quantile: Fraction = Field(
        0.1, description="Quantile of the calendar day's flows, for a seasonal threshold."
    )
    return_period: float = Field(2.0, gt=1, description="Return period of the QMNA, in years.")
    threshold_value: float | None = Field(None, gt=0, description="A threshold of your own.")
    threshold_unit: Literal["mm", "m3s"] = Field("mm", description="Its unit, mm/day or m³/s.")

    @model_validator(mode="after")
    def _check_threshold(self) -> Self:
        if self.threshold == "value" and self.threshold_value is None:
            raise ValueError("The threshold 'value' needs a flow. Set threshold_value.")
        return self


class Settings(ThresholdSettings):
    """Every setting. The views read those added here on each query, so nothing is recomputed."""

    PRESETS = PRESETS
    DEFAULT_PRESET = DEFAULT_PRESET

    alert_criterion: Fraction = Field(
        0.2, description="Share of members below the threshold that raises an alert."
    )
    rousseau_limit: float = Field(
        0.3, ge=-1, lt=1, description="A useful forecast has a Rousseau index above this."
    )
    skill_limit: float = Field(
        0.1, lt=1, description="A useful forecast has an RPS skill above this."
    )
    reference: Literal["paired", "own", "constant"] = Field(
        "paired", description="Skill is against climatology on the same or its own event days."
    )
    reference_rps: Fraction = Field(2 / 9, description="RPS of the constant reference.")

    @classmethod
    def changed(cls, values: Mapping[str, Any], changes: Mapping[str, Any]) -> Self:
        """A setting given alone selects its kind, and one that would have no effect is refused."""
        before = cls.checked(values)
        after, decided = before.model_dump() | dict(changes), set(changes)
        for name, (switch, choices) in _ACTS_UNDER.items():
            if name in changes and switch not in decided:
                decided.add(switch)
                if after[switch] not in choices:
                    after[switch] = choices[0]
        result = cls.checked(after)
        for name, (switch, choices) in _ACTS_UNDER.items():
            if name in result.differences(before) and getattr(result, switch) not in choices:
                raise SettingsError(
                    f"{name} has no effect when {switch} is '{after[switch]}'. "
                    f"Leave it out, or set {switch} to '{choices[0]}'."
                )
        return result

    @property
    def without_models(self) -> list[tuple[str, Any]]:
        """The settings that mean something for imported members, with their values."""
        names = *SCORING_SETTINGS, "target_period", "leads", "seed"
        return [(name, value) for name, value in self if name in names]

    def for_step(self, step: str) -> str:
        """The settings that a step's stored results depend on, as JSON."""
        return self.model_dump_json(include=set(_STEP_SETTINGS[step].model_fields))


_STEP_SETTINGS: dict[str, type[BaseSettings]] = {
    "calibrate": CalibrationSettings,
    "hindcast": HindcastSettings,
    "score": ThresholdSettings,
    "verify": HindcastSettings,
}
SCORING_SETTINGS = [
    name for name in Settings.model_fields if name not in HindcastSettings.model_fields
]


def preset_settings(preset: str) -> Settings:
    """The settings of a preset."""
    return Settings(**Settings.preset(preset))


def changed(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """`settings` with `changes` applied. A change that would have no effect is refused."""
    return Settings.changed(settings.model_dump(), changes)
