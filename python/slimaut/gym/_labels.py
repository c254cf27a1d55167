"""Where the names that hold come from."""

import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import gymnasium

from .. import _native
from .._automaton import Automaton, Names
from .._model import Model
from ..errors import UsageError, warn
from ._model_env import labels_by_state
from ._options import AnyLabels, Labels, takes


@dataclass(frozen=True)
class FromSpec:
    """A label function in a wrapper's `spec`, so that a wrapper made of that knows it is a copy."""

    function: AnyLabels

    def __call__(self, *arguments: Any) -> Names:
        return self.function(*arguments)


class Labeller:
    """Has the function `read(observation, info)` for the task at hand.

    `env` is the environment that labels may look at, unless it lives in another process. `model`
    is that of a `ModelEnv`, which can tell any proposition, also one that is no label of it.
    """

    def __init__(
        self, labels: AnyLabels | None, env: gymnasium.Env[Any, Any] | None, model: Model | None
    ) -> None:
        self._model = model if labels is None else None
        self._automaton: Automaton | None = None
        self._env = env
        # Whether the function was written for another environment, and is not checked yet.
        self.is_suspect = False
        given: Any = labels or labels_in_info
        self.read: Labels = given
        if not takes(given, 2):
            if env is None:
                raise UsageError(
                    "labels(observation, info, env) needs each environment in this process; use "
                    'vectorization_mode="sync", or put LTLWrapper around each sub-environment'
                )
            self.read = partial(_with_env, given, env)

    def prepare(self, automaton: Automaton) -> None:
        if self._model is not None and automaton is not self._automaton:
            by_state = self._model.labels(labelled(automaton))
            self.read = labels_by_state(self._env and self._env.unwrapped, by_state)
        self._automaton = automaton

    def warn_of_other_environment(self) -> None:
        """Once, for a function that knows an environment, but not the one that it labels."""
        if not self.is_suspect or self._env is None:
            return
        self.is_suspect = False
        known = [it.unwrapped for it in _captured(self.read) if isinstance(it, gymnasium.Env)]
        if known and not any(it is self._env.unwrapped for it in known):
            warn(
                "the label function refers to the environment of which this one is a copy; "
                "to look at its own, give it a third parameter: labels(observation, info, env)"
            )


def labelled(automaton: Automaton) -> list[str]:
    """Its propositions, but for the one that the wrapper gives itself."""
    return [name for name in automaton.propositions if name != _native.LAST_STEP]


def labels_in_info(observation: Any, info: dict[str, Any]) -> Names:
    if "labels" not in info:
        raise TypeError('the wrapper needs a function labels(observation, info), or info["labels"]')
    names: Names = info["labels"]
    return names


def _with_env(labels: Any, env: Any, observation: Any, info: dict[str, Any]) -> Names:
    names: Names = labels(observation, info, env)
    return names


def _captured(function: Any) -> Iterator[Any]:
    """What a function can see beside its arguments."""
    if isinstance(function, partial):
        yield from (*function.args, *function.keywords.values())
    elif inspect.ismethod(function):
        yield function.__self__
    elif inspect.isfunction(function):
        yield from function.__defaults__ or ()
        yield from map(function.__globals__.get, function.__code__.co_names)
        for cell in function.__closure__ or ():
            try:
                yield cell.cell_contents
            except ValueError:
                # The variable has no value yet.
                continue
    else:
        yield from getattr(function, "__dict__", {}).values()
