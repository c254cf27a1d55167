"""Policies, and the exact probability that one attains."""

import numbers
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from . import _native
from ._arguments import finite_reading
from ._automaton import Automaton, Task
from ._building import build
from ._model import Model, native_pair
from .errors import UsageError

Pair: TypeAlias = tuple[int, int]
Decision: TypeAlias = tuple[int, int | None]
Picks: TypeAlias = list[tuple[int, int | None, float]]
# The states of all runs of an automaton, and of those that a wrapper follows.
Runs: TypeAlias = tuple[tuple[int, ...], tuple[int, ...]]

# The memory of a `Policy` that has nothing left to decide.
_DONE = 2**32


class Policy(Mapping[Pair, Decision]):
    """A policy with its own memory, as `solve` and `learn` give it.

    It starts with `initial_memory`. For each pair that it reaches, `policy[state, memory]` is the
    action and the next memory. Once that is None, the outcome is settled and any action will do.
    """

    def __init__(self, decisions: Iterable[tuple[Pair, Decision]]) -> None:
        self._decisions = dict(decisions)
        self.initial_memory = next(iter(self._decisions))[1]

    def __getitem__(self, pair: Pair) -> Decision:
        return self._decisions[pair]

    def __iter__(self) -> Iterator[Pair]:
        return iter(self._decisions)

    def __len__(self) -> int:
        return len(self._decisions)

    def __repr__(self) -> str:
        return f"<Policy with {len(self)} decisions>"


@dataclass(frozen=True)
class RunsPolicy:
    """What `LTLWrapper.policy` gives if the wrapper guesses: a function of a state and the runs."""

    task: Task
    automaton: Automaton
    decide: Callable[[int, Runs], tuple[Any, int]]

    def __call__(self, state: int, runs: Runs) -> tuple[Any, int]:
        return self.decide(state, runs)


def evaluate(
    model: Model,
    task: Task,
    policy: Any,
    *,
    own_run: bool = False,
    finite: bool = False,
    end: str | None = None,
    next: str | None = None,
    precision: float = 1e-6,
    timeout: float | None = None,
) -> float:
    """The probability that `task` holds under `policy`, computed on the model and not sampled.

    The policy is one of these:

    - a `Policy`, or what `LTLWrapper.policy` gives;
    - a list, array or dict that gives a decision for each state;
    - a function `policy(state, automaton_state)`, a dict keyed by such pairs, or an integer array
      indexed by them. Then `task` must be the automaton. Its state is the one that `LTLWrapper`
      shows: if it is deterministic, it has read the label of `state`. If not, it is about to, and
      a decision names the choice too. A run that can no longer accept counts as a failure.

    A decision is an action, by number or name; a pair `(action, choice)`; or a dict from those to
    their probabilities. A float array `[state, action]` holds probabilities too.

    With an initial distribution it is the mean over that, and else the least of the initial states.

    Args:
        own_run: Give the probability that the run which the policy picks in the automaton accepts,
            as `learn` does. That is less where the policy behaves well but guesses badly.
        finite: Read the task on finite traces, with `end` and `next` as in `build`.
    """
    native_model, _ = native_pair(model, task)
    decide, first = _read(model, policy)
    memory: Any = first
    if finite_reading(finite, end, next):
        if first is None:
            raise UsageError(
                "this policy reads automaton states, so give that automaton, without finite=True"
            )
        task = build(task, finite=True, end=end, next=next, timeout=timeout)
    if isinstance(policy, RunsPolicy):
        own = policy.automaton
        task = own if task == policy.task else task
        native_pair(model, own)
        memory = own._native, task == own
        if own_run and task != own:
            raise UsageError("own_run needs the wrapper's own task")
    elif first is None:
        if not isinstance(task, Automaton):
            raise UsageError(
                "this policy reads automaton states, so give that automaton, not a formula; a "
                "wrapper has it as `env.automaton`"
            )
        memory = task._native
    elif own_run:
        raise UsageError("own_run needs a policy that reads the automaton's state")
    automaton = task if isinstance(task, Automaton) else build(task, timeout=timeout)
    how = {"memory": memory, "own_run": bool(own_run), "precision": precision, "timeout": timeout}
    return _native.evaluate(native_model, automaton._native, decide, how)


def _read(model: Model, policy: Any) -> tuple[Callable[[int, Any], Picks], int | None]:
    """What to ask, and the first memory of a policy that does not read the automaton's state."""
    if isinstance(policy, Policy):
        return lambda *pair: _follow(model, policy, *pair), policy.initial_memory
    if callable(policy):
        return lambda state, memory: _picks(model, state, policy(state, memory)), None
    if getattr(policy, "ndim", 1) > 1 and policy.dtype.kind == "f":
        if not _has_each_state(model, policy) or policy.shape[1:] != (model.action_count,):
            raise UsageError(
                f"a float array holds the probabilities [state, action], not {policy.shape}; "
                "for Q-values, take their argmax"
            )
        policy = [dict(enumerate(row)) for row in policy]
    if isinstance(policy, Mapping):
        has_memory = any(isinstance(key, tuple) for key in policy)
    elif not _has_each_state(model, policy):
        raise UsageError(f"the policy has {len(policy)} rows, for {model.state_count} states")
    else:
        has_memory = getattr(policy, "ndim", 1) > 1

    def decide(state: int, memory: int) -> Picks:
        picks = _picks(model, state, _entry(policy, (state, memory) if has_memory else state))
        if not has_memory and any(choice is not None for _, choice, _ in picks):
            raise UsageError("a policy that makes choices must read the automaton's state")
        return picks

    return decide, None if has_memory else 0


def _has_each_state(model: Model, rows: Any) -> bool:
    """It may lack the states that `Model.from_gym` has added, as no decision is made there."""
    missing = range(len(rows), model.state_count)
    return len(rows) <= model.state_count and all(map(model._native.has_ended_in, missing))


def _entry(policy: Any, key: int | Pair) -> Any:
    try:
        return policy[key]
    except LookupError:
        raise UsageError(f"the policy has no decision for {key}, which it reaches") from None


def _follow(model: Model, policy: Policy, state: int, memory: int) -> Picks:
    if memory == _DONE:
        return [(model._native.actions(state)[0], _DONE, 1.0)]
    action, after = _entry(policy, (state, memory))
    return [(action, _DONE if after is None else after, 1.0)]


def _picks(model: Model, state: int, decision: Any) -> Picks:
    if isinstance(decision, Mapping):
        if not any(decision.values()):
            raise UsageError(f"in the state {state}, the policy gives no action any probability")
        return [(*_pick(model, state, it), float(share)) for it, share in decision.items()]
    return [(*_pick(model, state, decision), 1.0)]


def _pick(model: Model, state: int, decision: Any) -> Decision:
    decision = decision.tolist() if hasattr(decision, "tolist") else decision
    match decision:
        case [action, choice] if isinstance(choice, numbers.Integral) and int(choice) >= 0:
            return _action(model, state, action), int(choice)
    return _action(model, state, decision), None


def _action(model: Model, state: int, action: Any) -> int:
    if isinstance(action, numbers.Integral):
        return operator.index(action)
    if not isinstance(action, str):
        raise TypeError(
            f"in the state {state}, the policy gives {action!r}; "
            "expected an action, or a pair (action, choice)"
        )
    numbered = {name: number for number, name in model.actions(state).items()}
    if action not in numbered:
        raise UsageError(f"the state {state} has no action {action!r}; it has {list(numbered)}")
    return numbered[action]
