"""The types of the wrappers' arguments, and the mistakes that are made in them."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, TypeAlias, cast, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._automaton import Automaton, Names, Task
from ..errors import UsageError

Sampler: TypeAlias = Callable[[np.random.Generator], Task]
Labels: TypeAlias = Callable[[Any, dict[str, Any]], Names]
AnyLabels: TypeAlias = Labels | Callable[[Any, dict[str, Any], Any], Names]
TaskView: TypeAlias = Sequence[Task] | Callable[[Any], ArrayLike]

Guess: TypeAlias = Literal["agent", "wrapper"]
Kind: TypeAlias = Literal[
    "forgiving", "best", "slim", "cautious", "sldba", "sldba-single", "breakpoint"
]
Reward: TypeAlias = Literal["discounted", "terminal"]
AtEnd: TypeAlias = Literal["repeat", "lose"]
Next: TypeAlias = Literal["strong", "weak"]
ActionLayout: TypeAlias = Literal["flat", "multi"]
ObservationLayout: TypeAlias = Literal["auto", "flat", "dict"]


class Unstated(str):
    """A default that can be told from the same word given by the caller."""


REPEAT = cast(AtEnd, Unstated("repeat"))


def require_one_of(name: str, value: object, literal: Any) -> None:
    if value not in get_args(literal):
        raise UsageError(f"{name} cannot be {value!r}; there are {', '.join(get_args(literal))}")


def takes(function: Callable[..., Any], count: int) -> bool:
    """Whether it can be called with so many arguments, as far as can be told."""
    try:
        inspect.signature(function).bind(*[None] * count)
    except TypeError:
        return False
    except ValueError:
        pass
    return True


def check_env(env: object, expected: type) -> None:
    if not isinstance(env, expected):
        advice = "; with Stable-Baselines3, put LTLWrapper around each environment of the VecEnv"
        raise TypeError(
            f"the first argument must be Gymnasium's {expected.__name__}, not {env!r}"
            + (advice if hasattr(env, "env_method") else "")
        )


def check_task_and_labels(task: object, labels: object) -> None:
    if callable(task) and isinstance(labels, str | Automaton):
        raise TypeError("the task and the labels are swapped: the order is env, task, labels")
    if callable(task) and not takes(task, 1):
        raise TypeError(
            f"the task {task!r} looks like a label function, which comes third; a function that "
            "draws tasks takes one NumPy generator"
        )
    if not callable(task):
        check_task(task)
    if labels is not None and not (callable(labels) and (takes(labels, 2) or takes(labels, 3))):
        raise TypeError(
            "labels must be a function labels(observation, info), or labels(observation, info, "
            f"env), that gives the names which hold; not {labels!r}"
        )


def check_task(task: object) -> None:
    if isinstance(task, str | Automaton):
        return
    if isinstance(task, Iterable) and not isinstance(task, bytes):
        raise TypeError(
            f"the task is a {type(task).__name__} of tasks; join them with & to ask for all, or "
            "draw one at each reset with `lambda rng: tasks[rng.integers(len(tasks))]`"
        )
    raise TypeError(f"a task is a formula as a string, or an Automaton, not {task!r}")
