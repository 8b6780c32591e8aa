"""Series in NetCDF, for one basin or several, with variables named as by CF, ECMWF or GloFAS."""

from dataclasses import replace

from tage.loaders.reading import Reading, ReadOptions
from tage.loaders.record_table import readings_of
from tage.loaders.source import Source
from tage.loaders.tables.netcdf import is_netcdf, read_netcdf

NAME = "NetCDF"


def recognises(source: Source) -> bool:
    return is_netcdf(source)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    table = read_netcdf(source, options)
    for name in {"issue_date", "member"} & set(table.header):
        if len(set(table.texts(table.header.index(name)))) > 1 or name == "issue_date":
            raise source.error(
                "it is a forecast. Load it with `tage import-ensembles` or `tage ingest-weather`"
            )
    if "date" not in table.header:
        raise source.error("it has no time with a unit such as 'days since 1900-01-01'. Add one")
    return readings_of(source, table, replace(options, columns={}))
