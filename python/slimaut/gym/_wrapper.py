"""An LTL task as the reward of one environment."""

from collections.abc import Callable
from typing import Any, NamedTuple

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import NDArray

from .._automaton import Automaton, Task
from ..errors import UsageError
from . import _spaces
from ._episode import Episode, Labels, labels_in_info
from ._model_env import ModelEnv
from ._tasks import Rules, Sampler, Sightings, Tasks


class Transition(NamedTuple):
    """A step, as a replay buffer stores it."""

    observation: Any
    action: Any
    reward: float
    next_observation: Any
    terminated: bool
    discount: float


class LTLWrapper(gymnasium.Wrapper[Any, Any, Any, Any], gymnasium.utils.RecordConstructorArgs):
    """Rewards an agent for an LTL task, in place of the environment's own reward.

    Observations grow by the state of the task's automaton. Actions grow by its choice, unless it is
    deterministic. Choice 0 waits, and stands in for one that does not exist. `info` gains
    `automaton_state`, `accepting`, `discount`, `inner_reward` and `outcome`, which is "won", "lost"
    or None.

    Args:
        task: A formula or an automaton; or a function of a NumPy generator that draws one at each
            reset. `reset(options={"task": ...})` sets that of one episode.
        labels: `labels(observation, info)` gives the names that hold. By default they are those of
            a `ModelEnv`, or else `info["labels"]`.
        kind: The automaton to build: "forgiving", or a kind of `slimaut.build`. By default a
            formula gets a forgiving one, and an automaton is used as it is.
        reward: With "discounted", an accepting edge pays 1 - `zeta`, and `info["discount"]` is
            `zeta`. With "terminal", it ends the episode with reward 1, with probability 1 - `zeta`.
        at_end: If the environment terminates, "repeat" reads its last label for ever, and "lose"
            counts a task that is still open as lost. Truncation decides nothing.
        stop_when_decided: End an episode once it is won, with reward 1, or lost.
        actions: Discrete actions become one "flat" `Discrete`, numbered `choice * n + action`, or
            with "multi" a `MultiDiscrete` of action and choice.
        max_states: Make room for automata of this size, when tasks change.
        max_branching: The same for their choices.
        timeout: The seconds for building one automaton.
    """

    def __init__(
        self,
        env: gymnasium.Env[Any, Any],
        task: Task | Sampler,
        labels: Labels | None = None,
        *,
        kind: str | None = None,
        reward: str = "discounted",
        zeta: float = 0.99,
        at_end: str = "repeat",
        stop_when_decided: bool = True,
        actions: str = "flat",
        max_states: int | None = None,
        max_branching: int | None = None,
        timeout: float | None = None,
    ) -> None:
        if isinstance(env, gymnasium.vector.VectorEnv):
            raise TypeError("a vector environment needs VectorLTLWrapper")
        rules = Rules(kind, reward, zeta, at_end, stop_when_decided, timeout)
        gymnasium.utils.RecordConstructorArgs.__init__(
            self,
            _disable_deepcopy=True,
            task=task,
            labels=labels,
            actions=actions,
            max_states=max_states,
            max_branching=max_branching,
            **rules._asdict(),
        )
        gymnasium.Wrapper.__init__(self, env)
        self._episode = Episode(Tasks(task, rules, max_states, max_branching), Sightings())
        self._layout, self._given_labels = actions, labels
        self._labels = labels or labels_in_info
        self._labelled: Automaton | None = None
        # The observations before and after the last step, and its action.
        self._seen: tuple[Any, Any, Any] | None = None
        self._make_spaces()
        if not callable(task):
            self._label_for(self.automaton)

    def _make_spaces(self) -> None:
        tasks = self._episode.tasks
        seen = _spaces.observations(self.env.observation_space, tasks.max_states + 1)
        done = _spaces.actions(self.env.action_space, tasks.max_branching, self._layout)
        self.observation_space, self._join, self._inner = seen
        self.action_space, self._split = done

    def _label_for(self, automaton: Automaton) -> None:
        """A model can tell any proposition, also one that is no label of it."""
        inner = self.env.unwrapped
        if self._given_labels is None and isinstance(inner, ModelEnv):
            if automaton is not self._labelled:
                self._labels = inner.labels_for(automaton.propositions)
            self._labelled = automaton

    @property
    def automaton(self) -> Automaton:
        """The automaton of the current task."""
        if self._episode.automaton is None:
            raise ResetNeeded("there is no task before the first reset")
        return self._episode.automaton

    @property
    def automaton_state(self) -> int:
        """Its state, as in the last observation. A run that has no edge is in `state_count`."""
        return self._episode.state

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Start an episode, whose first label is that of the first observation."""
        inner_options = dict(options or {})
        self._label_for(self._episode.choose_task(seed, inner_options.pop("task", None)))
        observation, info = self.env.reset(seed=seed, options=inner_options or None)
        added = self._episode.start(self._labels(observation, info))
        joined = self._join(observation, self._episode.state)
        self._seen = (None, joined, None)
        return joined, {**info, **added}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Take an action, along with a choice of the automaton."""
        if self._seen is None:
            raise ResetNeeded("call reset before step")
        inner_action, choice = self._split(action)
        observation, inner_reward, ended, truncated, info = self.env.step(inner_action)
        episode = self._episode
        reward, added = episode.step(choice, self._labels(observation, info), bool(ended))
        joined = self._join(observation, episode.state)
        self._seen = (self._seen[1], joined, action)
        info = {**info, **added, "inner_reward": inner_reward}
        return joined, reward, added["discount"] == 0, truncated, info

    def action_masks(self) -> NDArray[np.bool_]:
        """Which actions are valid now, for MaskablePPO. For continuous ones, which choices are."""
        has_own = self.env.has_wrapper_attr("action_masks")
        own = self.env.get_wrapper_attr("action_masks")() if has_own else None
        choices = self._episode.choice_count(), self._episode.tasks.max_branching
        return _spaces.mask(self.env.action_space, self.action_space, own, *choices)

    def replay(self) -> list[Transition]:
        """The last step as it would have gone from each automaton state that was undecided."""
        episode = self._episode
        if episode.last is None or self._seen is None:
            raise ResetNeeded("there is no step to replay")
        before, after, action = self._seen
        before, after = self._inner(before), self._inner(after)
        transitions = []
        for state in range(self.automaton.state_count):
            if episode.referee.is_won(state, episode.last[0]) is None:
                target, reward, discount, *_ = episode.referee.step(state, *episode.last)
                start, end = self._join(before, state), self._join(after, target)
                transitions.append(Transition(start, action, reward, end, discount == 0, discount))
        return transitions

    def policy(self, agent: Callable[[Any], Any]) -> Callable[[int, int], tuple[Any, int]]:
        """What `slimaut.evaluate` takes, for an `agent(observation)` that acts on a `ModelEnv`."""
        inner = self.env.unwrapped
        spaces = self.env.observation_space, self.env.action_space
        if not isinstance(inner, ModelEnv) or spaces != (
            inner.observation_space,
            inner.action_space,
        ):
            raise UsageError("this needs a ModelEnv inside, with its own observations and actions")

        def decide(state: int, automaton_state: int) -> tuple[Any, int]:
            action, choice = self._split(agent(self._join(state, automaton_state)))
            own = inner.model._native.actions(state)
            stands_in = action not in own and action in inner.action_space
            return own[0] if stands_in else action, choice

        return decide

    def close(self) -> None:
        """Close the environment, and warn of propositions that never held."""
        super().close()
        self._episode.sightings.report()

    def __getstate__(self) -> dict[str, Any]:
        closures = ("_join", "_inner", "_split")
        return {name: value for name, value in self.__dict__.items() if name not in closures}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        spaces = self.observation_space, self.action_space
        self._make_spaces()
        self.observation_space, self.action_space = spaces
