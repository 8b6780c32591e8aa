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
    """How the record is completed, and the constants of GRP."""

    METHOD = "flood"
    COMMAND = "flood hindcast"

    warm_up: int | None = Field(
        None, ge=0, description="Days not scored. Default: 30, or a tenth of a shorter record."
    )
    pet: float | None = Field(
        None, ge=0, le=1.5, description="PET in mm/h, for the hours of a record that have none."
    )
    fill: Literal["none", "short", "dry"] = Field(
        "short", description="Gaps in rain taken as dry: none, those up to 3 hours, or all."
    )
    capacity: float = Field(350, gt=0, description="A, the production store's capacity in mm.")
    percolation: float = Field(21 / 4, gt=0, description="K; percolation falls as it rises.")
    shape: float = Field(2.5, gt=0, le=20, description="α, the unit hydrograph's exponent.")
    correction: float = Field(0.45, ge=0, le=1, description="β, the output correction's exponent.")


class FloodSettings(ModelSettings):
    """Every setting."""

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
        """Those at which forecasts are scored."""
        return self.evaluate or (self.horizon,)

    @property
    def default_name(self) -> str:
        return f"{self.objective}-{self.horizon}h"
