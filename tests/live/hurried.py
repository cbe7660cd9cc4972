"""An event loop whose time leaps ahead whenever it has nothing to do, so that timeouts cost nothing."""

import asyncio
import selectors


class _LeapingSelector(selectors.DefaultSelector):
    now = 0.0

    def select(self, timeout=None):
        ready = super().select(None if timeout is None else min(timeout, 0.001))
        if not ready and timeout:
            self.now += timeout
        return ready


class _HurriedLoop(asyncio.SelectorEventLoop):
    def __init__(self):
        self._leaping = _LeapingSelector()
        super().__init__(self._leaping)

    def time(self):
        return self._leaping.now


def run_hurried(coroutine):
    with asyncio.Runner(loop_factory=_HurriedLoop) as runner:
        return runner.run(coroutine)
