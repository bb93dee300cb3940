"""Results that an explorer keeps from one move to the next, since a move changes only some of them.

A result must depend on its key alone, and nobody may change it. Outside a move nothing is kept.
"""

import pickle
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

Result = TypeVar("Result")
Given = ParamSpec("Given")
_last: dict[Hashable, Any] = {}


@dataclass
class _Move:
    used: dict[Hashable, Any]
    room: float = 30e6  # bytes


MOVE: ContextVar[_Move | None] = ContextVar("move", default=None)


@contextmanager
def move() -> Iterator[None]:
    """Let results come from the last move, and then forget those that this one did not use."""
    global _last
    token = MOVE.set(now := _Move({}))
    try:
        yield
    finally:
        MOVE.reset(token)
        _last = now.used


def charge(size: float) -> None:
    """Count the bytes of a result. A move that has made too many keeps no more."""
    if now := MOVE.get():
        now.room -= size


def kept(key: Hashable, work: Callable[[], Result]) -> Result:
    """Return the result of `work`, or what it gave for this key in this move or the last."""
    if (now := MOVE.get()) is None:
        return work()
    if (result := now.used.get(key)) is not None:
        return result
    if (result := _last.get(key)) is None:
        result = work()
    if now.room > 0:
        now.used[key] = result
    return result


def value_of(things: Any) -> bytes | None:
    """Return a key for things that may hold arrays or be new at each move, if they can have one."""
    try:
        key = pickle.dumps(things, pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, AttributeError, TypeError):  # such as a function's own class
        return None
    charge(20 * len(key))  # about what a relay makes of its waves
    return None if b"__main__" in key else key  # a notebook may define a class again


def by_value(things: Any, work: Callable[[], Result], also: Hashable = None) -> Result:
    """Do as `kept` does, with the values of `things` and the key `also`."""
    key = MOVE.get() and value_of(things)
    return kept((key, also), work) if key else work()


def remembered(function: Callable[Given, Result]) -> Callable[Given, Result]:
    """Decorate a function, so that its result is kept by the values of its arguments.

    An array is handed out as a copy.
    """
    name = function.__module__, function.__qualname__

    @wraps(function)
    def call(*args: Given.args, **kwargs: Given.kwargs) -> Result:
        if not MOVE.get():
            return function(*args, **kwargs)
        values = [getattr(argument, "_value", argument) for argument in args]  # quicker to pickle
        result: Any = by_value((name, values, kwargs), lambda: function(*args, **kwargs))
        shared = isinstance(result, np.ndarray)
        return result.copy("K") if shared else result

    return call
