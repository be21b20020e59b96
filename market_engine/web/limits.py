"""How much one client may ask of the server."""

import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass

MB = 1_000_000
UNPACKS_TO = 5
"""Times the limit of a body: what an archive or a workbook may hold."""

_MOST_CLIENTS = 100_000


@dataclass(frozen=True)
class ClientLimits:
    body_bytes: int = 10 * MB
    requests_per_minute: int = 1200


class RateLimiter:
    """A token bucket for each client, which holds a minute's requests."""

    def __init__(self, per_minute: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._size, self._per_s, self._clock = per_minute, per_minute / 60, clock
        self._buckets: OrderedDict[Hashable, tuple[float, float]] = OrderedDict()
        self._lock = threading.Lock()

    def wait_s(self, client: Hashable) -> int:
        """Counts a request and gives 0, or else says how long the client must wait."""
        with self._lock:
            now = self._clock()
            left, then = self._buckets.pop(client, (self._size, now))
            left = min(self._size, left + (now - then) * self._per_s)
            self._buckets[client] = (left - (left >= 1), now)
            if len(self._buckets) > _MOST_CLIENTS:
                self._buckets.popitem(last=False)
        return 0 if left >= 1 else math.ceil((1 - left) / self._per_s)
