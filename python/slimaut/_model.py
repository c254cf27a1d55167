"""Markov decision processes and Markov chains."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from . import _native
from ._arguments import natural, several
from ._automaton import Automaton, Task, native_task
from .errors import UsageError

Path: TypeAlias = str | os.PathLike[str]
Constants: TypeAlias = Mapping[str, int | float | bool | str]


class Size(NamedTuple):
    """The exact counts of a model."""

    states: int
    choices: int
    transitions: int


class Model:
    """An MDP or a Markov chain, from `Model.from_file`, `from_text`, `from_arrays` or `from_gym`.

    `solve` and `size` take models of any size. All else lists the states, which are numbered from
    0, as are the actions of each. A pickle of a model from a file names that file.
    """

    def __init__(self, maker: Callable[..., _native.Model], *arguments: Any) -> None:
        if not callable(maker):
            raise TypeError(
                "use Model.from_file, Model.from_text, Model.from_arrays or Model.from_gym"
            )
        self._native = maker(*arguments)
        self._recipe: tuple[Any, ...] = (maker, *arguments)

    @staticmethod
    def from_file(
        path: Path,
        constants: Constants | None = None,
        *,
        properties: Path | None = None,
        timeout: float | None = None,
    ) -> Model:
        """Read a model in the PRISM language, in DRN, or as `.tra` with its `.lab`.

        Args:
            constants: Values for those that the files leave open.
            properties: A property file of PRISM. `solve` knows its definitions and properties.
        """
        return Model(_read, os.path.abspath(path), "", *_rest(properties, constants), timeout)

    @staticmethod
    def from_text(
        text: str,
        constants: Constants | None = None,
        *,
        properties: Path | None = None,
        timeout: float | None = None,
    ) -> Model:
        """`from_file` for a text in the PRISM language or in DRN."""
        return Model(_read, None, text, *_rest(properties, constants), timeout)

    @staticmethod
    def from_arrays(
        transitions: Any, labels: Mapping[str, Any], initial: Any = 0, *, rewards: Any = None
    ) -> Model:
        """Make a model of NumPy or SciPy arrays.

        Args:
            transitions: An array `[state, action, next_state]`; or a list with one matrix
                `[state, next_state]` for each action; or one such matrix, for a Markov chain.
                Matrices may be sparse. A row of zeros is an action that its state lacks.
            labels: For each name its states, as a list of numbers or as a Boolean mask.
            initial: A state, or several in the same way. Or a distribution, as an array of floats
                or a dict from states to probabilities; results are then the mean over it.
            rewards: An array `[state]` or `[state, action]`, for properties such as
                'Rmin=? [ F "goal" ]'. Or a dict from names to such arrays.
        """
        from ._arrays import columns, labelled, start, structures

        (count, actions), *table = columns(transitions)
        rest = *start(initial, count), (), structures(rewards, count, actions)
        return Model(_from_columns, count, *table, labelled(labels, count), *rest)

    @staticmethod
    def from_gym(env: Any, labels: Mapping[str, Any], initial: Any = None) -> Model:
        """Make a model of a Gymnasium environment that has the table `P`, such as FrozenLake.

        States and actions have the numbers that `env.unwrapped` gives them, and a time limit plays
        no part. A state in which the episode terminates repeats for ever. If episodes also go on
        from that state, a copy of it does so, which is numbered after all others.

        Args:
            labels: As in `from_arrays`.
            initial: As in `from_arrays`. By default it is the environment's own distribution.
        """
        from ._environments import listed

        return Model(_from_columns, *listed(env, labels, initial))

    def size(self, *, timeout: float | None = None) -> Size:
        """Count its states, choices and transitions, on BDDs if there are many."""
        return Size(*self._native.size(timeout))

    @cached_property
    def state_count(self) -> int:
        """The number of states."""
        return self.size().states

    @cached_property
    def action_count(self) -> int:
        """The most actions that a state can have."""
        return self._native.action_count()

    @property
    def initial(self) -> list[int]:
        """The initial states."""
        return self._native.initial()

    @property
    def initial_distribution(self) -> dict[int, float] | None:
        """The probability of each initial state, if there are several and that was given."""
        distribution = self._native.distribution()
        return None if distribution is None else dict(distribution)

    @cached_property
    def state_names(self) -> list[str]:
        """Each state as text: its variables, or else its number."""
        return self._native.state_names()

    @property
    def properties(self) -> list[str]:
        """The name, or else the text, of each property in its file. `solve` takes these."""
        return self._native.properties

    def actions(self, state: int) -> dict[int, str]:
        """The actions of a state, each with its name."""
        names = self._native.action_names(natural("state", state))
        return dict(zip(self._native.actions(state), names, strict=True))

    def successors(self, state: int, action: int) -> dict[int, float]:
        """The next states, with their probabilities."""
        if action not in self.actions(state):
            raise UsageError(f"the state {state} has no action {action}")
        return dict(self._native.branches(state, action))

    def labels(self, propositions: Iterable[str] | None = None) -> list[frozenset[str]]:
        """For each state the labels that hold, or those of these `propositions`.

        A proposition is a label or a Boolean expression, such as "x > 3".
        """
        names = self._native.label_names() if propositions is None else propositions
        letters, of_state = self._native.letters(several("propositions", names))
        sets = [frozenset(letter) for letter in letters]
        return [sets[place] for place in of_state]

    def to_drn(self, *, timeout: float | None = None) -> str:
        """Its text in DRN, which Storm reads: with labels, rewards and the names of actions."""
        return self._native.to_drn(timeout)

    def __repr__(self) -> str:
        maker, source, *_ = self._recipe
        if isinstance(source, Model):
            return f"<Model from a product of {source!r}>"
        return f"<Model from {(source or 'text') if maker is _read else 'arrays'}>"

    def __reduce__(self) -> tuple[type[Model], tuple[Any, ...]]:
        return Model, self._recipe

    def __deepcopy__(self, memo: object) -> Model:
        return self


def native_model(model: Model) -> _native.Model:
    if not isinstance(model, Model):
        raise TypeError(f"expected a Model, as Model.from_file gives, not {model!r}")
    return model._native


def native_pair(model: Model, task: Task) -> tuple[_native.Model, str | _native.Automaton]:
    """Refuses a model that shows a letter which the automaton was not built for."""
    pair = native_model(model), native_task(task)
    if isinstance(task, Automaton) and any(task._native.notes["alphabet"]):
        for names in set(model.labels(task.propositions)):
            task.choices(task.initial, names)
    return pair


def _rest(
    properties: Path | None, constants: Constants | None
) -> tuple[str | None, list[tuple[str, str]]]:
    spelled = {"True": "true", "False": "false"}
    values = [(name, spelled.get(str(it), str(it))) for name, it in (constants or {}).items()]
    return None if properties is None else os.path.abspath(properties), values


# A pickle names these two, so their names and arguments stay.
def _read(*arguments: Any) -> _native.Model:
    return _native.Model.read(*arguments)


def _from_columns(
    states: int,
    columns: Any,
    probabilities: Any,
    labels: list[tuple[str, list[int]]],
    initial: list[int],
    shares: list[float] | None = None,
    ends: Iterable[int] = (),
    rewards: Iterable[tuple[str, list[float], list[list[float]]]] = (),
) -> _native.Model:
    episodes = initial, shares, sorted(ends)
    return _native.Model.from_columns(states, columns, probabilities, labels, episodes, [*rewards])
