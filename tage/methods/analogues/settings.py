"""The settings of an analogue experiment."""

from typing import Annotated

from pydantic import Field

from tage.core.settings import BaseSettings, CommaSeparated, Distinct, Months, Seed

YARDSTICKS = ("persistence", "random", "climatology")
METHODS = (
    *YARDSTICKS,
    "reference",
    "euclidean",
    "selected-pcs",
    "selected-points",
    "teweles-wobus",
)
BEST_METHOD = "teweles-wobus"
_ONE_SEASON_MONTHS = 3


class AnalogueSettings(BaseSettings):
    """All the settings of an analogue experiment.

    The basins are among them, because the predictors are chosen to suit those basins.
    """

    METHOD = "analogues"
    COMMAND = "analogues hindcast"
    VERBATIM = ("basins", "field_names")

    basins: Annotated[tuple[str, ...], Distinct] = ()
    field_names: Annotated[tuple[str, ...], CommaSeparated, Distinct] = Field(
        (), description="The fields that describe a day, as z500,z1000. Default: all."
    )
    months: Months = Field(tuple(range(1, 13)), description="Months forecast, as 9,10,11.")
    season_days: int = Field(
        default_factory=lambda given: (
            92 if len(given.get("months", ())) <= _ONE_SEASON_MONTHS else 45
        ),
        ge=1,
        le=182,
        description="Most days in the calendar between a day and its analogues. Default: 45, or "
        "92 for a season of up to three months.",
    )
    analogues: int = Field(50, ge=1, le=500, description="Analogues per day.")
    predictors: int = Field(
        12, ge=1, le=48, description="How many predictors forward selection keeps."
    )
    search_days: int = Field(
        1200, ge=100, description="Most days on which a search scores each candidate."
    )
    seed: Seed = 0

    @property
    def default_name(self) -> str:
        return f"analogues-{self.basins[0]}" if len(self.basins) == 1 else "analogues"
