"""Checks on arguments, so that a mistake is named as the caller wrote it."""

import operator
from collections.abc import Iterable
from typing import SupportsIndex, TypeVar

from .errors import UsageError

Item = TypeVar("Item")


def natural(name: str, value: SupportsIndex, least: int = 0) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if not least <= number < 2**64:
        raise UsageError(f"{name} must be at least {least} and below 2**64, not {number}")
    return number


def natural_or_none(name: str, value: SupportsIndex | None, least: int = 0) -> int | None:
    return None if value is None else natural(name, value, least)


def several(name: str, items: Iterable[Item]) -> list[Item]:
    """The items of a collection. A string would pass for one, of its characters."""
    if isinstance(items, str):
        raise TypeError(f"{name} must be a list, not the string {items!r}")
    return list(items)


def finite_reading(
    finite: bool, end: str | None, next: str | None
) -> tuple[str | None, str | None] | None:
    """How a task is read on finite traces, if it is."""
    for name, value in ("end", end), ("next", next):
        if not isinstance(value, str | None):
            raise TypeError(f"{name} must be a string, not {value!r}")
        if value is not None and not finite:
            raise UsageError(f"{name} needs finite=True")
    return (end, next) if finite else None
