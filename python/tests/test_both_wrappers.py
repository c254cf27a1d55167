"""What holds alike for `LTLWrapper`, and for `VectorLTLWrapper` in and across processes."""

import pickle
import types
import warnings
from collections import ChainMap, UserDict
from functools import partial

import gymnasium
import numpy as np
import pytest
import slimaut
from environments import Script, side
from gymnasium import spaces, wrappers
from gymnasium.vector import AsyncVectorEnv, SyncVectorEnv
from gymnasium.vector.utils import iterate
from slimaut.gym import LTLWrapper, ModelEnv, VectorLTLWrapper
from slimaut.gym._restart import own_info
from slimaut.gym._sampling import batched

pytestmark = pytest.mark.filterwarnings("ignore:.*WARN")

MEMBERS = 2
cart = partial(gymnasium.make, "CartPole-v1")


class First:
    """The first member of a vector wrapper, as a single one. The others get the same actions."""

    def __init__(self, vector):
        self.vector, self.env, self.is_over = vector, vector.env, False
        self.observation_space = vector.single_observation_space
        self.action_space = vector.single_action_space

    def reset(self, **arguments):
        if self.is_over and not arguments:
            batch, *_, infos = self.vector.step(self.vector.action_space.sample())
        else:
            batch, infos = self.vector.reset(**arguments)
        self.is_over = False
        return self.first(batch), own_info(infos, 0)

    def step(self, action):
        is_valid = action in self.action_space
        actions = batched(self.action_space, [action] * MEMBERS) if is_valid else [action] * MEMBERS
        batch, rewards, terminated, truncated, infos = self.vector.step(actions)
        self.is_over = terminated[0] or truncated[0]
        return self.first(batch), rewards[0], terminated[0], truncated[0], own_info(infos, 0)

    def first(self, batch):
        return next(iterate(self.vector.observation_space, batch))

    def action_masks(self):
        masks = self.vector.action_masks()
        assert self.vector.action_space.sample(masks) in self.vector.action_space
        return masks[0]


@pytest.fixture(params=["single", "sync", "async"])
def wrap(request):
    """`wrap(make, task, ...)`. `inside` names one of Gymnasium's wrappers to put in between."""
    made = []

    def wrap(make, *arguments, inside=None, warmup=0, **options):
        if request.param == "single":
            inner = getattr(wrappers, inside)(make()) if inside else make()
            return LTLWrapper(inner, *arguments, warmup=warmup, **options)
        made.append(
            (SyncVectorEnv if request.param == "sync" else AsyncVectorEnv)([make] * MEMBERS)
        )
        inner = getattr(wrappers.vector, inside)(made[-1]) if inside else made[-1]
        return First(VectorLTLWrapper(inner, *arguments, warmup=warmup * MEMBERS, **options))

    wrap.kind = request.param
    yield wrap
    for env in made:
        env.close()


def script(*word, **options):
    return partial(Script, *word, **options)


def episode(env, action=0, most=200, **arguments):
    """The rewards of an episode, and its last `info`."""
    env.reset(**arguments)
    rewards = []
    for _ in range(most):
        _, reward, terminated, truncated, info = env.step(action)
        rewards.append(round(float(reward), 9))
        if terminated or truncated:
            break
    return rewards, info


def test_the_wrapper_guesses_and_shows_its_runs(wrap):
    env = wrap(script("", "a", "a", "", "a"), "FG a", guess="wrapper", zeta=0.9, training=False)
    assert (env.action_space, env.observation_space.shape) == (spaces.Discrete(2), (5,))
    assert env.reset(seed=0)[0][1:].tolist() == [1, 1, 0, 0]
    steps = [env.step(0) for _ in range(4)]
    assert [it[0][3:].tolist() for it in steps] == [[0, 1], [0, 1], [0, 0], [0, 1]]
    assert [it[1] for it in steps] == pytest.approx([0.1, 0.1, 0, 0.1])
    assert [it[4]["discount"] for it in steps] == [0.9, 0.9, 1, 0.9]
    assert [it[4]["slipped"] for it in steps] == [False, False, True, False]
    assert steps[0][4]["automaton_state"] == ((0, 1), (1,))


def test_a_slip_takes_its_toll_only_in_training(wrap):
    env = wrap(script("a", ""), "FG a", guess="wrapper", zeta=0.75)
    env.reset(seed=0)
    ends = [episode(env) for _ in range(150)]
    assert all(info["slipped"] and info["outcome"] == "lost" for _, info in ends)
    assert np.mean([(len(rewards) - 1) / 2 for rewards, _ in ends]) == pytest.approx(2, abs=0.4)
    getattr(env, "vector", env).training = False
    assert len(episode(env, most=60)[0]) == 60


def test_the_allowance_falls_across_episodes_and_rests_in_evaluation(wrap):
    env = wrap(script(""), "FG a", guess="wrapper", zeta=0.9, warmup=5)
    assert episode(env, most=2)[0] == [0.05, 0.04]
    getattr(env, "vector", env).training = False
    assert episode(env, most=9)[0] == [0] * 9
    getattr(env, "vector", env).training = True
    assert episode(env, most=5)[0] == [0.03, 0.02, 0.01, 0, 0]


def test_a_guess_that_holds_earns_more_in_the_warm_up(wrap):
    how = {"guess": "wrapper", "zeta": 0.9, "warmup": 10**12, "allowance": 0.25, "holding": 0.125}
    env = wrap(script("", "", "ab", "a", "ab", "a", "", ""), "FG a & GF b", **how)
    assert episode(env, most=7, seed=0)[0] == [0.025, 0.1, 0.0375, 0.1, 0.0375, 0.025, 0.025]
    assert episode(wrap(script("", "b", ""), "GF b", **how), most=2)[0] == [0.1, 0.025]


@pytest.mark.parametrize("guess", ["agent", "wrapper"])
def test_with_gamma_a_win_is_worth_pay_for_ever(wrap, guess):
    how = {"guess": guess, "gamma": 0.999, "at_end": "repeat"}
    rewards, info = episode(wrap(script("a"), "G a", **how), most=2)
    assert (rewards, info["discount"]) == ([0.01, 0.01], 1)
    assert episode(wrap(script("", "a"), "F a", **how))[0] == [10]
    assert episode(wrap(script("a", "a", ends=True), "G a", **how))[0] == [10]
    [win], _ = episode(wrap(script("", "a"), "F a", reward="terminal", **how))
    assert win == pytest.approx(sum(0.01 * (0.99 * 0.999) ** step for step in range(9999)))


@pytest.mark.parametrize("guess", ["agent", "wrapper"])
def test_progress_is_given_back_at_the_end_but_not_at_a_truncation(wrap, guess):
    def rewards(make, **how):
        how = {"guess": guess, "zeta": 0.9, "gamma": 0.9, "at_end": "lose", **how}
        return episode(wrap(make, "!x U (a & (!x U b))", progress=0.5, **how))[0]

    assert rewards(script("", "", "a", "", "b")) == [0, 0.225, -0.025, 0.75]
    assert rewards(script("", "a", "x")) == [0.225, -0.25]
    assert rewards(script("", "a", "", ends=True)) == [0.225, -0.25]
    assert rewards(lambda: wrappers.TimeLimit(Script("", "a", ""), 2)) == [0.225, -0.025]
    assert rewards(script("", "", "a", "", "b"), training=False) == [0, 0, 0, 1]


@pytest.mark.parametrize("guess", ["agent", "wrapper"])
def test_the_environments_own_reward_can_be_mixed_in(wrap, guess):
    env = wrap(script("", "", "a"), "F a", guess=guess, inner_weight=0.1)
    rewards, info = episode(env)
    assert (rewards, info["inner_reward"]) == ([0.7, 1.7], 7)


class Judging(gymnasium.Wrapper):
    """It has a success and a cost of its own."""

    def reset(self, **arguments):
        observation, info = super().reset(**arguments)
        return observation, {**info, "is_success": True}

    def step(self, action):
        *step, info = super().step(action)
        return *step, {**info, "is_success": True, "cost": 5.0}


@pytest.mark.parametrize("guess", ["agent", "wrapper"])
@pytest.mark.parametrize("stop", [True, False])
def test_success_and_cost_are_the_tasks(wrap, guess, stop):
    def told(task, *word, **ends):
        how = {"guess": guess, "stop_when_decided": stop, "at_end": "lose"}
        env = wrap(lambda: Judging(wrappers.TimeLimit(Script(*word, **ends), 4)), task, **how)
        infos, is_over = [env.reset(seed=0)[1]], False
        while not is_over:
            _, _, terminated, truncated, info = env.step(0)
            infos, is_over = [*infos, info], terminated or truncated
        assert (info["inner_is_success"], info["inner_cost"]) == (True, 5)
        assert not infos[0]["is_success"]
        return info["is_success"], [step for step, it in enumerate(infos) if it["cost"] == 1]

    assert told("!x U a", "", "", "a") == (True, [])
    assert told("!x U a", "", "", "x") == (False, [2])
    assert told("FG a & G !x", "", "", "x") == (False, [2])
    assert told("!x U a", "", "", ends=True) == (False, [1])
    assert told("!x U a", "x", "") == (False, [int(stop)])
    assert told("!x U a", "") == (False, [])


DFA = """HOA: v1 States: 3 Start: 0 AP: 1 "a" Acceptance: 1 Inf(0) --BODY--
State: 0 [!0] 0 [0] 1 State: 1 {0} %s State: 2 [t] 2 --END--"""


@pytest.mark.parametrize(
    ("task", "how", "looks_finite"),
    [
        (DFA % "", {}, True),
        (DFA % "[t] 2", {"guess": "wrapper"}, True),
        (DFA % "", {"kind": "best"}, True),
        (DFA.replace("{0}", "") % "[t] 1", {}, False),
        ("G a & F !a", {}, False),
        ("FG a & GF !a", {"guess": "wrapper"}, False),
    ],
)
def test_a_task_that_accepts_nothing_draws_one_warning(wrap, task, how, looks_finite):
    task = slimaut.Automaton.from_hoa(task) if "HOA" in task else task
    with pytest.warns(slimaut.InputWarning, match="accepts no word") as caught:
        episode(wrap(script("a"), lambda _: task, max_states=4, max_branching=2, **how))
    assert ["DFA" in str(it.message) for it in caught] == [looks_finite]


def test_the_generator_of_the_environment_seeds_tolls_and_tasks(wrap):
    def lengths(seed):
        def make():
            env = Script("a", "")
            env.np_random = np.random.default_rng(seed)
            return env

        def task(rng):
            return ["FG a", "FG !a"][rng.integers(2)]

        env = wrap(make, task, guess="wrapper", max_states=2)
        return [(len(rewards), info["task"]) for rewards, info in map(episode, [env] * 6)]

    assert lengths(1) == lengths(1) != lengths(2)
    assert len(set(lengths(1))) > 2


def test_an_agent_that_must_choose_gets_another_run(wrap):
    how = {"kind": "best", "guess": "wrapper", "training": False, "actions": "multi"}
    env = wrap(script("", "a", "", "b"), "FG a | GF b", **how)
    env.reset(seed=0)
    steps = [env.step(np.array([0, choice]))[-1] for choice in [1, 0, 0, 0]]
    assert [it["slipped"] for it in steps] == [False, True, False, False]
    assert [it["accepting"] for it in steps] == [False, False, False, True]


@pytest.mark.parametrize("guess", ["agent", "wrapper"])
def test_an_episode_is_decided_by_its_labels_or_its_end(wrap, guess):
    def outcome(make, task, **how):
        rewards, info = episode(wrap(make, task, guess=guess, **how))
        return rewards[-1], info["outcome"]

    assert outcome(script("s", "as", "a"), "FG a & G s") == (0, "lost")
    assert outcome(script("a", "b"), "FG a | F b") == (1, "won")
    assert outcome(script("", "a", ends=True), "FG a", at_end="repeat") == (1, "won")
    assert outcome(script("", "a", ends=True), "FG a", at_end="lose") == (0, "lost")


class Monitor(gymnasium.Wrapper):
    """It reports as that of Stable-Baselines3 does."""

    results_writer = None

    def get_episode_rewards(self):
        return []

    def step(self, action):
        *step, info = super().step(action)
        return *step, {**info, "episode": {"r": -1.0, "l": -1, "t": 0.0}} if any(step[2:]) else info


@pytest.mark.parametrize("recorder", [Monitor, wrappers.RecordEpisodeStatistics, None])
@pytest.mark.parametrize("task", ["X X X (left | right)", "G(left | right)"])
def test_a_recorder_inside_reports_the_episodes_of_the_task(wrap, recorder, task):
    make, inside = (
        (lambda: recorder(cart()), None) if recorder else (cart, "RecordEpisodeStatistics")
    )
    env = wrap(make, task, side, at_end="lose", inside=inside)
    for _ in range(3):
        rewards, info = episode(env)
        assert info["episode"]["l"] == len(rewards)
        assert info["episode"]["r"] == pytest.approx(sum(rewards))
        assert ("inner_episode" in info) == task.startswith("G")


def test_nothing_is_reported_without_a_recorder(wrap):
    assert "episode" not in episode(wrap(script("", "a"), "F a"))[1]


def test_a_recorder_inside_counts_only_whole_episodes_of_its_own(wrap):
    lengths = iter([2, 3, 9] * 99)
    env = wrap(
        partial(cart, max_episode_steps=4),
        lambda _: f"X[{next(lengths)}] (left | right)",
        side,
        max_states=12,
        max_branching=1,
        inside="RecordEpisodeStatistics",
    )
    for _ in range(12):
        episode(env)
    assert set(env.env.length_queue) == {4}


def test_observations_may_be_normalised_inside(wrap):
    env = wrap(cart, "X X (left | right)", side, inside="NormalizeObservation")
    assert [episode(env)[1]["outcome"] for _ in range(3)] == ["won"] * 3
    assert env.env.obs_rms.count > 8 and env.reset()[0] in env.observation_space


@pytest.mark.parametrize("mapping", [dict, UserDict, ChainMap, types.MappingProxyType])
def test_labels_may_be_any_mapping(wrap, mapping):
    env = wrap(cart, "F goal & G safe", lambda *_: mapping({"goal": False, "safe": np.True_}))
    assert episode(env, most=3)[0] == [0, 0, 0]
    assert env.step(0)[-1]["outcome"] is None
    with pytest.raises(TypeError, match="label 'goal' is a function"):
        wrap(cart, "F goal", lambda *_: mapping({"goal": lambda: False})).reset()


@pytest.mark.parametrize("guess", ["agent", "wrapper"])
def test_a_termination_that_wins_draws_one_warning(wrap, guess):
    def count(task, **how):
        env = wrap(script("", "a", ends=True), task, guess=guess, **how)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            episode(env), episode(env)
        return sum('at_end="lose"' in str(warning.message) for warning in caught)

    assert [count("FG a"), count("FG a", at_end="repeat"), count("F a"), count("GF !a")] == [
        1,
        0,
        0,
        0,
    ]


@pytest.mark.parametrize(
    "view", [None, ["F goal", "F hole"], lambda task: ["goal" in task, "hole" in task]]
)
def test_tasks_can_be_told_apart(wrap, view):
    pool = ["F goal", "F hole"]
    bounds = {} if isinstance(view, list) else {"max_states": 2, "max_branching": 1}
    env = wrap(cart, lambda rng: pool[rng.integers(2)], side, observe_task=view, **bounds)
    starts = [env.reset(seed=seed) for seed in range(12)]
    tails = {(info["task"], *observation[4:]) for observation, info in starts}
    assert sorted(it[0] for it in tails) == pool
    assert len({it[1:] for it in tails}) == (2 if view else 1)
    assert env.step(0)[-1]["task"] == starts[-1][1]["task"]
    if isinstance(view, list):
        with pytest.raises(slimaut.UsageError, match="'F pit' is not among"):
            env.reset(options={"task": "F pit"})


def test_a_model_tells_any_proposition_and_its_actions(wrap, ford):
    make = partial(ModelEnv, slimaut.Model.from_file("data/cases/ferry.nm"), max_steps=30)
    env = wrap(make, 'F "pier=2"')
    assert any(episode(env, seed=seed)[1]["outcome"] == "won" for seed in range(9))
    with pytest.raises(slimaut.UsageError, match="no label"):
        wrap(make, "F peir")
    env = wrap(partial(ModelEnv, ford), "GF across")
    env.reset(seed=0)
    masks = [env.action_masks().tolist(), env.step(0) and env.action_masks().tolist()]
    assert masks == [[True, True], [True, False]]


@pytest.mark.parametrize(
    ("space", "how", "actions"),
    [
        (spaces.Discrete(4), {}, [99, 8, -1, 0.5, None]),
        (spaces.Discrete(4), {"guess": "wrapper"}, [4, -1]),
        (spaces.Discrete(4), {"actions": "multi"}, [[4, 0], [0, 2], [0, -1], [0]]),
        (spaces.MultiBinary(2), {}, [[0, 2, 0], [0, 0]]),
        (spaces.Box(-1, 1, (2,)), {}, [np.zeros(2, np.float32)]),
    ],
)
def test_an_action_outside_the_space_is_refused(wrap, space, how, actions):
    env = wrap(script("a", actions=space), "FG a", **how)
    env.reset(seed=0)
    for action in actions:
        with pytest.raises(ValueError, match="is not in"):
            env.step(action)
    assert env.step(env.action_space.sample())[-1]["outcome"] is None


@pytest.mark.parametrize("how", [{}, {"actions": "multi"}, {"guess": "wrapper"}])
def test_taxis_mask_fits_the_new_actions(wrap, how):
    [name] = [it for it in gymnasium.registry if it.startswith("Taxi")]
    env = wrap(partial(gymnasium.make, name), "FG a", lambda *_: {"a"}, **how)
    (observation, info), taxi = env.reset(seed=0), gymnasium.make(name).unwrapped
    env.action_space.seed(0)
    for step in range(20):
        assert info["action_mask"].dtype == np.int8
        assert info["action_mask"].tolist() == env.action_masks().tolist()
        action = env.action_space.sample(info["action_mask"] if step % 2 else env.action_masks())
        assert taxi.action_mask(observation[0])[np.ravel(action)[0] % 6]
        observation, *_, info = env.step(action)


@pytest.mark.parametrize("guess", ["agent", "wrapper"])
def test_a_small_image_is_not_left_to_a_network_for_large_ones(wrap, guess):
    def space(shape, **how):
        make = script("a", observations=spaces.Box(0, 255, shape, np.uint8))
        env = wrap(make, "FG a", guess=guess, **how)
        assert env.reset(seed=0)[0] in env.observation_space
        return env.observation_space

    assert space((7, 7, 3))["observation"] == spaces.Box(0, 255, (7, 7, 3), np.int16)
    assert space((3, 20, 84))["observation"].dtype == np.int16
    assert space((36, 36, 3))["observation"].dtype == np.uint8
    assert space((7, 7, 3), observations="dict")["observation"].dtype == np.uint8
    assert space((7, 7, 3), observations="flat").shape == (147 + (3 if guess == "agent" else 4),)


def looks_at(observation, info, env):
    return {"same": np.allclose(env.unwrapped.state, observation)}


def test_labels_can_see_their_own_environment(wrap):
    if wrap.kind == "async":
        with pytest.raises(slimaut.UsageError, match="in this process"):
            wrap(cart, "G same", looks_at)
        return
    env = wrap(cart, "G same", looks_at)
    env = gymnasium.make(env.spec) if wrap.kind == "single" else pickle.loads(pickle.dumps(env))
    assert episode(env, most=5, seed=0)[0] == [0.01] * 5


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ((side, "F a"), {}, "swapped"),
        ((side,), {}, "looks like a label function"),
        ((["F a", "F b"], side), {}, "list of tasks; join them"),
        ((None, side), {}, "a task is a formula"),
        (("F a", {"a": side}), {}, "labels must be a function"),
        (("F a", lambda observation: {"a"}), {}, r"labels\(observation, info\)"),
        (("F a", side), {"at_end": "loose"}, 'at_end cannot be "loose"; there are repeat, lose'),
        (("F a", side), {"guess": "env"}, "there are agent, wrapper"),
        (("F a", side), {"kind": "forgivng"}, "there are forgiving"),
        (("F a", side), {"observations": "box"}, "there are auto"),
        (("F a", side), {"observe_task": True}, "observe_task must be"),
        (("F a", side), {"warmup": 9}, 'warmup needs guess="wrapper"'),
        (("F a", side), {"guess": "wrapper", "warmup": -1}, "warmup must be at least 0"),
        (("F a", side), {"gamma": 1}, "gamma must be above 0 and below 1, not 1"),
        (("F a", side), {"gamma": "0.9"}, "gamma must be a number"),
        (("F a", side), {"progress": 0.5}, "progress needs gamma"),
        (("F a", side), {"progress": -1, "gamma": 0.9}, "progress must be finite and at least 0"),
        (("F a", side), {"inner_weight": np.nan}, "inner_weight must be finite"),
        (("F a", side), {"holding": 0.1}, "need a warmup"),
        (("F a", side), {"guess": "wrapper", "warmup": 9, "holding": 0.5}, "together below 1"),
    ],
)
def test_a_mistake_is_named(wrap, arguments, options, cause):
    with pytest.raises((TypeError, slimaut.UsageError), match=cause):
        wrap(cart, *arguments, **options)


@pytest.mark.parametrize("task", ["tt U a", "FG a | GF(tt U b)"])
@pytest.mark.parametrize("guess", ["agent", "wrapper"])
def test_the_warning_of_a_formula_is_told_once(wrap, task, guess):
    with pytest.warns(slimaut.InputWarning, match="Owl reads the constant") as caught:
        wrap(script("a"), task, guess=guess)
    assert len(caught) == 1


def _limited(word, ends):
    env = Script(*word, ends=ends)
    return env if ends else wrappers.TimeLimit(env, len(word) - 1)


@pytest.mark.parametrize("guess", ["agent", "wrapper"])
@pytest.mark.parametrize("ends", [True, False])
@pytest.mark.parametrize(
    ("task", "word", "outcome", "steps"),
    [
        ("G a", "aaa", "won", 2),
        ("G a", "aab", "lost", 2),
        ("G a", "abaa", "lost", 1),
        ("F b", "abaa", "won", 1),
        ("G(a -> X b)", "baba", "lost", 3),
        ("G(a -> WX b)", "baba", "won", 3),
        ("F(b & last)", "abab", "won", 3),
        (DFA % "", "ba", "won", 1),
        (DFA % "", "baa", "lost", 1),
    ],
)
def test_a_finite_task_is_judged_on_the_episode(wrap, guess, ends, task, word, outcome, steps):
    if "HOA" in task:
        task = pickle.loads(pickle.dumps(slimaut.Automaton.from_hoa(task)))
    env = wrap(partial(_limited, word, ends), task, finite=True, guess=guess)
    env.reset(seed=0)
    for step in range(1, steps + 1):
        _, reward, terminated, _, info = env.step(0)
        assert terminated == (step == steps)
        assert reward == (terminated and outcome == "won")
    assert (info["outcome"], info["is_success"]) == (outcome, outcome == "won")


@pytest.mark.parametrize(
    "how", [{"next": "weak"}, {"finite": True, "at_end": "lose"}, {"finite": True, "next": "soft"}]
)
def test_arguments_that_do_not_go_with_finite_are_refused(wrap, how):
    with pytest.raises(slimaut.UsageError, match="next|at_end"):
        wrap(script("a"), "G a", **how)


def test_finite_automata_that_differ_only_in_their_final_states_are_two_tasks(wrap):
    text = """HOA: v1 Start: 0 AP: 1 "a" Acceptance: 1 Inf(0) --BODY--
    State: 0 [t] 1 State: 1 [0] 2 [!0] 3 State: 2 %s State: 3 %s --END--"""
    tasks = [slimaut.Automaton.from_hoa(text % marks) for marks in [("{0}", ""), ("", "{0}")]]
    env = wrap(script("b", "a", ends=True), tasks[0], finite=True, observe_task=tasks)
    outcomes = []
    for task in tasks:
        env.reset(options={"task": task})
        outcomes.append(env.step(0)[-1]["outcome"])
    assert outcomes == ["won", "lost"]
