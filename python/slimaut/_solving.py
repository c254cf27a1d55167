"""The best probability on a model."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._automaton import Task
from ._model import Model, native_pair
from ._policies import Policy
from .errors import UsageError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Solution:
    """What `solve` found.

    `result` is a truth value, or a number between `lower` and `upper`. With several initial states
    it is the least of theirs. `values` and `policy` list the model, so they are computed when they
    are first read, each with the `timeout` of `solve`.
    """

    result: float | bool
    lower: float | None
    upper: float | None
    engine: str
    _model: Model = field(repr=False)
    _task: Task = field(repr=False)
    _options: dict[str, Any] = field(repr=False)

    @property
    def probability(self) -> float:
        """The `result`, if that is a number."""
        if isinstance(self.result, bool):
            raise UsageError("this property gives a truth value, which is in `result`")
        return self.result

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """The result from each state. A truth value is 0 or 1, or NaN at a tie."""
        return _native.values(_question(self._model, self._task, self._options))

    @cached_property
    def policy(self) -> Policy:
        """A policy that attains the probability."""
        return Policy(_native.policy(_question(self._model, self._task, self._options)))


def solve(
    model: Model,
    task: Task,
    *,
    minimum: bool = False,
    kind: str | None = None,
    engine: str = "auto",
    precision: float = 1e-6,
    timeout: float | None = None,
) -> Solution:
    """The greatest probability of a formula or of an automaton's language, or a PRISM property.

    Args:
        task: Also a text such as 'Pmax=? [ F<=5 "goal" ]', or one of `Model.properties`.
        minimum: The least probability of a plain formula, or of a deterministic automaton.
        kind: The automaton to solve with, as in `build`. By default it is the cheapest.
        engine: "auto", "symbolic" or "explicit".
        precision: The most that the bounds may differ, relative to the value.
    """
    options = {
        "minimum": bool(minimum),
        "kind": kind,
        "engine": engine,
        "precision": precision,
        "timeout": timeout,
    }
    found = _native.solve(_question(model, task, options))
    return Solution(**found, _model=model, _task=task, _options=options)


def _question(model: Model, task: Task, options: dict[str, Any]) -> dict[str, Any]:
    native_model, native_task = native_pair(model, task)
    return {"model": native_model, "task": native_task, **options}
