"""An LTL task as the reward of a vector environment."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import Space
from gymnasium.vector import AsyncVectorEnv, AutoresetMode, SyncVectorEnv, VectorEnv, VectorWrapper
from gymnasium.vector.utils import batch_space, concatenate, create_empty_array, iterate
from numpy.typing import NDArray

from .._automaton import Automaton, Task
from ..errors import UsageError
from . import _spaces
from ._episode import Episode, Labels, labels_in_info
from ._tasks import Rules, Sampler, Sightings, Tasks


class VectorLTLWrapper(VectorWrapper):
    """`LTLWrapper` for a vector environment of Gymnasium, with the same arguments.

    Each sub-environment has its own run, and its own task if those are drawn. `labels` is called
    for one at a time. The autoreset mode must be next-step, which is the default, or disabled. To
    end an episode early it resets one sub-environment alone, which only `SyncVectorEnv` and
    `AsyncVectorEnv` can do.
    """

    def __init__(
        self,
        env: VectorEnv[Any, Any, Any],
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
        super().__init__(env)
        self._sightings = Sightings()
        mode = env.metadata.get("autoreset_mode", AutoresetMode.NEXT_STEP)
        if mode == AutoresetMode.SAME_STEP:
            raise UsageError("for same-step autoreset, put LTLWrapper around each sub-environment")
        resets_alone = isinstance(env.unwrapped, SyncVectorEnv | AsyncVectorEnv)
        if (stop_when_decided or reward == "terminal") and not resets_alone:
            raise UsageError(
                f"{type(env.unwrapped).__name__} cannot reset one sub-environment alone; make it "
                'with vectorization_mode="sync", or use stop_when_decided=False and the '
                "discounted reward"
            )
        rules = Rules(kind, reward, zeta, at_end, stop_when_decided, timeout)
        self._tasks = Tasks(task, rules, max_states, max_branching)
        self._episodes = [Episode(self._tasks, self._sightings) for _ in range(env.num_envs)]
        self._labels = labels or labels_in_info
        self._resets_itself = mode == AutoresetMode.NEXT_STEP
        # Those whose episode is over, and those of them that the inner environment does not know.
        self._over, self._ended_early = np.zeros((2, env.num_envs), bool)
        seen = _spaces.observations(env.single_observation_space, self._tasks.max_states + 1)
        done = _spaces.actions(env.single_action_space, self._tasks.max_branching, actions)
        self.single_observation_space, self._join = seen.space, seen.join
        self.single_action_space, self._split = done
        self.observation_space = batch_space(seen.space, env.num_envs)
        self.action_space = batch_space(done.space, env.num_envs)

    @property
    def automata(self) -> list[Automaton | None]:
        """The automaton of each sub-environment's current task."""
        return [episode.automaton for episode in self._episodes]

    def reset(
        self, *, seed: int | list[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Start all episodes, or those of `options["reset_mask"]`."""
        inner_options = dict(options or {})
        task = inner_options.pop("task", None)
        starting = np.flatnonzero(inner_options.get("reset_mask", np.ones(self.num_envs, bool)))
        batch, infos = self.env.reset(seed=seed, options=inner_options or None)  # type: ignore[arg-type]
        observations = list(iterate(self.env.observation_space, batch))
        added: dict[str, Any] = {}
        for index in map(int, starting):
            self._episodes[index].choose_task(_own_seed(seed, index), task)
            self._add_info(added, self._start(index, observations[index], infos), index)
        return self._joined(observations), {**infos, **added}

    def step(self, actions: Any) -> tuple[Any, NDArray[Any], NDArray[Any], NDArray[Any], Any]:
        """Step each sub-environment, or start its next episode if the last one is over."""
        inner_actions, choices = zip(
            *map(self._split, iterate(self.action_space, actions)), strict=True
        )
        batched = _batched(self.env.single_action_space, inner_actions)
        batch, inner_rewards, ended, truncated, infos = self.env.step(batched)
        starting = self._over & self._resets_itself
        early, fresh = self._ended_early & starting, infos
        # The step of those was wasted, as a vector environment cannot leave one out.
        if early.any():
            batch, fresh = self.env.reset(options={"reset_mask": early})
        observations = list(iterate(self.env.observation_space, batch))
        rewards, terminated = np.zeros(self.num_envs), np.zeros(self.num_envs, bool)
        truncated = truncated & ~starting
        added: dict[str, Any] = {}
        for index, episode in enumerate(self._episodes):
            if starting[index]:
                episode.choose_task(None, None)
                own = self._start(index, observations[index], fresh if early[index] else infos)
            else:
                names = self._labels(observations[index], _own(infos, index))
                rewards[index], own = episode.step(choices[index], names, bool(ended[index]))
                own["inner_reward"], terminated[index] = inner_rewards[index], own["discount"] == 0
            self._add_info(added, own, index)
        self._over = terminated | truncated
        self._ended_early = terminated & ~(ended | truncated)
        if early.any():
            infos = self._with_fresh(infos, fresh, early)
        return self._joined(observations), rewards, terminated, truncated, {**infos, **added}

    def action_masks(self) -> NDArray[np.bool_]:
        """`LTLWrapper.action_masks` for each sub-environment, as far as the choices go."""
        spaces = self.env.single_action_space, self.single_action_space
        counts = (episode.choice_count() for episode in self._episodes)
        return np.stack(
            [_spaces.mask(*spaces, None, it, self._tasks.max_branching) for it in counts]
        )

    def close(self, **arguments: Any) -> None:
        """Close the environments, and warn of propositions that never held."""
        super().close(**arguments)
        self._sightings.report()

    def _start(self, index: int, observation: Any, infos: dict[str, Any]) -> dict[str, Any]:
        self._over[index] = self._ended_early[index] = False
        return self._episodes[index].start(self._labels(observation, _own(infos, index)))

    def _with_fresh(
        self, infos: dict[str, Any], fresh: dict[str, Any], early: NDArray[np.bool_]
    ) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for index in range(self.num_envs):
            self._add_info(merged, _own(fresh if early[index] else infos, index), index)
        return merged

    def _joined(self, observations: list[Any]) -> Any:
        states = (episode.state for episode in self._episodes)
        return _batched(self.single_observation_space, list(map(self._join, observations, states)))


def _batched(space: Space[Any], items: Sequence[Any]) -> Any:
    empty: Any = create_empty_array(space, len(items))
    return concatenate(space, items, empty)


def _own_seed(seed: int | list[int | None] | None, index: int) -> int | None:
    """The seed that Gymnasium gives one sub-environment."""
    if isinstance(seed, list):
        return seed[index]
    return None if seed is None else seed + index


def _own(infos: dict[str, Any], index: int) -> dict[str, Any]:
    """One sub-environment's part of `infos`, in which `_key` tells who has a `key`."""
    return {
        key: _own(values, index) if isinstance(values, dict) else values[index]
        for key, values in infos.items()
        if not (key.startswith("_") and key[1:] in infos)
        and (f"_{key}" not in infos or infos[f"_{key}"][index])
    }
