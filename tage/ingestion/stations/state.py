"""What the archive remembers of a station, from which a fetch knows what to ask for."""

from dataclasses import asdict, dataclass, fields
from datetime import date, timedelta

from tage.archive import Archive
from tage.ingestion.outlines import stored_outline
from tage.ingestion.storing import read_basin
from tage.loaders import Basin
from tage.loaders.services import checker_of, open_meteo

MOST_POINTS = 4
NO_SERVICE = "none"  # of a basin that is fetched only for its weather

_REVISED_FLOWS = timedelta(730)  # flows this recent are fetched again, even if validated
_WITNESS = """
    SELECT date, head_m FROM observation
    WHERE basin = $code AND date >= $first AND head_m IS NOT NULL AND NOT EXISTS (
        FROM ingestion
        WHERE basin = $code AND sha256 IS NOT NULL AND list_contains(variables, 'head_m')
            AND date BETWEEN first_day AND last_day
    )
    ORDER BY date LIMIT 1
"""


@dataclass(frozen=True)
class Subscription:
    """A row of the table `station`."""

    basin: str
    service: str
    series: str | None = None
    weather: bool = True
    weather_forecast: bool = True
    most_points: int = MOST_POINTS
    weather_points: str | None = None
    weather_wanted: date | None = None
    weather_from: date | None = None
    other_code: str | None = None

    @property
    def has_service(self) -> bool:
        """Whether its flows or heads are fetched too."""
        return self.service != NO_SERVICE

    @property
    def lacks_weather(self) -> bool:
        """Whether earlier years are still to be fetched."""
        return self.weather and (self.weather_from or date.max) > (self.weather_wanted or date.min)


@dataclass(frozen=True)
class Holdings:
    """What is stored of a station's basin. `last_rain` is the last day with final rain.

    For a well, the flows are its heads, and `witness` is the oldest of those that were fetched and
    will be asked for again, with its day.
    """

    basin: Basin | None
    outline: str | None
    first_flow: date | None
    last_flow: date | None
    first_unsettled_flow: date | None
    last_rain: date | None
    last_run: date | None
    witness: tuple[date, float] | None = None


def subscriptions(archive: Archive) -> dict[str, Subscription]:
    """Every station that has been fetched, by code."""
    columns = ", ".join(field.name for field in fields(Subscription))
    rows = archive.rows(f"SELECT {columns} FROM station ORDER BY basin")
    return {row[0]: Subscription(*row) for row in rows}


def subscribe(archive: Archive, station: Subscription) -> None:
    """Write a station's row."""
    row = asdict(station)
    values = ", ".join(f"${name} AS {name}" for name in row)
    archive.execute(f"INSERT OR REPLACE INTO station BY NAME SELECT {values}", **row)


def holdings(archive: Archive, station: Subscription) -> Holdings:
    """Find what is stored of a station, and how far each of its series goes."""
    code = station.basin
    flows = archive.rows(
        """
        SELECT flow_quality, min(date), max(date) FROM observation
        WHERE basin = $code AND coalesce(flow_mm, flow_m3s, head_m) IS NOT NULL
        GROUP BY flow_quality
        """,
        code=code,
    )
    first = min((row[1] for row in flows), default=None)
    last = max((row[2] for row in flows), default=None)
    basin, outline = read_basin(archive, code), stored_outline(archive, code)
    measures = basin.measures if basin else "flow"
    unchecked = []
    if station.has_service:
        is_final = checker_of(station.service, measures).is_final
        unchecked = [day for flags, day, _ in flows if flags and not is_final(flags)]
    ((last_rain, last_run),) = archive.rows(
        """
        SELECT
            (SELECT max(date) FROM observation WHERE basin = $code AND precip_mm IS NOT NULL
                AND weather_provisional IS NOT true),
            (SELECT max(run) FROM weather_run WHERE basin = $code AND source = $source)
        """,
        code=code,
        source=open_meteo.SOURCE,
    )
    unsettled = last and min([last - _REVISED_FLOWS, *unchecked])
    witness = None
    if unsettled and measures == "head":
        witness = next(iter(archive.rows(_WITNESS, code=code, first=unsettled)), None)
    return Holdings(basin, outline, first, last, unsettled, last_rain, last_run, witness)
