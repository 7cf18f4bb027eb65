"""A cache bounded by memory, since solved rings differ a thousandfold in size."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any


class SizedCache:
    """Keeps the values last used, up to a `limit` on the total of their `nbytes`."""

    def __init__(self, limit: int) -> None:
        self._limit, self._lock = limit, threading.Lock()
        self._values: OrderedDict[Hashable, Any] = OrderedDict()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def put(self, key: Hashable, value: Any) -> Any:
        """Keep `value` if it fits, and return it."""
        if value.nbytes > self._limit:
            return value
        with self._lock:
            self._values[key] = value
            self._values.move_to_end(key)
            total = sum(kept.nbytes for kept in self._values.values())
            while total > self._limit:
                total -= self._values.popitem(last=False)[1].nbytes
        return value

    def clear(self) -> None:
        with self._lock:
            self._values.clear()
