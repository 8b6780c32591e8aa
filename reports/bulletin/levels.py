"""A level as the bulletin names, colours and ranks it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

from markupsafe import Markup

from tage.loaders.vocabulary import split_trailing_unit
from tage.reports.language import day_span, listed, t

_STATISTICAL = "low", "very low", "extremely low"
_UNKNOWN = "no recent flow", "no forecast", "not known"


@dataclass(frozen=True)
class Level:
    """A river's or a zone's level, with the threshold that it is below, if any.

    `state` is one of those of the views `current_level` and `zone_level`, or 'no forecast'.
    `named` is false for the statistical thresholds, which stand in where the user has named none.
    """

    state: str
    threshold: str | None = None
    grade: int = 0
    named: bool = True

    @classmethod
    def of(cls, state: str, threshold: str | None, grade: int) -> Self:
        """A level as it was written down, of which the name tells whether it is statistical."""
        return cls(state, threshold, grade, named=threshold not in _STATISTICAL)

    @property
    def known(self) -> bool:
        """Whether the level is known, which takes a forecast and a recent flow."""
        return self.state not in _UNKNOWN

    @property
    def label(self) -> str:
        """The text shown for the level: its threshold's name if below one, or else its state."""
        if self.state != "below":
            return str(t("state_" + self.state.replace(" ", "_")))
        return self.name

    @property
    def name(self) -> str:
        """The name of its threshold, even if the flow that fell below it is old.

        The user's own names are kept, and the statistical ones are translated.
        """
        if self.threshold and not self.named:
            return str(t(self.threshold.replace(" ", "_")))
        written = self.threshold or ""
        name, unit = split_trailing_unit(written)  # as in the header `alerte_renforcee_m3s`
        return name.replace("_", " ") if written.endswith(f"_{unit}") else written

    @property
    def style(self) -> str:
        """The CSS class that gives the level its colour and shape."""
        if self.state == "below":
            return f"grade{self.grade}"
        return "unknown" if not self.known else "normal" if self.state == "above" else "idle"

    @property
    def rank(self) -> float:
        """How bad the level is, for sorting. Unknown lies between normal and the mildest grade."""
        return self.grade if self.state == "below" else 0.5 if not self.known else 0


@dataclass(frozen=True)
class Unconfirmed:
    """A level that the flows as delivered or as estimated give, worse than the one believed.

    It rests on flows that were `doubted`, or that are `unseen` by any forecast, or on the
    kinds of estimate in `estimated_by`.
    """

    level: Level
    doubted: list[date]
    unseen: list[date]
    estimated_by: Sequence[str] = ()

    @property
    def reason(self) -> Markup:
        """Words to follow the level's name, as "if the flows of 12 to 14 August are right"."""
        reasons = [t("estimated_by_" + kind.replace(" ", "_")) for kind in self.estimated_by]
        if days := sorted(self.doubted + self.unseen):
            key = "if_flows_right" if self.doubted else "by_unseen_flows"
            reasons.append(t(key, count=len(days), days=day_span(days[0], days[-1])))
        return listed(reasons)
