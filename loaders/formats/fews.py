"""Delft-FEWS PI-XML: a flow forecast with one series per member, often sub-daily."""

import math
from datetime import datetime, timedelta
from xml.etree import ElementTree

import pandas as pd

from tage.loaders.source import Source
from tage.loaders.vocabulary import FLOW_UNITS, MILLIMETRES
from tage.loaders.words import plain

_DAY = timedelta(days=1)
_STEP_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}


def recognises(source: Source) -> bool:
    return "<TimeSeries" in source.head and "fews/PI" in source.head


def read_events(source: Source) -> pd.DataFrame:
    """A row per `basin`, `issue_date`, `member` and `time`, in m³/s, with its series' `step`.

    Times stay in the file's own zone.
    """
    if b"<!ENTITY" in source.content or "<!ENTITY" in source.head:
        raise source.error("it declares XML entities, which PI-XML has no use for. Remove them")
    try:
        series = ElementTree.fromstring(source.content).findall("{*}series")
        events = [_events(source, one) for one in series]
    except (ElementTree.ParseError, AttributeError, KeyError, TypeError, ValueError) as error:
        raise source.error(
            f"it is not a whole PI-XML forecast ({error}). Export it again"
        ) from None
    if not any(len(frame) for frame in events):
        raise source.error("it holds no value. Export it again")
    rows = pd.concat(events, ignore_index=True)
    if rows.duplicated(["basin", "issue_date", "member", "time"]).any():
        raise source.error("a member comes twice for one place and day. Export one parameter only")
    if (rows["flow_m3s"] < 0).any():
        raise source.error("it has negative flows that are not its missVal. Correct them")
    return rows


def daily_means(events: pd.DataFrame) -> pd.DataFrame:
    """The mean of each day that has all its values."""
    days = events.assign(date=events["time"].dt.normalize())
    groups = days.groupby(["basin", "issue_date", "member", "date"])
    whole = groups["flow_m3s"].count() * groups["step"].first() == _DAY
    return groups["flow_m3s"].mean()[whole].reset_index()


def _events(source: Source, series: ElementTree.Element) -> pd.DataFrame:
    header = {element.tag.rpartition("}")[2]: element for element in series.findall("{*}header/*")}
    texts = {tag: (element.text or "").strip() for tag, element in header.items()}
    unit = FLOW_UNITS.get(plain(texts.get("units", "")), MILLIMETRES)
    if unit == MILLIMETRES:
        raise source.error(f"a series is in {texts.get('units')!r}, not a flow. Export flows only")
    step = header["timeStep"].attrib
    seconds = (
        _STEP_SECONDS[step["unit"]] * int(step.get("multiplier", 1)) / int(step.get("divider", 1))
    )
    missing, events = float(texts.get("missVal", "nan")), series.findall("{*}event")
    flows = [float(event.get("value", "nan")) for event in events]
    return pd.DataFrame(
        {
            "basin": texts["locationId"],
            "issue_date": datetime.fromisoformat(header["forecastDate"].attrib["date"]),
            "member": texts.get("ensembleMemberIndex") or texts.get("ensembleMemberId") or "1",
            "time": pd.to_datetime([f"{e.attrib['date']} {e.attrib['time']}" for e in events]),
            "step": timedelta(seconds=seconds),
            "flow_m3s": [math.nan if flow == missing else unit.to_stored(flow) for flow in flows],
        }
    )
