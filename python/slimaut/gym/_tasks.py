"""The automata of a wrapper's tasks, and what the agent sees of a task."""

import warnings
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from gymnasium import Space
from gymnasium.spaces import Box, Discrete

from .. import _native
from .._arguments import finite_reading, natural, natural_or_none, several
from .._automaton import Automaton, Task, native_task
from .._building import build
from .._deciding import check
from ..errors import InputWarning, UsageError, warn
from ._options import Guess, Kind, Sampler, TaskView, Unstated, check_task, require_one_of
from ._sightings import Sightings  # noqa: F401 (pickles name it here)

# It did best in the cart-pole study, and is deterministic wherever the smallest automaton is.
DEFAULT_KIND = "forgiving"
# Tasks are often drawn from a small pool, so this many keep their automata.
REMEMBERED_TASKS = 4096
# The share of the usual work that goes into checking an automaton that the user brings.
CHECK_EFFORT = 0.01
# The first allowance by default, as a share of the pay.
ALLOWANCE = 0.5


class Rules(NamedTuple):
    """The arguments of `LTLWrapper` that bear on automata and rewards."""

    kind: str | None
    reward: str
    zeta: float
    at_end: str
    stop_when_decided: bool
    timeout: float | None
    guess: str = "agent"
    warmup: int = 0
    gamma: float | None = None
    progress: float = 0.0
    inner_weight: float = 0.0
    allowance: float = ALLOWANCE
    holding: float = 0.0
    finite: bool = False
    next: str | None = None

    def check(self) -> None:
        require_one_of("guess", self.guess, Guess)
        if self.kind is not None:
            require_one_of("kind", self.kind, Kind)
        if natural("warmup", self.warmup) and self.guess != "wrapper":
            raise UsageError('warmup needs guess="wrapper"')
        for name in ["zeta", "gamma", "progress", "inner_weight", "allowance", "holding"]:
            value = getattr(self, name)
            if not (hasattr(value, "__float__") or (name == "gamma" and value is None)):
                raise TypeError(f"{name} must be a number, not {value!r}")
        if (self.allowance != ALLOWANCE or self.holding) and not self.warmup:
            raise UsageError("allowance and holding need a warmup")
        if finite_reading(self.finite, None, self.next) and (
            self.kind is not None or not isinstance(self.at_end, Unstated)
        ):
            raise UsageError("finite=True has its own automaton and end, so no kind or at_end")


class Tasks:
    """Makes automata of tasks, within the bounds that the spaces were made for."""

    # The space of what an observation has of its task, and the tasks or the function behind that.
    view_space: Space[Any] | None = None
    _view: Any = None
    _has_warned_of_termination = False

    def __init__(
        self,
        task: Task | Sampler,
        rules: Rules,
        bounds: tuple[int | None, int | None],
        view: TaskView | None,
    ) -> None:
        rules.check()
        self.given, self.rules = task, rules
        self._known: dict[Hashable, Automaton] = {}
        self.max_states = natural_or_none("max_states", bounds[0], 1) or 0
        self.max_branching = natural_or_none("max_branching", bounds[1], 1) or 0
        # Refuses bad rules now, and not at the first reset.
        self.referee(build("true"))
        listed = self._set_view(view) + ([] if callable(task) else [task])
        if automata := [self.automaton(it) for it in listed]:
            self.max_states = self.max_states or max(it.state_count for it in automata)
            self.max_branching = self.max_branching or max(map(self._branching, automata))
        elif rules.guess == "wrapper" and self.max_states:
            self.max_branching = self.max_branching or 1
        elif not (self.max_states and self.max_branching):
            more = " and max_branching" if rules.guess == "agent" else ""
            raise UsageError(f"tasks that change need max_states{more}, or a list in observe_task")

    def automaton(self, task: Task) -> Automaton:
        key = self._key(task)
        if key not in self._known:
            if len(self._known) == REMEMBERED_TASKS:
                del self._known[next(iter(self._known))]
            self._known[key] = self._within_bounds(self._build(task))
            if self.referee(self._known[key]).accepts_nothing:
                self._warn_of_empty(task)
        return self._known[key]

    def _key(self, task: Task) -> Hashable:
        """Automata that are equal on infinite words may still have other final states."""
        if self.rules.finite and isinstance(task, Automaton):
            return task, repr(task._native.marks)
        return task

    def referee(self, automaton: Automaton) -> _native.Referee:
        return _native.Referee(automaton._native, self.rules)

    def view(self, task: Task) -> Any:
        """What an observation has of the task: its number, a vector, or None."""
        if callable(self._view):
            vector = np.asarray(self._view(task), np.float32)
            if vector.ndim != 1 or (self.view_space and vector.shape != self.view_space.shape):
                raise UsageError(
                    f"observe_task must give vectors of one length, but for {task!r} the shape is "
                    f"{vector.shape}"
                )
            return vector
        if self._view is not None and self._key(task) not in self._view:
            raise UsageError(f"the task {task!r} is not among those of observe_task")
        return None if self._view is None else self._view[self._key(task)]

    def warn_of_win_by_termination(self, name: str | None) -> None:
        if isinstance(self.rules.at_end, Unstated) and not self._has_warned_of_termination:
            self._has_warned_of_termination = True
            warn(
                f"the environment terminated, and that won {name!r}, as its last labels count as "
                'repeated for ever; pass at_end="lose" if termination is a failure, or '
                'at_end="repeat" if this is meant'
            )

    def _warn_of_empty(self, task: Task) -> None:
        hint = "; it looks like an automaton on finite words (a DFA), which needs finite=True"
        looks_finite = isinstance(task, Automaton) and self.referee(task).looks_finite
        looks_finite &= not self.rules.finite
        warn(f"the task {task!r} accepts no word, so every episode is lost{hint * looks_finite}")

    def _set_view(self, view: TaskView | None) -> list[Task]:
        """Returns the tasks that the view lists."""
        if view is None:
            return []
        if callable(view):
            self._view, given = view, self.given
            sample = given(np.random.default_rng(0)) if callable(given) else given
            self.view_space = Box(-np.inf, np.inf, self.view(sample).shape)
            return []
        if isinstance(view, bool | Automaton) or not (listed := several("observe_task", view)):
            raise TypeError(
                "observe_task must be the list of all tasks, or a function that gives a vector "
                f"for a task; not {view!r}"
            )
        for task in listed:
            check_task(task)
        keys = dict.fromkeys(map(self._key, listed))
        self._view = {key: number for number, key in enumerate(keys)}
        self.view_space = Discrete(len(self._view))
        return listed

    def _branching(self, automaton: Automaton) -> int:
        guesses = self.rules.guess == "wrapper"
        return automaton._native.guessed_branching if guesses else automaton.branching

    def _build(self, task: Task) -> Automaton:
        kind, timeout = self.rules.kind, self.rules.timeout
        if self.rules.finite:
            reading = None, self.rules.next
            return Automaton(_native.episode_automaton(native_task(task), reading, timeout))
        if kind is not None:
            return self._of_kind(task, kind)
        if isinstance(task, Automaton):
            # Where the agent has nothing to guess, any automaton is right.
            is_unproved = not task.gfm_reason and self._branching(task) > 1
            if (
                is_unproved
                and check(task, effort=CHECK_EFFORT, timeout=timeout).verdict == "not-gfm"
            ):
                warn(f"{task!r} is not good for MDPs; slimaut.build(automaton) mends that")
            return task
        if self.rules.guess == "agent":
            return self._of_kind(task, DEFAULT_KIND)
        if self._branching(smallest := build(task, timeout=timeout)) == 1:
            return smallest
        # The formula's warnings have been told.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            return self._of_kind(task, DEFAULT_KIND)

    def _of_kind(self, task: Task, kind: str) -> Automaton:
        # Only the search can keep to a bound; a construction branches as it does.
        is_bounded = kind in ("best", "forgiving") and self.max_branching > 1
        return build(
            task,
            kind="best" if kind == "forgiving" else kind,
            forgiving=kind == "forgiving",
            max_branching=self.max_branching if is_bounded else None,
            timeout=self.rules.timeout,
        )

    def _within_bounds(self, automaton: Automaton) -> Automaton:
        for name, bound, need in (
            ("max_states", self.max_states, automaton.state_count),
            ("max_branching", self.max_branching, self._branching(automaton)),
        ):
            if 0 < bound < need:
                raise UsageError(f"{automaton!r} needs {name}={need}, but the wrapper has {bound}")
        return automaton
