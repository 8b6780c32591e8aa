"""The settings of a seasonal experiment."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from tage.core.settings import BaseSettings, CommaSeparated, Distinct, Months, Seed


def _zone_type(text: str) -> str:
    if not re.fullmatch(r"[1-9]\d*x[1-9]\d*/[1-9]\d*/[1-9]\d*", text):
        raise ValueError("Write each type as 7x7/2/9")
    return text


def _four_edges(edges: tuple[float, ...] | None) -> tuple[float, ...] | None:
    if edges is not None and (len(edges) != 4 or edges[0] > edges[1]):
        raise ValueError("Write it as south,north,west,east")
    return edges


ZoneText = Annotated[str, AfterValidator(_zone_type)]


class SeasonalSettings(BaseSettings):
    """All the settings of a seasonal experiment.

    The inputs (`forecasts`, and `basin` or `predictand`) are among them, so that other inputs make
    another experiment.
    """

    METHOD = "seasonal"
    COMMAND = "seasonal fit"
    VERBATIM = ("forecasts", "basin", "predictand", "variable")

    forecasts: str
    basin: str | None = None
    predictand: str | None = None

    months: Months | None = Field(None, description="The basin's season, as 8,9,10.")
    quantity: Literal["flow", "rain"] = Field(
        "flow", description="The basin's mean flow over those months, or its total rain."
    )
    region: Annotated[tuple[float, ...] | None, CommaSeparated, AfterValidator(_four_edges)] = (
        Field(None, description="South,north,west,east: where to average a predictand on a grid.")
    )
    variable: str | None = Field(
        None, description="The variable to read, if the forecasts have several."
    )
    start_month: int | None = Field(
        None,
        ge=1,
        le=12,
        description="The month in which the forecasts start, if the file has several a year.",
    )
    test_years: int = Field(1, ge=0, description="Last years set aside as a real-time test.")
    zones: Annotated[tuple[ZoneText, ...], CommaSeparated, Distinct] = Field(
        (),
        description="Types of zone. 7x7/2/9 is 7 rows and 7 columns of blocks, each 2 cells wide, "
        "moved in steps of up to 9 cells.",
    )
    components: int = Field(8, ge=1, le=20, description="Most principal components in a model.")
    permutations: int = Field(
        999,
        ge=0,
        le=99_999,
        description="How many searches to run on shuffled years; 0 skips that test.",
    )
    nested: bool = Field(True, description="Run the whole search without each year in turn.")
    seed: Seed = 0

    @property
    def default_name(self) -> str:
        return f"seasonal-{self.basin}" if self.basin else "seasonal"
