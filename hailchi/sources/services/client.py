"""Requests with time-outs and back-off, and the ways in which they fail."""

import os
import time
from collections.abc import Callable
from typing import Any, TypeVar

import requests
from urllib3.exceptions import MaxRetryError

Result = TypeVar("Result")

CONNECT_TIMEOUT_S = 4
READ_TIMEOUT_S = 120
BACK_OFF_S = (0.5, 2.0, 5.0)
MAX_WAIT_S = 30
MAX_REPLY_BYTES = 500_000_000
# After this many requests in a row have used up their tries, the service is left alone.
GIVE_UP_AFTER = 3


class ServiceError(Exception):
    """A request failed for good. The message says why, in words for the user."""


class Unreachable(ServiceError):
    """No connection could be made."""


class PassingFault(Exception):
    """A reply that may be better next time."""

    def __init__(self, reason: str, wait_s: float = 0) -> None:
        super().__init__(reason)
        self.wait_s = wait_s


class Client:
    def __init__(self, name: str, setting: str, usual_url: str) -> None:
        self.name, self._base = name, (os.environ.get(setting) or usual_url).rstrip("/")
        self._failures = 0
        self._down: ServiceError | None = None

    def ask(self, path: str, parse: Callable[[bytes], Result], method: str = "GET", **request: Any) -> Result:
        """`parse` raises PassingFault for a reply that is worth asking for again."""
        if self._down:
            raise self._down
        for wait_s in (*BACK_OFF_S, None):
            try:
                result = parse(self._body(method, path, request))
            except PassingFault as fault:
                reason = str(fault)
                if wait_s is not None:
                    time.sleep(max(wait_s, min(fault.wait_s, MAX_WAIT_S)))
            else:
                self._failures = 0
                return result
        error = ServiceError(f"{self.name} {reason}, also when asked again")
        self._failures += 1
        if self._failures >= GIVE_UP_AFTER:
            self._down = error
        raise error

    def _body(self, method: str, path: str, request: dict[str, Any]) -> bytes:
        request = {"timeout": (CONNECT_TIMEOUT_S, READ_TIMEOUT_S), "headers": {"User-Agent": "hailchi"}} | request
        body = bytearray()
        try:
            with requests.request(method, self._base + path, stream=True, **request) as reply:
                for piece in reply.iter_content(1 << 16):
                    body += piece
                    if len(body) > MAX_REPLY_BYTES:
                        raise ServiceError(f"{self.name} sent more than {MAX_REPLY_BYTES // 10**6} MB in one reply")
        except requests.RequestException as error:
            # Requests wraps a failure to connect in MaxRetryError; a bad address is a ValueError.
            if isinstance(error, ValueError) or isinstance(next(iter(error.args), None), MaxRetryError):
                self._down = Unreachable(f"{self.name} cannot be reached; this computer may be offline")
                raise self._down from error
            raise PassingFault(
                "did not answer in time" if isinstance(error, requests.Timeout) else "broke off"
            ) from error

        start = bytes(body[:200]).decode(errors="replace").strip()
        # SWDI answers a bad request with status 500 and a body that starts 'error,'.
        if start.startswith("error,") or (400 <= reply.status_code < 500 and reply.status_code not in (408, 429)):
            detail = "" if start.startswith("<") else f": {' '.join(start.split())}"
            raise ServiceError(f"{self.name} refused the request (status {reply.status_code}{detail})")
        if reply.status_code != 200:
            wait = reply.headers.get("Retry-After", "")
            raise PassingFault(f"answered with status {reply.status_code}", float(wait) if wait.isdigit() else 0)
        if start.startswith("<"):
            raise PassingFault("sent a web page in place of data")
        return bytes(body)
