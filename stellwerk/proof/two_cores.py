"""Shares independent questions between two cores. The answers are the same if there is only one."""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from multiprocessing import parent_process
from typing import BinaryIO, NoReturn, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_FEWEST_ITEMS = 4


def map_on_two_cores(work: Callable[[Item], Result], items: Sequence[Item], are_slow: bool = False) -> list[Result]:
    """`work` must change nothing that outlives it, since a copy of this process may do half of it.

    The copy is not worth making for a few items, unless they `are_slow`.
    """
    if len(items) < (2 if are_slow else _FEWEST_ITEMS):
        return [work(item) for item in items]
    first, second = together(lambda: list(map(work, items[::2])), lambda: list(map(work, items[1::2])))
    return [(first, second)[index % 2][index // 2] for index in range(len(items))]


def together(here: Callable[[], Item], elsewhere: Callable[[], Result]) -> tuple[Item, Result]:
    """`elsewhere` may be done by a copy of this process, so it must not depend on what `here` changes."""
    if not _may_fork():
        return here(), elsewhere()
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as source, os.fdopen(writing, "wb") as sink:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)
                child = os.fork()
        except OSError:
            return here(), elsewhere()
        if not child:
            source.close()
            _send_and_end(elsewhere, sink)
        try:
            sink.close()
            own, sent = here(), source.read()
        finally:
            _stop(child)
    try:
        return own, pickle.loads(sent)
    except (EOFError, pickle.UnpicklingError):
        # Whatever stopped the copy, such as the deadline, happens again here, where it can be reported.
        return own, elsewhere()


def _send_and_end(work: Callable[[], object], sink: BinaryIO) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        pickle.dump(work(), sink)
        sink.flush()
    finally:
        os._exit(0)


def _stop(child: int) -> None:
    try:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
    except (ProcessLookupError, ChildProcessError):
        pass  # the program that calls us collects its children itself


def _may_fork() -> bool:
    """Another thread might hold a lock that a copy would wait for. The terminal's spinner does not."""
    others = (thread for thread in threading.enumerate() if thread is not threading.current_thread())
    return (
        sys.platform == "linux"
        and len(os.sched_getaffinity(0)) > 1
        and parent_process() is None
        and all(type(thread).__module__.startswith("rich.") for thread in others)
    )
