"""Say on screen that Numba is compiling, which it does only until its cache is filled."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

COMPILING = "Compiling code for this computer. That takes some seconds, but only once."
_LISTENERS: list[Callable[[], None]] = []


class _Watch:
    """Listens to Numba as soon as a step has loaded it. Many commands never do, and it is slow to load.

    It stands among the finders of modules only to be called at each import, and finds none.
    """

    def __init__(self, undo: ExitStack) -> None:
        self._undo, self._listening = undo, False

    def find_spec(self, *_: object, **__: object) -> None:
        event = sys.modules.get("numba.core.event")
        if event and not self._listening and hasattr(event, "install_listener"):
            self._listening = True
            listener = type("Listener", (event.Listener,), {"on_start": announce, "on_end": lambda *_: None})
            self._undo.enter_context(event.install_listener("numba:run_pass", listener()))


def announce(*_: object) -> None:
    """Tell those who listen in this process that code is being compiled, here or in a worker."""
    for listener in _LISTENERS:
        listener()


@contextmanager
def compiling_announced(say: Callable[[], None] | None = None) -> Iterator[None]:
    """While this lasts, the first compilation is announced: on screen, or by calling `say`."""
    said = threading.Lock()

    def once() -> None:
        if said.acquire(blocking=False):
            say() if say else print(COMPILING, file=sys.stderr, flush=True)

    with ExitStack() as undo:
        _LISTENERS.append(once)
        undo.callback(_LISTENERS.remove, once)
        watch = _Watch(undo)
        watch.find_spec()
        sys.meta_path.insert(0, watch)
        undo.callback(sys.meta_path.remove, watch)
        yield
