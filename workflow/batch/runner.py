"""Run one function over many items: here, in worker processes, or on a Dask cluster."""

import atexit
import ctypes
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from fractolab.errors import InputError, needs_extra
from fractolab.workflow.batch.compiling import announce, compiling_announced

Item = TypeVar("Item")
Value = TypeVar("Value")

_PATIENCE_S = 20


@dataclass(frozen=True)
class Runner:
    """Where work runs. `jobs` 0 takes as many cores as the work is worth.

    `progress` is called with a label, the number done and the total; a total of 0 makes it a plain remark.
    """

    jobs: int = 1
    scheduler: str | None = None
    progress: Callable[[str, int, int], None] | None = None

    def __post_init__(self) -> None:
        if self.jobs < 0:
            raise InputError(f"jobs must be 1 or more, or 0 for every core, but is {self.jobs}.")

    def report(self, label: str, done: int, total: int) -> None:
        if self.progress:
            self.progress(label, done, total)

    def map(
        self, function: Callable[[Item], Value], items: list[Item]
    ) -> Iterator[tuple[Item, Value | None]]:
        """Each item with its result, as they finish. The result is None if the item kills its worker."""
        if not items:
            return
        # Starting a worker costs about as much as a few items do. Windows takes at most 61.
        jobs = min(self.jobs or min(_cores(), len(items) // 12), len(items), 61)
        if self.scheduler:
            yield from _on_cluster(function, items, self.scheduler)
        elif jobs > 1:
            yield from _in_processes(function, iter(items), jobs)
        else:
            yield from ((item, function(item)) for item in items)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_processes(
    function: Callable[[Item], Value], items: Iterator[Item], jobs: int
) -> Iterator[tuple[Item, Value | None]]:
    while True:
        suspects: list[Item] = []
        yield from _until_a_worker_dies(function, items, jobs, suspects)
        if not suspects:
            return
        # Any of the running items may have been the cause, so each gets one more try on its own.
        for item in suspects:
            guilty: list[Item] = []
            yield from _until_a_worker_dies(function, iter([item]), 1, guilty)
            yield from ((item, None) for item in guilty)


def _until_a_worker_dies(
    function: Callable[[Item], Value], items: Iterator[Item], jobs: int, unfinished: list[Item]
) -> Iterator[tuple[Item, Value]]:
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    compiling = context.RawValue(ctypes.c_bool)  # without a lock, which a killed worker could keep
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (compiling,))
    running: dict[Future[Value], Item] = {}
    try:
        while True:
            for item in islice(items, 2 * jobs - len(running)):
                unfinished.append(item)
                running[pool.submit(function, item)] = item
                unfinished.pop()
            if not running:
                return
            # A timeout lets Ctrl-C through on Windows.
            done = wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done
            if compiling.value:
                announce()
            for future in done:
                value = future.result()
                yield running.pop(future), value
    except BrokenProcessPool:
        unfinished.extend(running.values())
    finally:
        for worker in set(multiprocessing.active_children()) - others if running else ():
            worker.terminate()
        pool.shutdown(cancel_futures=True)


def _start_worker(compiling: ctypes.c_bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    watching = ExitStack()
    watching.enter_context(compiling_announced(lambda: setattr(compiling, "value", True)))
    atexit.register(watching.close)  # any later, Numba may be gone, and the worker would end with a traceback
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):
        os.environ[name] = "1"

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _on_cluster(
    function: Callable[[Item], Value], items: Iterable[Item], address: str
) -> Iterator[tuple[Item, Value | None]]:
    with needs_extra("cluster", "A Dask scheduler"):
        import distributed
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_PATIENCE_S / 4)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}. Start one with: dask scheduler") from error
    waiting, running = iter(items), dict[Any, Item]()
    with client:
        try:
            while True:
                client.wait_for_workers(1, timeout=_PATIENCE_S)
                for item in islice(waiting, max(0, 3 * sum(client.nthreads().values()) - len(running))):
                    running[client.submit(function, item, pure=False)] = item
                if not running:
                    return
                try:
                    done = dask.wait(list(running), timeout=2, return_when="FIRST_COMPLETED").done
                except TimeoutError:
                    continue
                for future in done:
                    try:
                        value = future.result(timeout=_PATIENCE_S)
                    except dask.KilledWorker:
                        value = None
                    except TimeoutError:  # its worker died with the result, and it is being redone
                        continue
                    yield running.pop(future), value
        except (OSError, dask.client.FutureCancelledError, dask.client.ClosedClientError) as error:
            raise InputError(
                f"the cluster at {address} has no workers, or is gone. Start one with 'dask worker {address}', "
                "and run the command again: finished work is kept."
            ) from error
