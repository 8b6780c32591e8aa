"""The settings of a flood experiment."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tage.core.settings import BaseSettings, CommaSeparated, Distinct

MAX_HORIZON_HOURS = 240
DEFAULT_HORIZON = 24
DEFAULT_PAIRS = ("1:1", "6:6", "24:24")
STUDY_PREFIX = "study-"  # of the experiments that `tage flood compare` makes

Hours = Annotated[int, Field(ge=0, le=MAX_HORIZON_HOURS)]


class ModelSettings(BaseSettings):
    """How gaps in the record are filled, and the constants of GRP."""

    METHOD = "flood"
    COMMAND = "flood hindcast"

    warm_up: int | None = Field(
        None,
        ge=0,
        description="First days, not scored. Default: 30, or a tenth of a record under 300 days.",
    )
    pet: float | None = Field(
        None, ge=0, le=1.5, description="PET in mm/h, for the hours of a record that have none."
    )
    fill: Literal["none", "short", "dry"] = Field(
        "short",
        description="Which gaps in rain to take as dry: none, short (up to 3 hours) or dry (all).",
    )
    capacity: float = Field(350, gt=0, description="A, the production store's capacity in mm.")
    percolation: float = Field(
        21 / 4, gt=0, description="K, the percolation constant. A larger K gives less percolation."
    )
    shape: float = Field(2.5, gt=0, le=20, description="α, the unit hydrograph's exponent.")
    correction: float = Field(0.45, ge=0, le=1, description="β, the output correction's exponent.")


class FloodSettings(ModelSettings):
    """All the settings of a flood experiment."""

    objective: Literal["pi", "kge", "nse"] = Field("pi", description="Calibration criterion.")
    horizon: Hours = Field(
        DEFAULT_HORIZON, description="Hours ahead at which to calibrate; 0 for simulation."
    )
    evaluate: Annotated[tuple[Hours, ...], CommaSeparated, Distinct] = Field(
        (), description="Horizons to score, as 1,6,24. Default: that of the calibration."
    )

    @model_validator(mode="after")
    def _check_objective(self) -> Self:
        if self.objective == "pi" and self.horizon == 0:
            raise ValueError(
                "Persistence needs a horizon. In simulation, set objective to nse or kge."
            )
        return self

    @property
    def horizons(self) -> tuple[int, ...]:
        """The horizons at which forecasts are scored, in hours."""
        return self.evaluate or (self.horizon,)

    @property
    def default_name(self) -> str:
        return f"{self.objective}-{self.horizon}h"
