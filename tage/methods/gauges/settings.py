"""The settings of a gauge check."""

from typing import Literal

from pydantic import Field

from tage.core.settings import BaseSettings

TWO_REFERENCES = ("multiple", "sum")


class CheckSettings(BaseSettings):
    """All the settings of a gauge check."""

    METHOD = "gauges"
    COMMAND = "check"

    model: Literal["auto", "linear", "origin", "ratio", "multiple", "sum"] = Field(
        "auto", description="auto takes linear for one reference, and sum or multiple for two."
    )
    step: Literal["auto", "month", "day"] = Field(
        "auto", description="auto checks days, with monthly coefficients if residuals persist."
    )
    level: float = Field(0.8, gt=0, lt=1, description="Share of good values within the interval.")
    interval: Literal["heteroscedastic", "classic"] = Field(
        "heteroscedastic", description="The kind of interval outside which a value is suspect."
    )
