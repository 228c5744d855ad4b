"""Asking FDSN web services. An answer is staged whole, like an uploaded file."""

import email.utils
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from http import HTTPStatus
from typing import IO, cast

import requests
import urllib3
from django.utils import timezone

from locator.errors import SeislociError
from locator.times import format_time
from monitor.accounts import address_guard
from monitor.errors import TooLargeError
from monitor.imports import services as imports
from monitor.jobs.runner import Run

TIMEOUT_S = (15.0, 180.0)
MIN_STEP = timedelta(minutes=1)
# What a server that asks for patience gets if it names no time, and the most that it gets.
USUAL_WAIT, MAX_WAIT = timedelta(minutes=5), timedelta(days=1)
STREAM_PARAMETERS = ("network", "station", "location", "channel")

_DETAIL_CHARACTERS = 300
_MAX_WADL_BYTES = 2**20
# The specification asks for 413, but the USGS and others say this with 400.
_TOO_MUCH = re.compile(r"exceeds? .*limit|too (many|much|large)", re.IGNORECASE)


class Refusal(SeislociError):
    """The server has answered with an error."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(f"the server answered {status}: {detail}")
        self.status = status
        self.too_much = status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE or (
            status == HTTPStatus.BAD_REQUEST and bool(_TOO_MUCH.search(detail))
        )


class Unreachable(SeislociError):
    """No request to this server can succeed just now."""


class Busy(Unreachable):
    """The server wants no request before ``until``."""

    def __init__(self, status: int, until: datetime) -> None:
        super().__init__(f"the server answered {status}, and is left alone until {until:%Y-%m-%d %H:%M} UTC")
        self.until = until


@dataclass(frozen=True, slots=True)
class Client:
    """``name`` labels the staged files."""

    http: requests.Session
    address: str
    service: str
    name: str
    token: str = ""
    run: Run | None = None

    def span(self, parameters: Mapping[str, str], start: datetime, end: datetime) -> Iterator[imports.Staged]:
        """A span of time, in halves if it is too much for the server or for us."""
        try:
            staged = self.fetch({**parameters, "starttime": fdsn_time(start), "endtime": fdsn_time(end)})
        except (Refusal, TooLargeError) as error:
            if (isinstance(error, Refusal) and not error.too_much) or end - start < MIN_STEP:
                raise
            middle = start + (end - start) / 2
            yield from self.span(parameters, start, middle)
            yield from self.span(parameters, middle, end)
        else:
            yield from filter(None, [staged])

    def fetch(self, parameters: Mapping[str, str]) -> imports.Staged | None:
        """``None`` if there are no data."""
        with self._get("query", parameters) as answer:
            if answer.status_code == HTTPStatus.NO_CONTENT:
                return None
            return imports.stage(cast(IO[bytes], answer.raw), self.name)

    def offers(self, parameter: str) -> bool:
        """Whether the service's description of itself lists a parameter."""
        with suppress(Refusal), self._get("application.wadl", {}) as answer:
            return f'name="{parameter}"'.encode() in answer.raw.read(_MAX_WADL_BYTES)
        return False

    @contextmanager
    def _get(self, resource: str, parameters: Mapping[str, str]) -> Iterator[requests.Response]:
        server = self.address.partition("/fdsnws")[0].rstrip("/")
        if self.run:
            self.run.progress(self.run.job.steps_done + 1)
        try:
            with self.http.get(
                f"{server}/fdsnws/{self.service}/1/{resource}",
                params=parameters,
                headers={"Authorization": f"Bearer {self.token}"} if self.token else {},
                stream=True,
                timeout=TIMEOUT_S,
            ) as answer:
                answer.raw.decode_content = True
                status, wait = answer.status_code, answer.headers.get("Retry-After")
                if status == HTTPStatus.TOO_MANY_REQUESTS or (wait and status >= HTTPStatus.BAD_REQUEST):
                    raise Busy(status, _retry_time(wait or ""))
                if status not in (HTTPStatus.OK, HTTPStatus.NO_CONTENT):
                    text = answer.raw.read(_DETAIL_CHARACTERS).decode(errors="replace")
                    raise Refusal(status, " ".join(text.replace("\0", "").split()))
                yield answer
        except address_guard.AddressRefused as error:
            raise Unreachable(str(error)) from error
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise Unreachable(f"{server} cannot be reached, or broke off: {_root_cause(error)}") from error


def fdsn_time(time: datetime) -> str:
    return format_time(time).removesuffix("Z")


def _retry_time(header: str) -> datetime:
    """The header holds seconds or a date."""
    now, wait = timezone.now(), USUAL_WAIT
    with suppress(ValueError, TypeError, OverflowError):
        is_seconds = header.strip().isdecimal()
        wait = (
            timedelta(seconds=int(header)) if is_seconds else email.utils.parsedate_to_datetime(header) - now
        )
    return now + min(max(wait, timedelta()), MAX_WAIT)


def _root_cause(error: BaseException) -> BaseException:
    inner = error.__cause__ or error.__context__
    return _root_cause(inner) if inner else error
