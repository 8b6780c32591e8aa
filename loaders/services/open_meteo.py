"""Open-Meteo's archive: daily rain and temperature of the ERA5 reanalysis at a point."""

from dataclasses import replace
from datetime import date, timedelta

from tage.loaders.reading import Basin, Reading, ReadOptions
from tage.loaders.record_table import readings_of
from tage.loaders.services.web import Service
from tage.loaders.source import Source
from tage.loaders.tables.table import Table, cell_of, fill

FIRST_DAY = date(1940, 1, 1)
CREDIT = "Weather: ERA5 (Copernicus Climate Change Service) through Open-Meteo.com."
CAVEATS = (
    "Weather is ERA5 from Open-Meteo. It lags some days behind today, gives point values at the "
    "gauge rather than basin means, and is free for non-commercial use only."
)

_COLUMNS = {"time": "date", "precipitation_sum": "precip", "temperature_2m_mean": "temp"}
_DAYS_PER_QUERY = 3_653


def read_weather(service: Service, basin: Basin, first: date, last: date) -> Reading | None:
    """The weather at the basin's position between two days, less the days not yet published."""
    first, rows = max(first, FIRST_DAY), []
    for offset in range(0, (last - first).days + 1, _DAYS_PER_QUERY):
        start = first + timedelta(offset)
        query = {
            "latitude": basin.lat,
            "longitude": basin.lon,
            "start_date": start.isoformat(),
            "end_date": min(last, start + timedelta(_DAYS_PER_QUERY - 1)).isoformat(),
            "daily": ",".join(list(_COLUMNS)[1:]),
            "models": "era5",  # the default blends models, with breaks where they join
            "timezone": "GMT",
        }
        answer = service.get("", query)
        try:
            days = list(zip(*(answer["daily"][name] for name in _COLUMNS), strict=True))
        except (KeyError, TypeError, ValueError):
            raise service.unexpected() from None
        rows += [[cell_of(value) for value in day] for day in days if day[1:] != (None, None)]
    if not rows:
        return None
    source = Source(service.name)
    table = fill(Table(source, list(_COLUMNS), 0), enumerate(rows, 1), pad=False)
    (reading,) = readings_of(source, table, ReadOptions(columns=_COLUMNS))
    return replace(reading, basin=basin, format=service.name)
