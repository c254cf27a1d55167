"""The automata of a wrapper's tasks, and the names that they wait for in vain."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from .. import _native
from .._arguments import natural_or_none
from .._automaton import Automaton, Task
from .._building import build
from .._deciding import check
from ..errors import UsageError, warn

Sampler: TypeAlias = Callable[[np.random.Generator], Task]

# It did best in the cart-pole study, and is deterministic wherever the smallest automaton is.
DEFAULT_KIND = "forgiving"
# Tasks are often drawn from a small pool, so this many keep their automata.
REMEMBERED_TASKS = 4096
# A proposition is taken for misspelt once it has not held in so many observations.
PATIENCE = 1000
# The share of the usual work that goes into checking an automaton that the user brings.
CHECK_EFFORT = 0.01


class Rules(NamedTuple):
    """The arguments of `LTLWrapper` that bear on automata and rewards."""

    kind: str | None
    reward: str
    zeta: float
    at_end: str
    stop_when_decided: bool
    timeout: float | None


class Tasks:
    """Makes automata of tasks, within the bounds that the spaces were made for."""

    def __init__(
        self, task: Task | Sampler, rules: Rules, max_states: int | None, max_branching: int | None
    ) -> None:
        self.given, self.rules = task, rules
        self._known: dict[Task, Automaton] = {}
        self.max_states = natural_or_none("max_states", max_states, 1) or 0
        self.max_branching = natural_or_none("max_branching", max_branching, 1) or 0
        if not callable(task):
            first = self.automaton(task)
            self.max_states = self.max_states or first.state_count
            self.max_branching = self.max_branching or first.branching
        elif not (self.max_states and self.max_branching):
            raise UsageError("tasks that change need max_states and max_branching")
        # Refuses bad rules now, and not at the first reset.
        self.referee(build("true"))

    def automaton(self, task: Task) -> Automaton:
        if task not in self._known:
            if len(self._known) == REMEMBERED_TASKS:
                del self._known[next(iter(self._known))]
            self._known[task] = self._within_bounds(self._build(task))
        return self._known[task]

    def referee(self, automaton: Automaton) -> _native.Referee:
        _, reward, zeta, at_end, stop, _ = self.rules
        return _native.Referee(automaton._native, reward, zeta, at_end, bool(stop))

    def _build(self, task: Task) -> Automaton:
        kind, timeout = self.rules.kind, self.rules.timeout
        if isinstance(task, Automaton) and kind is None:
            verdict = task.gfm_reason or check(task, effort=CHECK_EFFORT, timeout=timeout).verdict
            if verdict == "not-gfm":
                warn(f"{task!r} is not good for MDPs; slimaut.build(automaton) mends that")
            return task
        kind = kind or DEFAULT_KIND
        # Only the search can keep to a bound; a construction branches as it does.
        is_bounded = kind in ("best", "forgiving") and self.max_branching > 1
        return build(
            task,
            kind="best" if kind == "forgiving" else kind,
            forgiving=kind == "forgiving",
            max_branching=self.max_branching if is_bounded else None,
            timeout=timeout,
        )

    def _within_bounds(self, automaton: Automaton) -> Automaton:
        for name, bound, need in (
            ("max_states", self.max_states, automaton.state_count),
            ("max_branching", self.max_branching, automaton.branching),
        ):
            if 0 < bound < need:
                raise UsageError(f"{automaton!r} needs {name}={need}, but the wrapper has {bound}")
        return automaton


class Sightings:
    """Warns once of each proposition that the label function never gives."""

    def __init__(self) -> None:
        # For each proposition that is still missing, the count of observations when it was asked.
        self.awaited: dict[str, int] = {}
        self._seen: set[str] = set()
        self._reported: set[str] = set()
        self._count = 0

    def expect(self, propositions: list[str]) -> None:
        for name in propositions:
            if name not in self._seen and name not in self._reported:
                self.awaited.setdefault(name, self._count)

    def note(self, names: frozenset[str]) -> None:
        self._count += 1
        if not names <= self._seen:
            self._seen |= names
            for name in names:
                self.awaited.pop(name, None)
        if self.awaited and self._count - next(iter(self.awaited.values())) >= PATIENCE:
            self.report(PATIENCE)

    def report(self, patience: int = 1) -> None:
        missing = [name for name, since in self.awaited.items() if self._count - since >= patience]
        if missing:
            waited = self._count - max(self.awaited.pop(name) for name in missing)
            self._reported.update(missing)
            warn(
                f"the task reads {', '.join(map(repr, missing))}, which never held in {waited} "
                f"observations; the label function has given {sorted(self._seen)[:20]}"
            )
