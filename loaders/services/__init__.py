"""Clients of web services. Those of rivers are listed in `SERVICES`, and of wells in `WELLS`."""

from datetime import date
from typing import Protocol

from tage.core.errors import DataError
from tage.loaders.services import england, england_wells, hubeau, hubeau_wells, usgs, usgs_wells
from tage.loaders.services.flows import Flows, Region, Station
from tage.loaders.services.heads import Heads
from tage.loaders.services.web import Service, configured


class FlowService(Protocol):
    """What a service's module provides. Write one, and list it in `SERVICES`.

    Its address is `URL`, unless the environment variable `<SETTING>_URL` gives another.
    `DAY_BEGINS_UTC` is the hour at which its flows' day begins, or None if that is midnight.
    """

    NAME: str
    SETTING: str
    URL: str
    EXAMPLE: str
    DAY_BEGINS_UTC: int | None
    REGIONS: tuple[Region, ...]

    def own_code(self, code: str) -> str | None:
        """A station's code as it is stored, or None if it is not of this service."""

    def read_station(self, service: Service, code: str) -> Station:
        """Fetch a station's name, position and area, and whether it is a well."""

    def read_outline(self, service: Service, code: str) -> dict[str, object] | None:
        """Fetch a station's catchment as GeoJSON, if the service has one."""

    def read_flows(self, service: Service, station: Station, first: date, last: date) -> Flows:
        """Fetch a station's daily mean flows between two days."""

    def is_final(self, flags: str) -> bool:
        """Whether a flow's flags say that its producer has finished checking it."""

    def search(self, service: Service, text: str, box: Region | None) -> list[Station]:
        """Find the stations in the box whose name or river has the text. Others may come too."""


class WellService(Protocol):
    """What a module provides for the wells of one of `SERVICES`. List it in `WELLS`."""

    EXAMPLE: str

    def connect(self, rivers: Service) -> Service:
        """The client for wells, given that for rivers."""

    def read_heads(self, service: Service, station: Station, first: date, last: date) -> Heads:
        """Fetch a well's readings between two days."""

    def is_final(self, flags: str) -> bool:
        """Whether a reading's flags say that it need not be asked for again."""

    def search(self, service: Service, text: str, box: Region | None) -> list[Station]:
        """Find the wells in the box whose name has the text. Others may come too."""


SERVICES: dict[str, FlowService] = {"usgs": usgs, "ea": england, "hubeau": hubeau}
WELLS: dict[str, WellService] = {"usgs": usgs_wells, "ea": england_wells, "hubeau": hubeau_wells}


def service_of(code: str) -> tuple[str, str]:
    """The service of a station's code, and the code as it is stored."""
    # Wells come first, as an id could pass for a river's code.
    if normalised := hubeau_wells.own_code(code.strip()):
        return "hubeau", normalised
    for name, provider in SERVICES.items():
        if normalised := provider.own_code(code.strip()):
            return name, normalised
    examples = ", ".join(
        [*(service.EXAMPLE for service in SERVICES.values()), hubeau_wells.EXAMPLE]
    )
    raise DataError(
        f"No service knows a code like '{code}'. Write it as one of {examples}, or look it up with "
        "`tage stations`."
    )


def checker_of(name: str, measures: str) -> FlowService | WellService:
    """The module that knows the flags of a service's flows, or of its heads."""
    return WELLS[name] if measures == "head" else SERVICES[name]


def connect(name: str, timeout: float, url: str | None = None) -> Service:
    """Make a client for one of `SERVICES`."""
    provider = SERVICES[name]
    return configured(provider.NAME, provider.SETTING, provider.URL, timeout, url)
