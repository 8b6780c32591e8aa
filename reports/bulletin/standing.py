"""What the first page says of a river and of a zone alike."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import TypeVar

from tage.reports.bulletin.gathering import Row
from tage.reports.bulletin.levels import Level, Unconfirmed


@dataclass(frozen=True)
class Expected:
    """A level to come, with the row of the view that tells when and how likely."""

    level: Level
    row: Row


@dataclass(frozen=True, kw_only=True)
class Standing:
    """A level today, and those to come.

    `now` is the level on the bulletin's day, by the flows that are believed. `worse` has the levels
    that it may fall to within 30 days, the likeliest first, and `ahead` the likely ones in 1, 2 and
    4 weeks. `doubts` name what may be wrong with its figures. It `is_estimated` if its flows, or
    those of one of its stations, are estimates.
    """

    code: str
    title: str
    now: Level
    unconfirmed: Unconfirmed | None = None
    since: date | None = None
    worse: list[Expected] = field(default_factory=list)
    ahead: list[Expected] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    is_estimated: bool = False

    @property
    def worst(self) -> Level:
        """The level by which it is sorted, counted and mapped."""
        return self.unconfirmed.level if self.unconfirmed else self.now

    @property
    def next(self) -> Expected | None:
        """The likeliest of the worse levels."""
        return self.worse[0] if self.worse else None

    @property
    def worst_likely(self) -> Expected | None:
        """The most severe level that it is likely to reach within 30 days."""
        likely = (worse for worse in self.worse if worse.row["probability"] >= 0.5)
        return max(likely, key=lambda worse: worse.row["severity"], default=None)

    @property
    def chance_of_worse(self) -> float:
        """The chance that it reaches its next level within 30 days."""
        return float(self.next.row["probability"]) if self.next else 0.0

    @property
    def will_worsen(self) -> bool:
        """Whether it is likely to reach its next level within 30 days."""
        return self.chance_of_worse >= 0.5


Kind = TypeVar("Kind", bound=Standing)


def ranked(rows: Iterable[Kind]) -> list[Kind]:
    """Sort with the worst level first, and within a level the likeliest to worsen."""
    return sorted(rows, key=lambda row: (-row.worst.rank, -row.chance_of_worse, row.code))


def counted(rows: Iterable[Standing]) -> list[tuple[Level, int]]:
    """Count those in each level, worst first. Names that differ only in case are merged."""
    levels: dict[tuple[str, str], Level] = {}
    worst = (row.worst for row in rows)
    now = (level if level.state == "below" else Level(level.state) for level in worst)
    counts = Counter(
        levels.setdefault((level.style, level.label.casefold()), level) for level in now
    )
    return sorted(counts.items(), key=lambda pair: (-pair[0].rank, pair[0].state, pair[0].label))
