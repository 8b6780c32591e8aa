"""Asking a JSON service patiently."""

from collections.abc import Mapping
from dataclasses import dataclass
from time import sleep
from typing import Any

import httpx

from tage.core.errors import DataError, SettingsError

_ATTEMPTS = 5
_RATE_LIMITED = 429
_RATE_LIMIT_FACTOR = 10  # quotas are per minute, so the waits must add up to more than that
_LONGEST_WAIT = 120.0


@dataclass(frozen=True)
class Service:
    """A base address. A failed request is tried again after `pause` seconds, then twice that."""

    name: str
    url: str
    timeout: float = 60.0
    pause: float = 0.5

    def __post_init__(self) -> None:
        if not self.url.startswith(("http://", "https://")):
            raise SettingsError(f"The address of {self.name} must start with http:// or https://.")

    def get(self, path: str, query: Mapping[str, Any]) -> dict[str, Any]:
        """The JSON object at `path`."""
        url = f"{self.url.rstrip('/')}/{path}".rstrip("/")
        wait = 0.0
        for attempt in range(_ATTEMPTS):
            sleep(wait)
            wait = self.pause * 2**attempt
            try:
                response = httpx.get(url, params=query, timeout=self.timeout, follow_redirects=True)
            except httpx.InvalidURL as error:
                raise SettingsError(f"The address of {self.name} is wrong: {error}.") from None
            except httpx.TimeoutException:
                problem = f"timed out after {self.timeout:g} s"
            except httpx.HTTPError as error:
                problem = f"could not be reached ({error})"
            else:
                if response.status_code != _RATE_LIMITED and not response.is_server_error:
                    return self._content(response)
                problem = f"answered {response.status_code}{_reason(response)}"
                if (asked := response.headers.get("Retry-After", "")).isdecimal():
                    wait = min(float(asked), _LONGEST_WAIT)
                elif response.status_code == _RATE_LIMITED:
                    wait *= _RATE_LIMIT_FACTOR
        raise DataError(f"{self.name} {problem}, {_ATTEMPTS} times running. Try again later.")

    def unexpected(self) -> DataError:
        """The refusal of an answer that is not in the documented form."""
        return DataError(f"{self.name} gave an unexpected answer. Check its address, {self.url}.")

    def _content(self, response: httpx.Response) -> dict[str, Any]:
        if response.status_code not in (200, 206):
            raise DataError(
                f"{self.name} refused the request with {response.status_code}{_reason(response)}. "
                "Check the station, the dates and the service's address."
            )
        if (content := _json_object(response)) is None:
            raise self.unexpected()
        return content


def _json_object(response: httpx.Response) -> dict[str, Any] | None:
    try:
        content = response.json()
    except ValueError:
        return None
    return content if isinstance(content, dict) else None


def _reason(response: httpx.Response) -> str:
    content = _json_object(response) or {}
    reason = content.get("reason") or content.get("message")
    return f" ({' '.join(str(reason).split())[:200]})" if reason else ""
