"""Starts the next episode of sub-environments whose task has ended the last one.

A vector environment cannot leave a member out of a step. So all take the step, and then those are
reset. Gymnasium's vector wrappers refuse such a partial reset, or take it for a whole one. They are
therefore shown one step in which those members have reset themselves. In this process, a stand-in
takes the step for such a member, so that it draws no numbers and does nothing unseen.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import SyncVectorEnv, VectorEnv, VectorWrapper
from gymnasium.wrappers.vector import NormalizeObservation, NormalizeReward, RecordEpisodeStatistics
from numpy.typing import NDArray

from ._inside import layers

# The `reset` of these either keeps no state of an episode, or is made up for below.
KNOWN_RESETS = ("gymnasium.vector.vector_env", NormalizeObservation.__module__)


def step_and_restart(env: VectorEnv[Any, Any, Any], actions: Any, early: NDArray[np.bool_]) -> Any:
    """`env.step(actions)`, as if the members in `early` had ended in the step before."""
    last = None
    for layer in layers(env):
        if isinstance(layer, RecordEpisodeStatistics):
            layer.prev_dones = layer.prev_dones | early
        elif isinstance(layer, NormalizeReward):
            layer.accumulated_reward[early] = 0
        elif not isinstance(layer, VectorWrapper) or layer.reset.__module__ not in KNOWN_RESETS:
            # Any other wrapper with a `reset` of its own is told in the usual way.
            break
        last = layer
    if last is None:
        return _Restarting(env, early).step(actions)
    inner = last.env
    last.env = _Restarting(inner, early)
    try:
        return env.step(actions)
    finally:
        last.env = inner


def own_info(infos: dict[str, Any], index: int) -> dict[str, Any]:
    """One sub-environment's part of `infos`, in which `_key` tells who has a `key`."""
    masks = {f"_{key}" for key in infos}
    return {
        key: _own_value(values, index)
        for key, values in infos.items()
        if key not in masks and (f"_{key}" not in infos or infos[f"_{key}"][index])
    }


def _own_value(values: Any, index: int) -> Any:
    if isinstance(values, dict):
        return own_info(values, index)
    # A vector wrapper may add one value for all.
    is_batch = isinstance(values, list | tuple) or getattr(values, "ndim", 0) > 0
    return values[index] if is_batch else values


class _StandIn(gymnasium.Wrapper[Any, Any, Any, Any]):
    """Resets its environment in place of a step, and then gives that start again."""

    def step(self, action: Any) -> Any:
        observation, info = self._start = self.env.reset()
        return observation, 0.0, False, False, info

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> Any:
        is_plain = seed is None and not options
        return self._start if is_plain else self.env.reset(seed=seed, options=options)


@contextmanager
def _standing_in(base: VectorEnv[Any, Any, Any], early: NDArray[np.bool_]) -> Iterator[None]:
    members = base.envs if isinstance(base, SyncVectorEnv) else []
    own = list(members)
    members[:] = [_StandIn(it) if early[index] else it for index, it in enumerate(own)]
    try:
        yield
    finally:
        members[:] = own


class _Restarting(VectorWrapper):
    def __init__(self, env: VectorEnv[Any, Any, Any], early: NDArray[np.bool_]) -> None:
        super().__init__(env)
        self._early = early

    def step(self, actions: Any) -> Any:
        early, merged = self._early, dict[str, Any]()
        with _standing_in(self.env.unwrapped, early):
            _, rewards, ended, truncated, infos = self.env.step(actions)
            batch, fresh = self.env.reset(options={"reset_mask": early})
        for index in range(self.num_envs):
            self._add_info(merged, own_info(fresh if early[index] else infos, index), index)
        return batch, np.where(early, 0, rewards), ended & ~early, truncated & ~early, merged

    def close(self, **arguments: Any) -> None:
        """It only borrows the environment, and some versions of Gymnasium close what is dropped."""
