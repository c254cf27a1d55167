"""One environment's run through its automaton, which both wrappers share."""

import copy
import random
import time
from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import NDArray

from .. import _native
from .._automaton import Task
from ._actions import Actions
from ._labels import Labeller, labelled, labels_in_info  # noqa: F401 (pickles name it here)
from ._options import check_task
from ._sightings import Sightings
from ._tasks import Tasks

OUTCOMES = {True: "won", False: "lost", None: None}
# `replay` starts from at most so many of the sets of runs that a task has shown.
REPLAYED_RUNS = 256

# The names before a step, the choice, the names after it, whether it is the last, and a draw.
Move = tuple[frozenset[str], int, frozenset[str], bool, float]


class Episode:
    """Its wrapper sets `labeller` and `actions`. The class's values serve older pickles too."""

    labeller: Labeller
    actions: Actions
    # Whether the environment reports `info["episode"]`, which is replaced by the task's.
    is_recorded = False
    # The steps of training so far, of which each of its own counts for `stride`.
    trained, stride = 0, 1
    # What the observation has of the task, and what `info` has.
    view: Any = None
    name: str | None = None
    # The environment's last `info["action_mask"]`.
    inner_mask: Any = None
    _total, _length, _began = 0.0, 0, 0.0
    # What the referee was told beside the last move.
    _phase: tuple[int, int] | None = None
    _inner_reward = 0.0
    # The environment's `np_random`, as of the last time that its own draws were seeded.
    generator: Any = None

    def __init__(self, tasks: Tasks, sightings: Sightings) -> None:
        self.tasks, self.sightings = tasks, sightings
        self.task: Any = tasks.given
        self.automaton = None if callable(tasks.given) else tasks.automaton(tasks.given)
        self.view = None if callable(tasks.given) else tasks.view(tasks.given)
        # The automaton's state; or, if the wrapper guesses, its runs.
        self.state: Any = 0 if tasks.rules.guess == "agent" else ((), ())
        self.names: frozenset[str] = frozenset()
        self.last: Move | None = None
        self._shown: dict[Any, None] = {}
        self._referee: Any = None
        self._draws = random.Random()
        self._sampling = np.random.default_rng()

    def seed(self, seed: int) -> None:
        # The inner environment gets the same seed, and must not see the same numbers.
        self._sampling = np.random.default_rng(seed).spawn(1)[0]
        self._draws.seed(int(self._sampling.integers(2**63)))

    def seed_like(self, generator: Any, member: int = 0) -> None:
        """If the environment has a new `np_random`, takes a seed from a copy of that."""
        is_numpys = isinstance(generator, np.random.Generator | np.random.RandomState)
        if is_numpys and generator is not self.generator:
            self.generator = generator
            self.seed(int.from_bytes(copy.deepcopy(generator).bytes(16), "little") + member)

    def choose_task(self, task: Task | None) -> None:
        given = self.tasks.given if task is None else task
        task = given(self._sampling) if callable(given) else given
        check_task(task)
        automaton, self.view = self.tasks.automaton(task), self.tasks.view(task)
        if automaton is not self.automaton:
            self.automaton, self._referee, self._shown = automaton, None, {}
        self.task, self.name = task, automaton.name or repr(automaton)
        self.labeller.prepare(automaton)
        self.sightings.expect(labelled(automaton))

    @property
    def referee(self) -> Any:
        if self._referee is None:
            if self.automaton is None:
                raise ResetNeeded("there is no task before the first reset")
            self._referee = self.tasks.referee(self.automaton)
        return self._referee

    def start(self, observation: Any, info: dict[str, Any]) -> dict[str, Any]:
        """What `info` gains."""
        self.labeller.warn_of_other_environment()
        self.names, self.last = _native.holding(self.labeller.read(observation, info)), None
        self.state = self.referee.start(self.names)
        self._total, self._length, self._began = 0.0, 0, time.perf_counter()
        self.sightings.note(self.names)
        is_won = self.referee.is_won(self.state, self.names)
        # If the episode stops when it is decided, its first step has the cost.
        cost = float(is_won is False and not self.tasks.rules.stop_when_decided)
        return self._completed({"cost": cost}, is_won, info)

    def step(
        self, choice: int, inner: tuple[Any, Any, Any, Any, dict[str, Any]], training: bool
    ) -> tuple[float, dict[str, Any]]:
        """The reward for an `inner` step, and what `info` gains. A discount of 0 is the end."""
        observation, inner_reward, has_ended, is_truncated, info = inner
        names, rules = _native.holding(self.labeller.read(observation, info)), self.tasks.rules
        self.sightings.note(names)
        if rules.finite and (has_ended or is_truncated):
            names, has_ended = names | {_native.LAST_STEP}, True
        self.last = last = (self.names, choice, names, bool(has_ended), self._draws.random())
        referee, added = self._referee or self.referee, {"inner_reward": inner_reward}
        self._phase = (self.trained, rules.warmup) if training else None
        # A reward that plays no part need not be a number.
        self._inner_reward = float(inner_reward) if rules.inner_weight else 0.0
        state, reward, discount, cost, accepting, is_won, slips = referee.step(
            self.state, last, self._phase, self._inner_reward
        )
        if rules.guess == "wrapper":
            added["slipped"] = slips
            self.trained += self.stride if training else 0
            if len(self._shown) < REPLAYED_RUNS:
                self._shown[self.state] = None
        self.state, self.names = state, names
        self._total, self._length = self._total + reward, self._length + 1
        added["accepting"], added["discount"], added["cost"] = accepting, discount, cost
        if has_ended and is_won and referee.is_won(state, names) is None:
            self.tasks.warn_of_win_by_termination(self.name)
        if discount == 0 or is_truncated:
            added.update(self._statistics(info))
        return reward, self._completed(added, is_won, info)

    def alternatives(self) -> list[tuple[Any, ...]]:
        """The last step from each undecided state: that, its target, its reward and discount."""
        last, referee = self.last, self.referee
        if last is None or self.automaton is None:
            raise ResetNeeded("there is no step to replay")
        guesses = self.tasks.rules.guess == "wrapper"
        states = self._shown if guesses else range(self.automaton.state_count)
        undecided = (state for state in states if referee.is_won(state, last[0]) is None)
        told = last, self._phase, self._inner_reward
        return [(state, *referee.step(state, *told)[:3]) for state in undecided]

    def action_mask(self, own: Any) -> NDArray[np.bool_]:
        """The valid actions, given what the environment's `action_masks` says, if it has that."""
        valid = self.referee.choice_count(self.state, self.names)
        return self.actions.mask(self.inner_mask if own is None else own, valid)

    def _completed(
        self, added: dict[str, Any], is_won: bool | None, info: dict[str, Any]
    ) -> dict[str, Any]:
        added["automaton_state"], added["outcome"] = self.state, OUTCOMES[is_won]
        added["is_success"] = is_won is True
        if "is_success" in info:
            added["inner_is_success"] = info["is_success"]
        if "cost" in info:
            added["inner_cost"] = info["cost"]
        added["ltl_task" if "task" in info else "task"] = self.name
        self.inner_mask = info.get("action_mask")
        if self.inner_mask is not None:
            valid = self.referee.choice_count(self.state, self.names)
            added["action_mask"] = self.actions.widened(self.inner_mask, valid)
        return added

    def _statistics(self, info: dict[str, Any]) -> dict[str, Any]:
        """Learners log `info["episode"]`, and wait for it, so it must be that of the task."""
        inner = info.get("episode")
        own = {"r": self._total, "l": self._length, "t": time.perf_counter() - self._began}
        if isinstance(inner, dict) and "r" in inner:
            return {"episode": {**inner, **own}, "inner_episode": inner}
        return {"episode": own} if self.is_recorded else {}

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_referee": None, "actions": None}
