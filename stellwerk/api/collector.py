"""Holds back Python's garbage collector while a station is built or proved."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

SELDOM = 200_000, 50, 100
_OBJECTS_FOR_A_ROUTE = 1_200


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """A large station is millions of small objects and no cycles. To scan them again and again doubles the time."""
    before = gc.get_threshold()
    is_ours = before[0] >= SELDOM[0] and before[1:] == SELDOM[1:]
    if 0 < before[0] < SELDOM[0]:
        gc.set_threshold(*SELDOM)
    elif is_ours:
        # The last collection of a process would spend long on freeing what the system is about to take back.
        atexit.unregister(gc.freeze)
        atexit.register(gc.freeze)
    try:
        yield
    finally:
        if not is_ours:
            gc.set_threshold(*before)


def make_room_for(routes: int) -> None:
    """Call it while `collecting_seldom`. A machine is not scanned even once before it is whole and proved."""
    youngest, *older = gc.get_threshold()
    if youngest >= SELDOM[0]:
        gc.set_threshold(max(youngest, _OBJECTS_FOR_A_ROUTE * routes), *older)
