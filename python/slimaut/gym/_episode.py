"""One environment's run through its automaton, which both wrappers share."""

import random
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from gymnasium.error import ResetNeeded

from .. import _native
from .._automaton import Automaton, Names, Task
from ._tasks import Sightings, Tasks

Labels: TypeAlias = Callable[[Any, dict[str, Any]], Names]

OUTCOMES = {True: "won", False: "lost", None: None}


def labels_in_info(observation: Any, info: dict[str, Any]) -> Names:
    if "labels" not in info:
        raise TypeError('the wrapper needs a function labels(observation, info), or info["labels"]')
    names: Names = info["labels"]
    return names


class Episode:
    def __init__(self, tasks: Tasks, sightings: Sightings) -> None:
        self.tasks, self.sightings = tasks, sightings
        self.automaton = None if callable(tasks.given) else tasks.automaton(tasks.given)
        self.state = 0
        self.names: frozenset[str] = frozenset()
        # What `Referee.step` was last given, but for the state.
        self.last: tuple[frozenset[str], int, frozenset[str], bool, float] | None = None
        self._referee: _native.Referee | None = None
        self._draws = random.Random()
        self._sampling = np.random.default_rng()

    def choose_task(self, seed: int | None, task: Task | None) -> Automaton:
        if seed is not None:
            # The inner environment gets the same seed, and must not see the same numbers.
            self._sampling = np.random.default_rng(seed).spawn(1)[0]
            self._draws.seed(int(self._sampling.integers(2**63)))
        given = self.tasks.given if task is None else task
        automaton = self.tasks.automaton(given(self._sampling) if callable(given) else given)
        if automaton is not self.automaton:
            self.automaton, self._referee = automaton, None
        self.sightings.expect(automaton.propositions)
        return automaton

    @property
    def referee(self) -> _native.Referee:
        if self._referee is None:
            if self.automaton is None:
                raise ResetNeeded("there is no task before the first reset")
            self._referee = self.tasks.referee(self.automaton)
        return self._referee

    def start(self, given: Names) -> dict[str, Any]:
        self.names, self.last = _native.holding(given), None
        self.state = self.referee.start(self.names)
        self.sightings.note(self.names)
        is_won = self.referee.is_won(self.state, self.names)
        return {"automaton_state": self.state, "outcome": OUTCOMES[is_won]}

    def step(self, choice: int, given: Names, has_ended: bool) -> tuple[float, dict[str, Any]]:
        """The reward, and what `info` gains. The episode is over where its discount is 0."""
        names = _native.holding(given)
        self.last = last = (self.names, choice, names, has_ended, self._draws.random())
        state, reward, discount, accepting, is_won = self.referee.step(self.state, *last)
        self.state, self.names = state, names
        self.sightings.note(names)
        return reward, {
            "automaton_state": state,
            "accepting": accepting,
            "discount": discount,
            "outcome": OUTCOMES[is_won],
        }

    def choice_count(self) -> int:
        return self.referee.choice_count(self.state, self.names)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_referee": None}
