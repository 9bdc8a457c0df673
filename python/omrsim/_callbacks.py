"""Carries exceptions out of ctypes callbacks, which would print and drop them."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

from omrsim._library import call


class Guard:
    """Keeps the first exception of its callbacks, and raises it when the library's call is over."""

    def __init__(self) -> None:
        self._caught: BaseException | None = None
        self._in_callback = False

    def wrap(self, callback: Callable[..., None]) -> Callable[..., int]:
        """The result takes omr_host's context first, and returns its status."""

        def guarded(_context: object, *arguments: Any) -> int:
            try:
                try:
                    self._in_callback = True
                    if self._caught is None:
                        callback(*arguments)
                finally:
                    self._in_callback = False
            except BaseException as error:
                self._caught = error
            return int(self._caught is not None)

        return guarded

    def call(self, name: str, *arguments: Any) -> None:
        """Makes a library call that may run the callbacks."""
        if self._in_callback:  # the library will refuse it, and the callback may catch that
            call(name, *arguments)
            return
        try:
            with self._holding_interrupts():
                call(name, *arguments)
        except Exception:
            if self._caught is None:
                raise
        caught, self._caught = self._caught, None
        if caught is not None:
            raise caught

    @contextlib.contextmanager
    def _holding_interrupts(self) -> Iterator[None]:
        """Ctrl-C within the library would be raised on entering the next callback, before its `try`."""
        usual = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(usual):
            yield
            return

        def hold(number: int, frame: FrameType | None) -> None:
            try:
                usual(number, frame)
            except BaseException as interrupt:
                if self._in_callback:
                    raise
                self._caught = interrupt

        signal.signal(signal.SIGINT, hold)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
