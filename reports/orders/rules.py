"""The rules in force, in words that can be checked against the legal text."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import Any

from markupsafe import Markup

from tage.archive import Archive, holding
from tage.core import clock
from tage.core.errors import DataError
from tage.levels import ALWAYS
from tage.reports.language import calendar_day, listed, long_date, short, speaking, t

_ZONES = """
    FROM zone_station WHERE valid_from <= $day
    QUALIFY valid_from = max(valid_from) OVER (PARTITION BY zone) AND len(stations) > 0
    ORDER BY zone
"""
_RULES = """
    SELECT ruled.*, coalesce(flow_mm, flow_m3s, head_m, depth_m) * unit_factor AS flow
    FROM internal.rule_season AS ruled
    JOIN internal.rule_threshold AS ranked USING (basin, zone, valid_from, name)
    WHERE valid_from <= $day
    QUALIFY valid_from = max(valid_from) OVER (PARTITION BY basin, zone)
    ORDER BY zone, basin, severity, first_day
"""
_STARTS = "SELECT valid_from FROM internal.rule_season UNION SELECT valid_from FROM zone_station"


@holding
def rules_in_force(archive: Archive, date: date | str | None = None, lang: str = "en") -> str:
    """Each zone's and station's rules on a day, by default today, as text."""
    day, starts = clock.as_day(date) or clock.today(), sorted(archive.column(_STARTS))
    if not starts:
        raise DataError("The archive has no order. Load one with `tage thresholds TABLE`.")
    names = dict(archive.rows("SELECT basin, name FROM basin"))
    rows = archive.listing(_RULES, day=day).records()
    rules = {key: [*group] for key, group in groupby(rows, itemgetter("zone", "basin"))}
    with speaking(lang):
        lines, served = (
            [t("rules_on" if starts[0] <= day else "no_rules_on", day=long_date(day))],
            set(),
        )
        for zone in archive.listing(_ZONES, day=day).records():
            needed, stations = zone["stations_needed"], zone["stations"]
            decided = t("zone_needs" if needed > 1 else "zone_takes_worst", count=needed)
            lines += [Markup(), t("zone_named", zone=zone["zone"]) + _since(zone) + ". " + decided]
            for code in stations:
                lines += _station(code, names, rules.get((zone["zone"], code), []))
            served |= {*stations}
        if lone := [code for zone, code in rules if not zone and code not in served]:
            lines += [Markup(), t("in_no_zone")]
            lines += [line for code in lone for line in _station(code, names, rules["", code])]
        if later := [long_date(start) for start in starts if start > day]:
            lines += [Markup(), t("later_orders", days=listed(later))]
    return "\n".join(line.unescape() for line in lines)


def _since(row: dict[str, Any]) -> Markup:
    day = row["valid_from"]
    return Markup() if day == ALWAYS else ", " + t("in_force_from", day=long_date(day))


def _station(
    code: str, names: dict[str, str | None], rows: list[dict[str, Any]]
) -> Iterator[Markup]:
    title = Markup("  {} {}").format(code, names.get(code) or "").rstrip()
    if not rows:
        yield title + " " + t("rules_lacking" if code in names else "rules_unstored")
        return
    yield title + _since(rows[0])
    for name, group in groupby(rows, itemgetter("name")):
        seasons = [*group]
        rule = seasons[0]
        is_flow = rule["head_m"] is None and rule["depth_m"] is None
        mean, daily = ("mean_of_days", "daily_flow") if is_flow else ("rule_mean_head", "rule_head")
        said = t(
            "rule_of_threshold",
            threshold=name,
            value=t(mean, days=rule["days"]) if rule["days"] > 1 else t(daily),
            bounds=listed(map(_bound, seasons)),
            enter=t("days_running", days=rule["enter_after"]),
            lift=t("days_running", days=rule["lift_after"]),
        )
        yield "    " + said


def _bound(season: dict[str, Any]) -> Markup:
    unit = t("mm_per_day") if season["unit"] == "mm/day" else season["unit"]
    flow = Markup("{} {}").format(short(season["flow"]), unit)
    if season["depth_m"] is not None:
        flow = t("rule_depth", depth=flow)
    if (season["first_day"], season["last_day"]) == (101, 1231):
        return flow
    first, last = (calendar_day(season[end]) for end in ("first_day", "last_day"))
    return flow + " (" + t("from_day_to_day", first=first, last=last) + ")"
