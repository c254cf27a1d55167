"""The best probability on a model."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._arguments import finite_reading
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
    it is the least of theirs, or the mean if the model has an initial distribution. `values` and
    `policy` list the model, so they are solved for when one is first read, with the `timeout` of
    `solve`, and then kept.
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
        return self._by_state(needs_policy=False).values()

    @cached_property
    def policy(self) -> Policy:
        """A policy that attains the result."""
        return Policy(self._by_state(needs_policy=True).policy())

    @cached_property
    def product(self) -> Model:
        """The model's product with the automaton, on which 'Pmax=? [ G F "accepting" ]' is the result.

        It has the model's variables, labels, rewards and names of actions. The variable
        `automaton_state` is -1 once the automaton has had no edge. A minimum has no such product.
        """
        return Model(_product, self._model, self._task, self._options)

    def _by_state(self, *, needs_policy: bool) -> _native.Solved:
        """One solution serves both, and is let go once both have been read."""
        known = self.__dict__
        solved: _native.Solved | None = known.pop("_solved", None)
        if solved is None or (needs_policy and not solved.has_policy):
            solved = _native.Solved(_question(self._model, self._task, self._options), needs_policy)
        if solved.has_policy and "values" not in known and "policy" not in known:
            known["_solved"] = solved
        return solved

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_solved"}


def solve(
    model: Model,
    task: Task,
    *,
    minimum: bool = False,
    finite: bool = False,
    end: str | None = None,
    next: str | None = None,
    kind: str | None = None,
    as_given: bool = False,
    engine: str = "auto",
    precision: float = 1e-6,
    timeout: float | None = None,
) -> Solution:
    """The greatest probability of a formula or of an automaton's language, or a PRISM property.

    Args:
        task: Also a text such as 'Pmax=? [ F<=5 "goal" ]', or one of `Model.properties`.
            An expected reward, as for 'Rmin=? [ F "goal" ]', is in `result`, and may be `inf`.
        minimum: The least probability of a plain formula, or of a deterministic automaton.
        finite: Read the task on finite traces, with `end` and `next` as in `build`.
        kind: The automaton to solve with, as in `build`. By default it is the cheapest.
        as_given: Use the automaton unchanged. If it is not good for MDPs, it may fall short.
        engine: "auto", "symbolic" or "explicit".
        precision: The most that the bounds may differ, relative to the value.
    """
    options = {
        "minimum": bool(minimum),
        "finite": finite_reading(finite, end, next),
        "kind": kind,
        "as_given": bool(as_given),
        "engine": engine,
        "precision": precision,
        "timeout": timeout,
    }
    found = _native.solve(_question(model, task, options))
    return Solution(**found, _model=model, _task=task, _options=options)


# A pickle names this, so its name and arguments stay.
def _product(model: Model, task: Task, options: dict[str, Any]) -> _native.Model:
    return _native.product(_question(model, task, options))


def _question(model: Model, task: Task, options: dict[str, Any]) -> dict[str, Any]:
    native_model, native_task = native_pair(model, task)
    # The options in older pickles lack these.
    later = {"as_given": False, "finite": None}
    return {"model": native_model, "task": native_task, **later, **options}
