"""What the bulletin says of each river. The sentences, the tables and the JSON all come from it."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Self

from tage.archive.kinds import DRY_WELL
from tage.archive.series import RECENT_DAYS
from tage.reports.bulletin.edition import Edition
from tage.reports.bulletin.gathering import Answers, Row
from tage.reports.bulletin.levels import Level, Unconfirmed
from tage.reports.bulletin.row_doubts import doubts_of, lately_set_aside
from tage.reports.bulletin.standing import Expected, Standing
from tage.reports.language import number, significant, t

OLD_DAYS = RECENT_DAYS  # a flow or a forecast further behind the bulletin's day is too old


@dataclass(frozen=True, kw_only=True)
class River(Standing):
    """What the bulletin says of one river, or of a well, whose heads stand in for its flows.

    `was` is its level in the previous forecast, which was issued on `was_on` and expected
    `was_ahead` four weeks later.
    """

    basin: Row
    forecast: Row = field(default_factory=dict)
    flow: Row = field(default_factory=dict)
    thresholds: list[Expected] = field(default_factory=list)
    was: Level | None = None
    was_on: date | None = None
    was_ahead: Level | None = None
    moved: int = 0  # 1 if it is worse than it was, and −1 if better

    @classmethod
    def of(cls, answers: Answers, edition: Edition) -> Self:
        """Make it from the views' answers, as they should be read on the edition's day."""
        (basin,) = answers["basin"]
        which = {"basin": basin, "code": basin["basin"], "title": basin["name"] or basin["basin"]}
        if not answers["forecast"]:
            unconfirmed = _unconfirmed(answers["delivered"], None)
            return cls(**which, now=Level("no forecast"), unconfirmed=unconfirmed)
        (forecast,), (level,) = answers["forecast"], answers["level"]
        flow = next(iter(answers["flow"]), {})
        named = all(row["named"] for row in answers["thresholds"])

        def level_of(row: Row) -> Level:
            above = "above" if row.get("in_season", True) else "out of season"
            state = row.get("state") or ("below" if row["threshold"] else above)
            return Level(state, row["threshold"], row["grade"], named)

        def expected(name: str) -> list[Expected]:
            return [Expected(level_of(row), row) for row in answers[name]]

        now = level_of(level)
        if flow and not now.known:  # an old flow's trend and rank would be mistaken for today's
            flow |= dict.fromkeys(("trend", "change", "years", "years_as_low"))
        unconfirmed = _unconfirmed(answers["delivered"], level, named=named)
        has_lapsed = (edition.day - forecast["issue_date"]).days > OLD_DAYS
        before = next(iter(answers["was_level"]), None)
        was = level_of(before) if before else None
        moved = _movement(answers) if was and was.known and now.known else 0
        horizon_stale = any(row["step"] == forecast["step"] for row in answers["stale"])
        return cls(
            **which,
            now=now,
            unconfirmed=unconfirmed,
            since=level["since"],
            forecast=forecast
            | {"lately_set_aside": lately_set_aside(answers), "horizon_stale": horizon_stale}
            | {"has_record_doubt": bool(answers["record_doubts"])},
            flow=flow,
            thresholds=expected("thresholds"),
            worse=[] if has_lapsed else expected("worse"),
            ahead=[] if has_lapsed else expected("ahead"),
            was=was,
            was_on=before["issue_date"] if before else None,
            was_ahead=next((w.level for w in expected("was_ahead") if w.row["weeks"] == 4), None),
            moved=max(moved, 0) if unconfirmed else moved,
            doubts=doubts_of(answers, edition, has_lapsed=has_lapsed),
            is_estimated=bool(forecast.get("estimated")),
        )

    @property
    def is_well(self) -> bool:
        """Whether it measures a head."""
        return self.basin.get("measures") == "head"

    @property
    def wording(self) -> tuple[str, ...]:
        """The variants of messages that speak of it."""
        return ("well", "wells") if self.is_well else ("estimated",) * self.is_estimated

    @property
    def zones(self) -> dict[str, str]:
        """The zone that it belongs to in each zoning, or the first if it has several."""
        return {zoning: self.zones_in([zoning])[0][0] for zoning, _ in self.basin["zones"] or ()}

    def zones_in(self, zonings: list[str]) -> list[list[str]]:
        """Its zones in each of those zonings, or "Other rivers" where it has none."""
        pairs = sorted(self.basin["zones"] or ())
        return [
            [z for kind, z in pairs if kind == zoning] or [str(t("no_zone"))] for zoning in zonings
        ]

    def is_useful(self, days_ahead: int) -> bool:
        """Whether most of the week that ends in `days_ahead` days is within the trusted range.

        It never is if the present level is unknown, because the range was measured on forecasts
        that start from a known flow. Nor is it for a dry well.
        """
        has_start = self.now.known and DRY_WELL not in self.doubts
        return has_start and days_ahead - 3 <= (self.forecast["useful_days"] or 0)

    def scaled(self, flow_mm: float | None) -> float | None:
        """A flow in the user's unit."""
        return None if flow_mm is None else flow_mm * float(self.basin["per_mm"])

    def written(self, value: float | None) -> str:
        """A flow to three digits, or a head to the centimetre."""
        return number(value) if self.is_well else significant(value)


def _unconfirmed(
    delivered: list[Row], believed: Row | None, *, named: bool = True
) -> Unconfirmed | None:
    """The level by the flows as delivered or estimated, unless the believed one is as bad."""
    severity = believed["severity"] if believed and believed["state"] == "below" else 0
    for row in delivered:
        doubted, unseen = row["doubted"] or [], row["unseen"] or []
        estimates = [row["estimated_by"]] if row.get("estimated_by") else []
        if row["severity"] > severity and (doubted or unseen or estimates):
            level = Level("below", row["threshold"], row["grade"], named)
            return Unconfirmed(level, doubted, unseen, estimates)
    return None


def _movement(answers: Answers) -> int:
    """1 if the level is worse than in the forecast before, and −1 if it is better."""
    (now,), (was,) = answers["level"], answers["was_level"]
    change = now["grade"] - was["grade"]
    # Within a grade, a level that only changes its name with the season has not moved.
    if not change and all(
        row["in_season"] for row in answers["thresholds"] if row["threshold"] == was["threshold"]
    ):
        change = now["severity"] - was["severity"]
    return int(change > 0) - int(change < 0)


def grouped(rivers: list[River], zoning: str | None) -> dict[str, list[tuple[int, River]]]:
    """Group the rivers, each with its number, by zone. Without a zoning, all go under ""."""
    groups = defaultdict(list)
    for place, river in enumerate(rivers, 1):
        for zone in river.zones_in([zoning])[0] if zoning else [""]:
            groups[zone].append((place, river))
    return dict(sorted(groups.items()))
