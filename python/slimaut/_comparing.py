"""The languages of two automata."""

from . import _native
from ._automaton import Task, native_task
from ._deciding import Difference


def compare(task: Task, other: Task, *, timeout: float | None = None) -> Difference | None:
    """A word that just one of two automata or formulas accepts, or `None` if there is none.

    It is `accepted` if `task` is the one. Only the letters count that both were built for.
    """
    found = _native.compare(native_task(task), native_task(other), timeout)
    if found is None:
        return None
    prefix, cycle = ([frozenset(names) for names in word] for word in found[:2])
    return Difference(prefix, cycle, found[2])
