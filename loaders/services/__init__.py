"""Clients of web services. Those of river flows are a registry, like the formats."""

from datetime import date
from typing import Protocol

from tage.core.errors import DataError
from tage.loaders.services import england, hubeau, usgs
from tage.loaders.services.flows import Flows, Region, Station
from tage.loaders.services.web import Service, configured


class FlowService(Protocol):
    """What a service's module provides. Write one, and list it in `SERVICES`.

    Its address is `URL`, or the environment's `SETTING` followed by `_URL`.
    """

    NAME: str
    SETTING: str
    URL: str
    EXAMPLE: str
    REGIONS: tuple[Region, ...]

    def own_code(self, code: str) -> str | None:
        """A station's code as it is stored, or None if it is not of this service."""

    def read_station(self, service: Service, code: str) -> Station:
        """Its name, position and area."""

    def read_outline(self, service: Service, code: str) -> dict[str, object] | None:
        """Its catchment as GeoJSON, if the service has one."""

    def read_flows(self, service: Service, station: Station, first: date, last: date) -> Flows:
        """Its daily mean flows between two days."""

    def is_final(self, flags: str) -> bool:
        """Whether a flow's producer has done with checking it."""

    def search(self, service: Service, text: str, box: Region | None) -> list[Station]:
        """At least the stations whose name or river has that text, within that box."""


SERVICES: dict[str, FlowService] = {"usgs": usgs, "ea": england, "hubeau": hubeau}


def service_of(code: str) -> tuple[str, str]:
    """The service of a station's code, and the code as it is stored."""
    for name, provider in SERVICES.items():
        if own := provider.own_code(code.strip()):
            return name, own
    examples = ", ".join(provider.EXAMPLE for provider in SERVICES.values())
    raise DataError(
        f"No service knows a code like '{code}'. Write it as one of {examples}, or look it up with "
        "`tage stations`."
    )


def connect(name: str, timeout: float, url: str | None = None) -> Service:
    """One of `SERVICES`, at its address."""
    provider = SERVICES[name]
    return configured(provider.NAME, provider.SETTING, provider.URL, timeout, url)
