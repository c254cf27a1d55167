"""An LTL task as the reward of one environment."""

from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from numpy.typing import NDArray

from .._automaton import Automaton, Task
from .._policies import RunsPolicy
from ..errors import UsageError
from . import _options
from ._actions import Actions
from ._episode import Episode
from ._inside import each_has, is_recorded
from ._labels import FromSpec, Labeller
from ._model_env import ModelEnv
from ._observations import Observations
from ._sampling import maskable
from ._sightings import Sightings
from ._tasks import ALLOWANCE, Rules, Tasks


class Transition(NamedTuple):
    """A step, as a replay buffer stores it."""

    observation: Any
    action: Any
    reward: float
    next_observation: Any
    terminated: bool
    discount: float


class _Refused:
    """A method that refuses to be called. A wrapper has it just if its environment does.

    Unlike a property, it gives way to a function that the user sets in its place.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, wrapper: Any, owner: type | None = None) -> Callable[..., NoReturn]:
        if wrapper is not None and not each_has(wrapper.env, self._name):
            raise AttributeError(self._name)
        return self._refuse

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise UsageError(
            f"{self._name} of the environment knows nothing of the task, so hindsight replay (HER) "
            "would learn the environment's own goal; LTLWrapper.replay() relabels steps for the task"
        )


class LTLWrapper(gymnasium.Wrapper[Any, Any, Any, Any], gymnasium.utils.RecordConstructorArgs):
    """Rewards an agent for an LTL task, in place of the environment's own reward.

    Observations grow by what the task's automaton remembers. Actions grow by its choice, if the
    agent has one to make. Choice 0 waits, and stands in for one that does not exist. `info` gains
    `task`, `automaton_state`, `accepting`, `discount`, `inner_reward` and `outcome`, which is
    "won", "lost" or None. Its `is_success` tells whether the task is won, and its `cost` is 1 in
    the step that loses it; the environment's own become `inner_is_success` and `inner_cost`.

    Args:
        task: A formula or an automaton; or a function of a NumPy generator that draws one at each
            reset. `reset(options={"task": ...})` sets that of one episode.
        labels: `labels(observation, info)` gives the names that hold. If it needs a third argument,
            that is the environment inside. By default they are those of a `ModelEnv`, or else
            `info["labels"]`.
        guess: Who guesses when a task such as `FG a` has begun to hold. With "agent" that is part
            of the action, and a wrong guess loses. With "wrapper", a wrong guess only *slips*:
            `info["slipped"]` is true, and in training the episode ends with probability
            sqrt(1 - `zeta`).
        warmup: With `guess="wrapper"`, so many steps of this wrapper earn a shrinking allowance
            where they are not paid. Two thirds of its training is a good value.
        allowance: The first allowance, as a share of the pay.
        holding: A share that is added to it while a guess holds.
        training: If false, there is no allowance, `progress` earns nothing, and no slip ends an
            episode. It is an attribute too, which may be changed at any time.
        kind: The automaton to build: "forgiving", or a kind of `slimaut.build`. By default an
            automaton is used as it is, and a formula gets one that leaves the agent no choice, or
            else a forgiving one.
        reward: With "discounted", an accepting edge pays 1 - `zeta`, and `info["discount"]` is
            `zeta`. With "terminal", it ends the episode with reward 1, with probability 1 - `zeta`.
        gamma: The learner's constant discount. A win then earns as much as pay on every step for
            ever, in place of 1, and `info["discount"]` is 1 until the episode is over.
        progress: Shapes the reward by a potential, which rises from 0 to this share of a win as the
            automaton nears acceptance. It changes no optimum, and needs `gamma`.
        inner_weight: Adds this much of the environment's own reward. The policy that earns most
            may then fail the task.
        at_end: If the environment terminates, "repeat" reads its last label for ever, and "lose"
            counts a task that is still open as lost. Truncation decides nothing. If it is left
            out, the first task that is won by repeating draws a warning.
        finite: The task is on the episode's own trace (LTLf, or a finite automaton), from the first
            observation to the one that terminates or truncates it. That step is then terminated, as
            it decides the task. So a `TimeLimit` belongs inside this wrapper.
        next: With `finite`, whether a bare `X` is "strong", as by default, or "weak".
        stop_when_decided: End an episode once it is won or lost.
        actions: Discrete actions become one "flat" `Discrete`, numbered `choice * n + action`, or
            with "multi" a `MultiDiscrete` of action and choice.
        observations: With "auto", flat observations stay flat and others become a `Dict`. "flat"
            makes one vector of any, and "dict" a `Dict` that has the inner one unchanged.
        observe_task: Adds to observations what tells tasks apart. For a list of all tasks it is the
            task's place there, and for a function the vector that it gives for the task.
        max_states: Make room for automata of this size, when tasks change.
        max_branching: The same for their choices.
        timeout: The seconds for building one automaton.
    """

    # These serve pickles from before they were arguments.
    training = True
    _observed: _options.ObservationLayout | None = None

    def __init__(
        self,
        env: gymnasium.Env[Any, Any],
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
        if isinstance(env, gymnasium.vector.VectorEnv):
            raise TypeError("a vector environment needs VectorLTLWrapper")
        _options.check_env(env, gymnasium.Env)
        is_copy = isinstance(labels, FromSpec)
        labels = labels.function if isinstance(labels, FromSpec) else labels
        _options.check_task_and_labels(task, labels)
        _options.require_one_of("observations", observations, _options.ObservationLayout)
        shaping = gamma, progress, inner_weight, allowance, holding
        first = kind, reward, zeta, at_end, stop_when_decided, timeout, guess, warmup
        rules = Rules(*first, *shaping, finite, next)
        gymnasium.utils.RecordConstructorArgs.__init__(
            self,
            _disable_deepcopy=True,
            task=task,
            labels=FromSpec(labels) if labels else None,
            training=training,
            actions=actions,
            observations=observations,
            observe_task=observe_task,
            max_states=max_states,
            max_branching=max_branching,
            **rules._asdict(),
        )
        gymnasium.Wrapper.__init__(self, env)
        tasks = Tasks(task, rules, (max_states, max_branching), observe_task)
        self._episode = Episode(tasks, Sightings())
        self._episode.is_recorded = is_recorded(env)
        self.training, self._layout, self._observed = training, actions, observations
        # The observations before and after the last step, and its action.
        self._seen: tuple[Any, Any, Any] | None = None
        self._make_labeller(labels)
        self._episode.labeller.is_suspect = is_copy
        self._make_spaces()
        self.observation_space = self._observations.space
        self.action_space = maskable(self._episode.actions.space)

    def _make_labeller(self, labels: _options.AnyLabels | None) -> None:
        inner, episode = self.env.unwrapped, self._episode
        model = inner.model if isinstance(inner, ModelEnv) else None
        episode.labeller = Labeller(labels, self.env, model)
        if episode.automaton is not None:
            episode.labeller.prepare(episode.automaton)

    def _make_spaces(self) -> None:
        tasks = self._episode.tasks
        self._observations = Observations(self.env.observation_space, tasks, self._observed)
        self._episode.actions = Actions(self.env.action_space, tasks.max_branching, self._layout)

    @property
    def automaton(self) -> Automaton:
        """The automaton of the current task."""
        if self._episode.automaton is None:
            raise ResetNeeded("there is no task before the first reset")
        return self._episode.automaton

    @property
    def automaton_state(self) -> Any:
        """Its state, as in the last observation. A run that has no edge is in `state_count`.

        If the wrapper guesses, it is two tuples: the states of all runs, and of those it follows.
        """
        return self._episode.state

    @property
    def np_random(self) -> np.random.Generator:
        """The environment's generator. Setting it also seeds the tolls and the choice of tasks."""
        return self.env.np_random

    @np_random.setter
    def np_random(self, value: np.random.Generator) -> None:
        self.env.np_random = value
        self._episode.seed_like(value)

    # Hindsight replay looks for these through all wrappers, and must not find the environment's.
    compute_reward = _Refused()
    compute_terminated = _Refused()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Start an episode, whose first label is that of the first observation."""
        inner_options, episode = dict(options or {}), self._episode
        if seed is None:
            episode.seed_like(self.np_random)
        else:
            episode.seed(seed)
        episode.choose_task(inner_options.pop("task", None))
        observation, info = self.env.reset(seed=seed, options=inner_options or None)
        episode.generator = self.np_random
        added = episode.start(observation, info)
        joined = self._observations.join(observation, episode.state, episode.view)
        self._seen = (None, joined, None)
        return joined, {**info, **added}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """Take an action, along with a choice of the automaton."""
        if self._seen is None:
            raise ResetNeeded("call reset before step")
        episode = self._episode
        inner_action, choice = episode.actions.split(action)
        observation, _, _, truncated, info = inner = self.env.step(inner_action)
        reward, added = episode.step(choice, inner, self.training)
        joined = self._observations.join(observation, episode.state, episode.view)
        self._seen = (self._seen[1], joined, action)
        return joined, reward, added["discount"] == 0, truncated, {**info, **added}

    def action_masks(self) -> NDArray[np.bool_]:
        """Which actions are valid now, for MaskablePPO and for `action_space.sample`.

        It keeps to the environment's own `action_masks()`, or else to its `info["action_mask"]`.
        For continuous actions it tells which choices are valid.
        """
        has_own = each_has(self.env, "action_masks")
        own = self.env.get_wrapper_attr("action_masks")() if has_own else None
        return self._episode.action_mask(own)

    def replay(self) -> list[Transition]:
        """The last step as it would have gone from each automaton state that was undecided.

        If the wrapper guesses, it starts from each set of runs that the task has shown so far.
        """
        if self._seen is None:
            raise ResetNeeded("there is no step to replay")
        before, after, action = self._seen
        rejoin, view, transitions = self._observations.rejoin, self._episode.view, []
        for state, target, reward, discount in self._episode.alternatives():
            start, end = rejoin(before, state, view), rejoin(after, target, view)
            transitions.append(Transition(start, action, reward, end, discount == 0, discount))
        return transitions

    def policy(self, agent: Callable[[Any], Any]) -> Callable[[int, Any], tuple[Any, int]]:
        """What `slimaut.evaluate` takes, for an `agent(observation)` and the current task.

        The environment must be a `ModelEnv`, or one for `Model.from_gym`.
        """
        inner, episode, join = self.env.unwrapped, self._episode, self._observations.join
        if episode.tasks.rules.finite:
            raise UsageError("a model has no episodes, so finite=True has no exact evaluation")
        is_own = (self.env.observation_space, self.env.action_space) == (
            inner.observation_space,
            inner.action_space,
        )
        if not (is_own and (isinstance(inner, ModelEnv) or hasattr(inner, "P"))):
            raise UsageError(
                "this needs a ModelEnv inside, or an environment that has P, with its own "
                "observations and actions"
            )
        view = episode.view

        def decide(state: int, automaton_state: Any) -> tuple[Any, int]:
            action, choice = episode.actions.split(agent(join(state, automaton_state, view)))
            action = np.asarray(action).item()
            if isinstance(inner, ModelEnv) and action not in inner.model._native.actions(state):
                return inner.model._native.actions(state)[0], choice
            return action, choice

        guesses = episode.tasks.rules.guess == "wrapper"
        return RunsPolicy(episode.task, self.automaton, decide) if guesses else decide

    def close(self) -> None:
        """Close the environment, and warn of propositions that never held."""
        super().close()
        self._episode.sightings.report()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_observations"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._make_spaces()
        # A pickle of release 0.1.0 has the labels here, and no name for the task.
        if "_given_labels" in state:
            self._make_labeller(self.__dict__.pop("_given_labels"))
            del self.__dict__["_labels"], self.__dict__["_labelled"]
            self._episode.name = getattr(self._episode.automaton, "name", None)
            self._episode.is_recorded = is_recorded(self.env)
