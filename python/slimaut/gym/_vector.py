"""An LTL task as the reward of a vector environment."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AsyncVectorEnv, AutoresetMode, SyncVectorEnv, VectorEnv, VectorWrapper
from gymnasium.vector.utils import batch_space, iterate
from numpy.typing import NDArray

from .._automaton import Automaton, Task
from ..errors import UsageError
from . import _options
from ._actions import Actions
from ._episode import Episode
from ._inside import each_has, is_made_of_single, is_recorded, layers
from ._labels import Labeller
from ._observations import Observations
from ._restart import own_info, step_and_restart
from ._sampling import batched, maskable
from ._sightings import Sightings
from ._tasks import ALLOWANCE, Rules, Tasks


class VectorLTLWrapper(VectorWrapper):
    """`LTLWrapper` for a vector environment of Gymnasium, with the same arguments.

    Each sub-environment has its own run, and its own task if those are drawn. `labels` is called
    for one at a time. `warmup` counts the steps of all together. The autoreset mode must be
    next-step, which is the default, or disabled. To end an episode early it resets one
    sub-environment alone, which only `SyncVectorEnv` and `AsyncVectorEnv` can do. In the latter,
    that one first takes a step that the learner does not see.
    """

    def __init__(
        self,
        env: VectorEnv[Any, Any, Any],
        task: Task | _options.Sampler,
        labels: _options.AnyLabels | None = None,
        *,
        guess: _options.Guess = "agent",
        warmup: int = 0,
        allowance: float = ALLOWANCE,
        holding: float = 0.0,
        training: bool = True,
        kind: _options.Kind | None = None,
        reward: _options.Reward = "discounted",
        zeta: float = 0.99,
        gamma: float | None = None,
        progress: float = 0.0,
        inner_weight: float = 0.0,
        at_end: _options.AtEnd = _options.REPEAT,
        finite: bool = False,
        next: _options.Next | None = None,
        stop_when_decided: bool = True,
        actions: _options.ActionLayout = "flat",
        observations: _options.ObservationLayout = "auto",
        observe_task: _options.TaskView | None = None,
        max_states: int | None = None,
        max_branching: int | None = None,
        timeout: float | None = None,
    ) -> None:
        self._sightings = Sightings()
        if isinstance(env, gymnasium.Env):
            raise TypeError("a single environment needs LTLWrapper")
        _options.check_env(env, VectorEnv)
        super().__init__(env)
        _options.check_task_and_labels(task, labels)
        _options.require_one_of("observations", observations, _options.ObservationLayout)
        mode = env.metadata.get("autoreset_mode", AutoresetMode.NEXT_STEP)
        if mode == AutoresetMode.SAME_STEP:
            raise UsageError("for same-step autoreset, put LTLWrapper around each sub-environment")
        shaping = gamma, progress, inner_weight, allowance, holding
        first = kind, reward, zeta, at_end, stop_when_decided, timeout, guess, warmup
        rules = Rules(*first, *shaping, finite, next)
        self._tasks = Tasks(task, rules, (max_states, max_branching), observe_task)
        self._ends_early = stop_when_decided or reward == "terminal"
        self.training, self._layouts = training, (observations, actions)
        self._resets_itself = mode == AutoresetMode.NEXT_STEP
        # Those whose episode is over, and those of them that the inner environment does not know.
        self._over, self._ended_early = np.zeros((2, env.num_envs), bool)
        self._has_started = False
        self._episodes = self._make_episodes(labels)
        self._make_spaces()
        self.single_observation_space = self._observations.space
        self.single_action_space = maskable(self._actions.space)
        self.observation_space = batch_space(self._observations.space, env.num_envs)
        batch = batch_space(self._actions.space, env.num_envs)
        self.action_space = maskable(batch, self._actions.space)

    def _make_episodes(self, labels: _options.AnyLabels | None) -> list[Episode]:
        base: Any = self.env.unwrapped
        nothing = [None] * self.num_envs
        members = base.envs if isinstance(base, SyncVectorEnv) else nothing
        models = base.call("model") if each_has(base, "labels_for") and not labels else nothing
        episodes, records = [], is_recorded(self.env)
        for member, model in zip(members, models, strict=True):
            episode = Episode(self._tasks, self._sightings)
            episode.labeller = Labeller(labels, member, model)
            episode.is_recorded, episode.stride = records, self.num_envs
            if episode.automaton is not None:
                episode.labeller.prepare(episode.automaton)
            episodes.append(episode)
        return episodes

    def _make_spaces(self) -> None:
        env, tasks, (observed, acted) = self.env, self._tasks, self._layouts
        self._observations = Observations(env.single_observation_space, tasks, observed)
        self._actions = Actions(env.single_action_space, tasks.max_branching, acted)
        for episode in self._episodes:
            episode.actions = self._actions

    @property
    def training(self) -> bool:
        """Whether there is an allowance, and a slip may end an episode."""
        return self._training

    @training.setter
    def training(self, training: bool) -> None:
        has_toll = training and self._tasks.rules.guess == "wrapper"
        if (self._ends_early or has_toll) and not is_made_of_single(self.env):
            raise UsageError(
                f"{type(self.env.unwrapped).__name__} cannot reset one sub-environment alone; make "
                'it with vectorization_mode="sync", or use stop_when_decided=False, the '
                'discounted reward, and in training guess="agent"'
            )
        self._training = training

    @property
    def automata(self) -> list[Automaton | None]:
        """The automaton of each sub-environment's current task."""
        return [episode.automaton for episode in self._episodes]

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Any, dict[str, Any]]:
        """Start all episodes, or those of `options["reset_mask"]`."""
        inner_options = dict(options or {})
        task = inner_options.pop("task", None)
        starting = np.flatnonzero(inner_options.get("reset_mask", np.ones(self.num_envs, bool)))
        before = self._generators()
        batch, infos = self.env.reset(seed=seed, options=inner_options or None)  # type: ignore[arg-type]
        after = self._generators()
        observations = list(iterate(self.env.observation_space, batch))
        added: dict[str, Any] = {}
        for index in map(int, starting):
            episode, own_seed = self._episodes[index], _own_seed(seed, index)
            if own_seed is not None:
                episode.seed(own_seed)
            elif before:
                episode.seed_like(before[index], index)
            episode.generator = after[index] if after else None
            episode.choose_task(task)
            self._add_info(added, episode.start(observations[index], own_info(infos, index)), index)
        self._over[starting] = self._ended_early[starting] = False
        self._has_started = True
        return self._joined(observations), {**infos, **added}

    def step(self, actions: Any) -> tuple[Any, NDArray[Any], NDArray[Any], NDArray[Any], Any]:
        """Step each sub-environment, or start its next episode if the last one is over."""
        if not self._has_started:
            raise ResetNeeded("call reset before step")
        split = [self._actions.split(it) for it in iterate(self.action_space, actions)]
        if len(split) != self.num_envs:
            raise UsageError(f"there are {len(split)} actions, for {self.num_envs} environments")
        inner_actions = batched(self.env.single_action_space, [action for action, _ in split])
        starting = self._over & self._resets_itself
        early = self._ended_early & starting
        batch, inner_rewards, ended, truncated, infos = (
            step_and_restart(self.env, inner_actions, early)
            if early.any()
            else self.env.step(inner_actions)
        )
        observations = list(iterate(self.env.observation_space, batch))
        rewards, terminated = np.zeros(self.num_envs), np.zeros(self.num_envs, bool)
        added: dict[str, Any] = {}
        for index, episode in enumerate(self._episodes):
            seen, info = observations[index], own_info(infos, index)
            if starting[index]:
                episode.choose_task(None)
                own = episode.start(seen, info)
            else:
                inner = seen, inner_rewards[index], ended[index], truncated[index], info
                rewards[index], own = episode.step(split[index][1], inner, self._training)
                terminated[index] = own["discount"] == 0
            self._add_info(added, own, index)
        self._over = terminated | truncated
        self._ended_early = terminated & ~(ended | truncated)
        return self._joined(observations), rewards, terminated, truncated, {**infos, **added}

    def action_masks(self) -> NDArray[np.bool_]:
        """`LTLWrapper.action_masks` for each sub-environment."""
        base: Any = self.env.unwrapped
        if masker := next((it for it in layers(self.env) if hasattr(it, "action_masks")), None):
            owns = masker.action_masks()
        elif each_has(base, "action_masks"):
            owns = base.call("action_masks")
        else:
            owns = [None] * self.num_envs
        return np.stack([it.action_mask(own) for it, own in zip(self._episodes, owns, strict=True)])

    def close(self, **arguments: Any) -> None:
        """Close the environments, and warn of propositions that never held."""
        # Some versions of Gymnasium close a wrapper that is dropped, even one that was refused.
        if hasattr(self, "env"):
            super().close(**arguments)
        self._sightings.report()

    def _generators(self) -> Sequence[Any]:
        """Each member's `np_random`. Other processes send copies, which tell nothing new later."""
        base = self.env.unwrapped
        if self._has_started and isinstance(base, AsyncVectorEnv):
            return []
        generators: Any = base.np_random
        return generators if isinstance(generators, Sequence) else [generators] * self.num_envs

    def _joined(self, observations: list[Any]) -> Any:
        join, pairs = self._observations.join, zip(observations, self._episodes, strict=True)
        return batched(self._observations.space, [join(it, e.state, e.view) for it, e in pairs])

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_observations": None, "_actions": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._make_spaces()


def _own_seed(seed: Any, index: int) -> int | None:
    """The seed that Gymnasium gives one sub-environment."""
    if seed is None:
        return None
    return int(seed) + index if isinstance(seed, Integral) else seed[index]
