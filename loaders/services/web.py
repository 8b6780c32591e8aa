"""Requests to a JSON service, with retries. Its key never appears in a message."""

import os
import ssl
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache
from time import sleep
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlsplit

import httpx

from tage.core.errors import DataError, SettingsError

_RATE_LIMITED = 429
_RATE_LIMIT_FACTOR = 10  # makes the waits add up to over a minute, the shortest quota period
_LONGEST_WAIT = 120.0
_FAILURES_THAT_END_RETRIES = 2  # after this many failed requests in a row, retries are given up
_MOST_REDIRECTS = 3
_GATEWAY_TIMEOUT = 504
_SHORTEST_PERIOD_DAYS = 30

Part = TypeVar("Part")


class QuotaError(DataError):
    """A service will not answer until its quota is renewed."""


class RefusedError(DataError):
    """A service understood a request, and will not grant it."""


class _TooSlowError(DataError):
    """A request took too long, and one for a shorter period may not."""


@dataclass
class Service:
    """A web service. A failed request is retried after `pause` seconds, doubled each time.

    `setting` is the prefix of its environment variables, such as `TAGE_USGS` in `TAGE_USGS_URL`.
    """

    name: str
    url: str = field(repr=False)
    timeout: float = 60.0
    pause: float = 0.5
    setting: str = ""
    attempts: int = 5
    key: str | None = field(default=None, repr=False)
    _failures: int = 0
    _exhausted: QuotaError | None = None
    _can_shorten: bool = False

    def __post_init__(self) -> None:
        if not self.url.startswith(("http://", "https://")):
            raise SettingsError(f"The address of {self.name} must start with http:// or https://.")
        if self.key and not (self.key.isascii() and self.key.isprintable()):
            raise SettingsError(f"The key of {self.name} has odd characters. Copy it again.")

    @property
    def address(self) -> str:
        """The address without a password or a query, either of which may be secret."""
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"

    def get(self, path: str, query: Mapping[str, Any]) -> dict[str, Any]:
        """The JSON object at `path`."""
        if not isinstance(content := self.get_any(path, query), dict):
            raise self.unexpected()
        return content

    def get_any(self, path: str, query: Mapping[str, Any]) -> Any:
        """The JSON at `path`."""
        if self._exhausted:
            raise self._exhausted
        wait, limited = 0.0, None
        for attempt in range(self._attempts_allowed):
            sleep(wait)
            wait, limited = self.pause * 2**attempt, None
            try:
                response = self._ask(path, query)
            except httpx.InvalidURL:
                raise SettingsError(f"The address of {self.name} is not a valid URL.") from None
            except httpx.TimeoutException as error:
                problem = f"timed out after {self.timeout:g} s"
                if self._can_shorten and isinstance(error, httpx.ReadTimeout):
                    raise _TooSlowError(problem) from None
            except httpx.HTTPError as error:
                problem = f"could not be reached ({self._scrubbed(error)})"
            else:
                if _was_cut_off(response):
                    problem = "gave up on a slow query"
                    if self._can_shorten:
                        raise _TooSlowError(problem)
                    continue
                if response.status_code != _RATE_LIMITED and not response.is_server_error:
                    self._failures = 0
                    return self._content(response)
                problem = f"answered {response.status_code}{self._reason(response)}"
                limited = response if response.status_code == _RATE_LIMITED else None
                asked = response.headers.get("Retry-After", "")
                if limited and (
                    _renewal(limited) or (asked.isdecimal() and int(asked) > _LONGEST_WAIT)
                ):
                    break
                wait *= _RATE_LIMIT_FACTOR if limited else 1
                wait = min(float(asked), _LONGEST_WAIT) if asked.isdecimal() else wait
        if limited:
            renewal = _renewal(limited) or "later"
            self._exhausted = QuotaError(
                f"The quota of {self.name} is used up, and is renewed {renewal}."
            )
            raise self._exhausted
        raise self._given_up(problem)

    def in_parts(
        self, read: Callable[[date, date], Part], first: date, last: date, most_days: int
    ) -> list[Part]:
        """Call `read` on the successive parts of a period, each of at most `most_days` days.

        A part that takes the service too long is cut to a third. The next ones grow back slowly,
        because the failure may have been a passing one and requests count against a quota.
        """
        parts, days, failures = [], most_days, 0
        while first <= last:
            days = min(days, (last - first).days + 1)
            self._can_shorten = True
            try:
                parts.append(read(first, first + timedelta(days - 1)))
            except _TooSlowError as error:
                if (failures := failures + 1) >= self._attempts_allowed:
                    raise self._given_up(str(error)) from None
                sleep(self.pause * 2 ** (failures - 1))
                days = max(days // 3, _SHORTEST_PERIOD_DAYS)
            else:
                first, days, failures = first + timedelta(days), min(days * 3 // 2, most_days), 0
            finally:
                self._can_shorten = False
        return parts

    def pages(
        self,
        path: str,
        query: Mapping[str, Any],
        rows: str,
        following: Callable[[dict[str, Any]], str | None],
    ) -> Iterator[dict[str, Any]]:
        """The objects listed under `rows`, on every page. `following` finds a page's next link."""
        followed = set()
        while True:
            answer = self.get(path, query)
            yield from (found := self.listed(answer, rows))
            if not found or not (link := following(answer)):
                return
            if link in followed:
                raise self.unexpected()
            followed.add(link)
            # Only the query is taken from the link, so that every request goes to the same address.
            query = {**query, **dict(parse_qsl(urlsplit(link).query, keep_blank_values=True))}

    def listed(self, answer: Mapping[str, Any], name: str) -> list[dict[str, Any]]:
        """The list of objects that an answer holds under a name."""
        rows = answer.get(name)
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise self.unexpected()
        return rows

    def unexpected(self) -> DataError:
        """Make the error for an answer that is not in the documented form."""
        return DataError(
            f"{self.name} gave an unexpected answer. Check its address, {self.address}."
        )

    @property
    def _attempts_allowed(self) -> int:
        return 1 if self._failures >= _FAILURES_THAT_END_RETRIES else self.attempts

    def _given_up(self, problem: str) -> DataError:
        times = f", {count} times running" if (count := self._attempts_allowed) > 1 else ""
        self._failures += 1
        return DataError(f"{self.name} {problem}{times}. Try again later.")

    def _ask(self, path: str, query: Mapping[str, Any]) -> httpx.Response:
        base, _, fixed = self.url.partition("?")
        url = f"{base.rstrip('/')}/{path}".rstrip("/")
        headers = {"Accept": "application/json"} | ({"X-Api-Key": self.key} if self.key else {})
        with httpx.Client(timeout=self.timeout, headers=headers, verify=_certificates()) as client:
            response = client.get(url, params={**dict(parse_qsl(fixed)), **query})
            for _ in range(_MOST_REDIRECTS):
                if (moved := response.next_request) is None:
                    break
                if moved.url.netloc.removeprefix(b"customer-") != response.url.netloc:
                    moved.headers.pop("X-Api-Key", None)
                response = client.send(moved)
            return response

    def _content(self, response: httpx.Response) -> Any:
        if response.status_code not in (200, 206):
            reason = self._reason(response)
            remedy = "Check the station, the dates and the service's address"
            if response.status_code in (401, 403) or "key" in reason.lower():
                remedy = f"Check ${self.setting}_KEY, and that its plan covers this service"
            raise RefusedError(
                f"{self.name} refused the request with {response.status_code}{reason}. {remedy}."
            )
        try:
            return response.json()
        except ValueError:
            raise self.unexpected() from None

    def _reason(self, response: httpx.Response) -> str:
        return f" ({self._scrubbed(reason)[:200]})" if (reason := _reason(response)) else ""

    def _scrubbed(self, text: object) -> str:
        text = " ".join(str(text).split())
        for secret in filter(None, (self.key, *dict(parse_qsl(urlsplit(self.url).query)).values())):
            text = text.replace(secret, "***")
        return text


def configured(name: str, setting: str, default: str, timeout: float, url: str | None) -> Service:
    """Make a client, with its key from the environment.

    Its address is `url` if that differs from the default. Otherwise it is the environment's, or
    else the default.
    """
    if url in (None, default):
        url = os.environ.get(f"{setting}_URL")
    key = os.environ.get(f"{setting}_KEY", "").strip() or None
    return Service(name, url or default, timeout, setting=setting, key=key)


@cache
def _certificates() -> ssl.SSLContext:
    """Trust the system's certificates too, as an agency that inspects TLS puts its own there."""
    if os.environ.get("SSL_CERT_FILE") or os.environ.get("SSL_CERT_DIR"):
        return httpx.create_ssl_context()
    import certifi
    import truststore

    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certifi.where())  # a bare container has none of its own
    return context


def _was_cut_off(response: httpx.Response) -> bool:
    """Whether the service gave up on a slow query. Open-Meteo has by then sent its 200."""
    if response.status_code == 200:
        return b"Unexpected error while streaming data" in response.content[-500:]
    is_cancelled = response.status_code == 400 and "long running query" in response.text.lower()
    return is_cancelled or response.status_code == _GATEWAY_TIMEOUT


def _reason(response: httpx.Response) -> str:
    try:
        content = response.json()
        return str(
            content.get("reason") or content.get("message") or content.get("description") or ""
        )
    except (ValueError, AttributeError):
        return ""


def _renewal(response: httpx.Response) -> str | None:
    """Say when a used-up quota is renewed. None if it may be soon enough to wait for."""
    reason = _reason(response)
    if reason.startswith("Daily"):
        return "at midnight UTC"
    if reason.startswith("Hourly") or response.headers.get("X-RateLimit-Remaining") == "0":
        return "within the hour"
    return None
