"""What the bulletin says of each river. The sentences, the tables and the JSON all come from it."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Self

from tage.loaders.vocabulary import split_trailing_unit
from tage.reports.bulletin.gathering import Answers, Row
from tage.reports.language import t

OLD_DAYS = 7  # a flow or a forecast further than this behind the bulletin's day is too old
_UNKNOWN = "no recent flow", "no forecast"


@dataclass(frozen=True)
class Level:
    """A `state` of the view `current_level`, or 'no forecast', with the threshold passed if any."""

    state: str
    threshold: str | None = None
    grade: int = 0
    named: bool = True

    @property
    def known(self) -> bool:
        """Whether anything can be said of it."""
        return self.state not in _UNKNOWN

    @property
    def label(self) -> str:
        """The user's own name as it is, or a statistical one or the state translated."""
        if self.state != "below":
            return str(t("state_" + self.state.replace(" ", "_")))
        return self.name

    @property
    def name(self) -> str:
        """That of its threshold, even if the flow that passed it is old."""
        if self.threshold and not self.named:
            return str(t(self.threshold.replace(" ", "_")))
        written = self.threshold or ""
        name, unit = split_trailing_unit(written)  # as in the header `alerte_renforcee_m3s`
        return name.replace("_", " ") if written.endswith(f"_{unit}") else written

    @property
    def style(self) -> str:
        """The class that gives it a colour and a shape."""
        if self.state == "below":
            return f"grade{self.grade}"
        return "unknown" if not self.known else "normal" if self.state == "above" else "idle"

    @property
    def rank(self) -> float:
        """For sorting. An unknown level comes before all that are fine."""
        return self.grade if self.state == "below" else 0.5 if not self.known else 0


@dataclass(frozen=True)
class Expected:
    """A level to come, with the row of the view that tells when and how likely."""

    level: Level
    row: Row


@dataclass(frozen=True)
class River:
    """`now` is its level on the bulletin's day. `was` is that of the forecast before, on `was_on`.

    `doubts` name what is wrong with its figures.
    """

    basin: Row
    now: Level
    since: date | None = None
    forecast: Row = field(default_factory=dict)
    flow: Row = field(default_factory=dict)
    thresholds: list[Expected] = field(default_factory=list)
    next: Expected | None = None
    ahead: list[Expected] = field(default_factory=list)
    was: Level | None = None
    was_on: date | None = None
    was_ahead: Level | None = None
    moved: int = 0  # 1 if it is worse than it was, and −1 if better
    doubts: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, basin: Row, answers: Answers, day: date, *, failed: bool) -> Self:
        """From the views' answers, as read on that day."""
        (forecast,), (level,) = answers["forecast"], answers["level"]
        flow = next(iter(answers["flow"]), {})
        named = all(row["named"] for row in answers["thresholds"])

        def level_of(row: Row) -> Level:
            above = "above" if row.get("in_season", True) else "out of season"
            state = row.get("state") or ("below" if row["threshold"] else above)
            return Level(state, row["threshold"], row["grade"], named)

        def expected(name: str) -> list[Expected]:
            return [Expected(level_of(row), row) for row in answers[name]]

        is_old = not flow or (day - flow["last_flow_day"]).days > OLD_DAYS
        if is_old and flow:  # they would be read as today's
            flow |= dict.fromkeys(("trend", "change", "years", "years_as_low"))
        now = level_of(level | {"state": "no recent flow"} if is_old else level)
        has_lapsed = (day - forecast["issue_date"]).days > OLD_DAYS
        before = next(iter(answers["was_level"]), None)
        was = level_of(before) if before else None
        set_aside = [
            one
            for one in forecast["set_aside"] or ()
            if not flow or (flow["last_flow_day"] - one).days < 10
        ]
        doubts = {
            "not renewed": failed or has_lapsed,
            "stale": any(row["stale"] for row in answers["thresholds"]),
            "flow set aside": set_aside,
            "doubtful threshold": answers["doubts"],
            "doubtful record": answers["record_doubts"],
        }
        return cls(
            basin,
            now,
            level["since"],
            forecast | {"lately_set_aside": set_aside},
            flow,
            expected("thresholds"),
            None if has_lapsed else next(iter(expected("next")), None),
            [] if has_lapsed else expected("ahead"),
            was,
            before["issue_date"] if before else None,
            next((own.level for own in expected("was_ahead") if own.row["weeks"] == 4), None),
            _movement(answers) if was and was.known and now.known else 0,
            [doubt for doubt, applies in doubts.items() if applies],
        )

    @property
    def code(self) -> str:
        """Its basin's."""
        return str(self.basin["basin"])

    @property
    def title(self) -> str:
        """Its name, or else its code."""
        return str(self.basin["name"] or self.code)

    @property
    def zones(self) -> dict[str, str]:
        """By zoning."""
        return dict(self.basin["zones"] or ())

    def zones_in(self, zonings: list[str]) -> list[str]:
        """Its zone in each of those, or that of the rivers that have none."""
        return [self.zones.get(zoning, str(t("no_zone"))) for zoning in zonings]

    @property
    def chance_of_worse(self) -> float:
        """That of reaching its next level within 30 days."""
        return float(self.next.row["probability"]) if self.next else 0.0

    @property
    def will_worsen(self) -> bool:
        """Whether that is likely."""
        return self.chance_of_worse >= 0.5

    def is_useful(self, days_ahead: int) -> bool:
        """Whether most of the week that ends so far ahead lies within the useful horizon.

        That horizon was measured on forecasts that start from a known flow.
        """
        return self.now.known and days_ahead - 3 <= (self.forecast["useful_days"] or 0)

    def scaled(self, flow_mm: float | None) -> float | None:
        """A flow in the user's unit."""
        return None if flow_mm is None else flow_mm * float(self.basin["per_mm"])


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


def ranked(rivers: list[River]) -> list[River]:
    """The worst first, and of equals the likeliest to worsen."""
    return sorted(rivers, key=lambda river: (-river.now.rank, -river.chance_of_worse, river.code))


def counted(rivers: list[River]) -> list[tuple[Level, int]]:
    """How many rivers are in each level, the worst first. Letter case makes no other level."""
    levels: dict[tuple[str, str], Level] = {}
    now = (own.now if own.now.state == "below" else Level(own.now.state) for own in rivers)
    counts = Counter(levels.setdefault((own.style, own.label.casefold()), own) for own in now)
    return sorted(counts.items(), key=lambda pair: (-pair[0].rank, pair[0].state, pair[0].label))


def grouped(rivers: list[River], zoning: str | None) -> dict[str, list[tuple[int, River]]]:
    """The rivers and their numbers by zone, or all under an empty name."""
    groups = defaultdict(list)
    for number, river in enumerate(rivers, 1):
        groups[river.zones_in([zoning])[0] if zoning else ""].append((number, river))
    return dict(sorted(groups.items()))
