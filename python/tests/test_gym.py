import copy
import pickle
import typing
import warnings
from collections import defaultdict

import gymnasium
import numpy as np
import pytest
import slimaut
from environments import Script, side
from gymnasium import spaces
from gymnasium.utils.env_checker import check_env, data_equivalence
from slimaut.gym import LTLWrapper, ModelEnv, VectorLTLWrapper

pytestmark = pytest.mark.filterwarnings("ignore:.*WARN")


def play(env, actions):
    env.reset(seed=0)
    steps = [env.step(action) for action in actions]
    return [(round(reward, 9), ended, info["outcome"]) for _, reward, ended, _, info in steps]


@pytest.mark.parametrize("name", ["CartPole-v1", "Pendulum-v1"])
@pytest.mark.parametrize("task", ["GF left & GF right", "FG right"])
@pytest.mark.parametrize("reward", ["discounted", "terminal"])
@pytest.mark.parametrize("guess", ["agent", "wrapper"])
def test_it_passes_gymnasiums_check(name, task, reward, guess):
    env = LTLWrapper(gymnasium.make(name), task, side, reward=reward, guess=guess)
    with warnings.catch_warnings(record=True):
        warnings.simplefilter("always")
        check_env(env, skip_render_check=True)
    assert (env.action_space == env.env.action_space) == (guess == "wrapper" or task != "FG right")


SPACES = [
    spaces.Discrete(3, start=-1),
    spaces.MultiDiscrete([2, 3]),
    spaces.MultiDiscrete([[2, 3], [2, 2]]),
    spaces.MultiBinary(2),
    spaces.Box(-2, 2, (2,)),
    spaces.Box(0, 1, (2, 2)),
    spaces.Box(0, 255, (2,), np.uint8),
    spaces.Dict({"position": spaces.Discrete(2)}),
    spaces.Tuple([spaces.Discrete(2)]),
]


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize(
    "how",
    [
        {},
        {"guess": "wrapper"},
        {"guess": "wrapper", "observations": "flat", "observe_task": ["G a", "FG a | GF b"]},
        {"observations": "dict", "observe_task": ["FG a | GF b"]},
        {"observe_task": lambda task: [0.5, len(task)]},
    ],
)
def test_every_space_grows(space, how):
    inner = Script("a", observations=space, actions=copy.deepcopy(space))
    env = LTLWrapper(inner, "FG a | GF b", **how)
    env.action_space.seed(0)
    assert env.reset(seed=0)[0] in env.observation_space
    for _ in range(30):
        observation, *_, info = env.step(env.action_space.sample(env.action_masks()))
        assert observation in env.observation_space
        assert all(it.next_observation in env.observation_space for it in env.replay())
        assert any(data_equivalence(it.next_observation, observation) for it in env.replay())
    assert info["accepting"], "some action makes the guess"


def test_the_first_label_is_read():
    assert play(LTLWrapper(Script("a", ""), "a"), [0]) == [(1, True, "won")]
    assert play(LTLWrapper(Script("", "a"), "a"), [0]) == [(0, True, "lost")]
    assert LTLWrapper(Script("", "a"), "a").reset()[1]["outcome"] == "lost"
    assert play(LTLWrapper(Script("", "a"), "a & FG a"), [0]) == [(0, True, "lost")]


def test_accepting_edges_pay_and_discount():
    env = LTLWrapper(Script("", "a", "bc"), "GF a", zeta=0.9)
    assert play(env, [0, 0, 0]) == [(0.1, False, None), (0, False, None), (0, False, None)]
    info = env.step(0)[-1]
    assert (info["discount"], info["inner_reward"], info["labels"]) == (0.9, 7, {"a"})


def test_the_terminal_reward_ends_one_in_so_many():
    env, lengths = LTLWrapper(Script("a"), "G a", reward="terminal", zeta=0.75), []
    for seed in range(400):
        env.reset(seed=seed)
        lengths.append(next(length for length in range(1, 999) if env.step(0)[1:3] == (1, True)))
    assert np.mean(lengths) == pytest.approx(4, abs=0.6)


def test_a_decided_episode_may_go_on():
    env = LTLWrapper(Script("", "a", ""), "F a", stop_when_decided=False)
    assert play(env, [0, 0])[1] == (0.01, False, "won")
    env = LTLWrapper(Script("a", "", "a"), "G a", stop_when_decided=False)
    assert play(env, [0, 0]) == [(0, False, "lost")] * 2


@pytest.mark.parametrize(
    ("task", "at_end", "outcome"),
    [
        ("FG a", "repeat", "won"),
        ("GF !a", "repeat", "lost"),
        ("FG a", "lose", "lost"),
        ("F a", "lose", "won"),
    ],
)
def test_the_end_of_the_inner_episode_decides(task, at_end, outcome):
    env = LTLWrapper(Script("", "a", ends=True), task, at_end=at_end)
    assert play(env, [0]) == [(outcome == "won", True, outcome)]


def test_choice_0_waits_and_stands_in():
    env = LTLWrapper(Script("a", "a", "", "a"), "FG a", kind="slim", actions="multi")
    assert env.action_space == spaces.MultiDiscrete([2, 2])
    assert play(env, [(1, 0)] * 8) == [(0, False, None)] * 8
    env.reset()
    assert env.action_masks().tolist() == [True, True, True, False]
    assert play(env, [(0, 1), (0, 1)])[-1] == (0, True, "lost")
    zeros = LTLWrapper(Script("a", "", actions=spaces.Box(-1, 1)), "FG a", kind="best")
    assert play(zeros, [np.zeros(2, np.float32)] * 4) == [(0, False, None)] * 4


def test_replay_has_the_real_step_among_the_others():
    env = LTLWrapper(Script("", "b"), "F(a & F b)")
    before, _ = env.reset(seed=1)
    after, *_ = env.step(1)
    real, luckier = sorted(env.replay(), key=lambda it: it.reward)
    assert [real.observation.tolist(), real.next_observation.tolist()] == [[*before], [*after]]
    assert (luckier.action, luckier.reward, luckier.terminated) == (1, 1, True)


def test_replay_has_the_shaping_and_the_mix_of_each_state():
    how = {"gamma": 0.99, "progress": 1, "inner_weight": 1}
    env = LTLWrapper(Script("", "a"), "F(a & F b)", **how)
    env.reset(seed=1)
    assert env.step(1)[1] == pytest.approx(7.495)
    assert sorted(it.reward for it in env.replay()) == pytest.approx([6.995, 7.495])


def test_setting_the_generator_seeds_the_tolls_at_once():
    env = LTLWrapper(Script("a", ""), "FG a", guess="wrapper")

    def length(seed):
        env.reset()
        env.np_random = np.random.default_rng(seed)
        steps = next(step for step in range(999) if env.step(0)[2])
        assert env.np_random.random() == np.random.default_rng(seed).random()
        return steps

    lengths = [*map(length, range(6))]
    assert lengths == [*map(length, range(6))] and len(set(lengths)) > 2


@pytest.mark.parametrize("name", ["compute_reward", "compute_terminated"])
def test_hindsight_replay_does_not_get_the_environments_own_goal(name):
    inner = Script("a")
    outer = gymnasium.Wrapper(LTLWrapper(gymnasium.Wrapper(inner), "G a"))
    assert not outer.has_wrapper_attr(name)
    setattr(inner, name, lambda *_: 0.0)
    with pytest.raises(slimaut.UsageError, match=f"{name} .* knows nothing of the task"):
        outer.get_wrapper_attr(name)(None, None, {})
    setattr(outer.env, name, lambda: "the user's")
    assert outer.get_wrapper_attr(name)() == "the user's"


def test_tasks_change_within_bounds():
    pool = ["F a", "FG a", "F(a & X a)"]
    env = LTLWrapper(Script("a"), lambda rng: rng.choice(pool), max_states=4, max_branching=2)
    drawn = [(env.reset(seed=seed), env.automaton.name)[1] for seed in [*range(20), 0]]
    assert set(drawn) == set(pool) and drawn[0] == drawn[-1]
    assert env.reset(options={"task": "G a"})[0] in env.observation_space
    assert env.automaton.name == "G a"
    with pytest.raises(slimaut.UsageError, match="needs max_states=7"):
        env.reset(options={"task": "X[5] a"})
    with pytest.raises(slimaut.UsageError, match="need max_states"):
        LTLWrapper(Script("a"), lambda rng: "F a")


@pytest.mark.parametrize("steps", [5, 2500])
def test_a_proposition_that_never_holds_draws_one_warning(steps):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        env = LTLWrapper(Script("a", "g"), "GF a & GF goal")
        play(env, [0] * steps)
        assert len(caught) == (steps > 1000)
        env.close()
    [message] = [str(warning.message) for warning in caught]
    assert "reads 'goal'" in message and "given ['a', 'g']" in message


def test_an_automaton_that_is_not_gfm_draws_a_warning():
    with pytest.warns(slimaut.InputWarning, match="not good for MDPs"):
        LTLWrapper(Script("a"), slimaut.Automaton.from_file("data/examples/guess-next.hoa"))


@pytest.mark.parametrize("how", [{}, {"guess": "wrapper", "warmup": 50}])
def test_a_copy_goes_on_alike(forgiveness, how):
    env = LTLWrapper(ModelEnv(forgiveness), 'FG x | GF "place=3"', **how)
    play(env, [0] * 3)
    copies = [env, copy.deepcopy(env), pickle.loads(pickle.dumps(env))]
    walks = [[repr(it.step(0)[:3]) for _ in range(99)] for it in copies]
    assert walks[0] == walks[1] == walks[2] and walks[0][0] != walks[0][-1]


def test_a_model_is_an_environment(ford):
    env = ModelEnv(ford, max_steps=2)
    check_env(env, skip_render_check=True)
    arrivals = [(env.reset(seed=seed), env.step(0))[1][-1]["labels"] for seed in range(400)]
    assert arrivals.count({"across"}) == pytest.approx(380, abs=15)
    assert (env.action_masks().tolist(), env.step(1)[3]) == ([True, False], True)
    with pytest.raises(slimaut.UsageError, match="no label"):
        LTLWrapper(env, "F acros")


@pytest.mark.parametrize("mode", ["sync", "async"])
@pytest.mark.parametrize("task", ["G left", "FG right", "GF left & GF right", "FG left | GF right"])
@pytest.mark.parametrize(("guess", "warmup"), [("agent", 0), ("wrapper", 60)])
def test_a_vector_steps_as_its_environments_would_alone(mode, task, guess, warmup):
    how = {"at_end": "repeat", "guess": guess, "warmup": warmup, "zeta": 0.75}

    def single():
        return LTLWrapper(gymnasium.make("CartPole-v1", max_episode_steps=15), task, side, **how)

    alone = gymnasium.vector.SyncVectorEnv([single] * 3)
    inner = gymnasium.make_vec("CartPole-v1", 3, mode, max_episode_steps=15)
    together = VectorLTLWrapper(inner, task, side, **{**how, "warmup": 3 * how["warmup"]})
    assert np.array_equal(alone.reset(seed=4)[0], together.reset(seed=4)[0])
    alone.action_space.seed(0)
    for _ in range(120):
        actions = alone.action_space.sample()
        expected, got = alone.step(actions), together.step(actions)
        assert all(map(np.array_equal, expected[:4], got[:4]))
        assert np.array_equal(expected[4]["automaton_state"], got[4]["automaton_state"])
        assert np.array_equal(alone.call("action_masks"), together.action_masks())
    together.close()


class Told(gymnasium.vector.VectorWrapper):
    """It has a `reset` of its own, and one value in `info` for all members."""

    def reset(self, **arguments):
        batch, infos = super().reset(**arguments)
        return batch, {**infos, "round": 3}


@pytest.mark.parametrize("inside", [lambda it: it, Told])
def test_a_member_in_this_process_takes_no_unseen_step(inside):
    def lake():
        return gymnasium.make("FrozenLake-v1")

    task, down = ("F g", lambda state, _: {"g": state == 1}), np.array([1, 1])
    alone = gymnasium.vector.SyncVectorEnv([lambda: LTLWrapper(lake(), *task)] * 2)
    together = VectorLTLWrapper(inside(gymnasium.vector.SyncVectorEnv([lake] * 2)), *task)
    alone.reset(seed=3), together.reset(seed=3)
    steps = [(alone.step(down)[:4], together.step(down)[:4]) for _ in range(200)]
    assert all(data_equivalence(*pair) for pair in steps)
    assert sum(got[1].sum() for _, got in steps) > 10


def test_a_vector_takes_any_keys_in_info():
    class Shelves(gymnasium.Wrapper):
        def reset(self, **arguments):
            return self.env.reset(**arguments)[0], {"stock": {1: 3, (2, 2): 4}, 5: 6, "_own": 7}

    def labels(observation, info):
        assert info == {"stock": {1: 3, (2, 2): 4}, 5: 6, "_own": 7, "round": 3}
        return {"a"}

    inner = Told(gymnasium.make_vec("CartPole-v1", 2, "sync", wrappers=[Shelves]))
    assert VectorLTLWrapper(inner, "G a", labels).reset()[1]["stock"][1].tolist() == [3, 3]


@pytest.mark.parametrize("seeds", [(4, 5), range(4, 6), [4, 5]])
def test_a_vector_takes_any_sequence_of_seeds(seeds):
    inner = gymnasium.make_vec("CartPole-v1", 2, "sync")
    env = VectorLTLWrapper(
        inner, lambda rng: f"X[{rng.integers(9)}] left", side, max_states=12, max_branching=1
    )
    assert data_equivalence(env.reset(seed=4), env.reset(seed=seeds))


def test_a_vector_that_cannot_reset_one_alone_is_told_so():
    inner = gymnasium.make_vec("CartPole-v1", 2, "vector_entry_point")
    with pytest.raises(slimaut.UsageError, match="stop_when_decided=False"):
        VectorLTLWrapper(inner, "G left", side)
    with pytest.raises(slimaut.UsageError, match='guess="agent"'):
        VectorLTLWrapper(inner, "FG left", side, guess="wrapper", stop_when_decided=False)
    env = VectorLTLWrapper(inner, "G(left | right)", side, stop_when_decided=False)
    env.reset(seed=0)
    assert env.step(np.array([0, 1]))[1] == pytest.approx([0.01, 0.01])


def test_q_learning_reaches_the_optimum_on_forgiveness(forgiveness):
    env = LTLWrapper(ModelEnv(forgiveness, max_steps=200), "FG x | GF y")
    rng, q = np.random.default_rng(0), defaultdict(lambda: np.ones(env.action_space.n))
    tries = defaultdict(int)
    for episode in range(1500):
        observation, trail, is_over = env.reset(seed=episode)[0], [], False
        while not is_over:
            key = tuple(observation)
            action = rng.integers(env.action_space.n) if rng.random() < 0.1 else q[key].argmax()
            observation, reward, terminated, truncated, info = env.step(action)
            trail.append((key, action, reward, 0.999 * info["discount"], tuple(observation)))
            is_over = terminated or truncated
        for key, action, reward, discount, after in reversed(trail):
            tries[key, action] += 1
            rate = max(0.02, tries[key, action] ** -0.5)
            q[key][action] += rate * (reward + discount * q[after].max() - q[key][action])
    policy = env.policy(lambda observation: q[tuple(observation)].argmax())
    assert slimaut.evaluate(forgiveness, env.automaton, policy, own_run=True) == 1


def test_a_copy_whose_labels_look_at_the_original_draws_a_warning():
    inner = gymnasium.make("CartPole-v1")
    env = LTLWrapper(inner, "G left", lambda *_: {"left": inner.unwrapped.state[0] < 9})
    env.reset(seed=0)
    with pytest.warns(slimaut.InputWarning, match=r"labels\(observation, info, env\)"):
        gymnasium.make(env.spec).reset(seed=0)
    gymnasium.make(LTLWrapper(inner, "G left", side).spec).reset(seed=0)


def test_a_monitor_inside_that_writes_a_file_draws_a_warning():
    inner = gymnasium.Wrapper(Script("a"))
    inner.results_writer = object()
    with pytest.warns(slimaut.InputWarning, match="make_vec_env.lambda"):
        LTLWrapper(inner, "G a")


def test_the_wrong_kind_of_environment_is_named():
    single, vector = Script("a"), gymnasium.make_vec("CartPole-v1", 2)
    for wrapper, env, cause in [
        (LTLWrapper, vector, "needs VectorLTLWrapper"),
        (VectorLTLWrapper, single, "needs LTLWrapper"),
        (LTLWrapper, "CartPole-v1", "first argument must be"),
    ]:
        with pytest.raises(TypeError, match=cause):
            wrapper(env, "G a")


def test_a_vector_wrapper_of_the_users_is_told_of_an_early_end():
    class Counting(gymnasium.vector.VectorWrapper):
        def reset(self, *, seed=None, options=None):
            masks.append(options and options["reset_mask"].tolist())
            return super().reset(seed=seed, options=options)

    masks = []
    inner = gymnasium.vector.SyncVectorEnv([lambda: Script("", "a"), lambda: Script("")])
    recorder = gymnasium.wrappers.vector.RecordEpisodeStatistics(Counting(inner))
    env = VectorLTLWrapper(recorder, "F a")
    env.reset(seed=0)
    assert [env.step(np.zeros(2, int))[1].tolist() for _ in range(3)] == [[1, 0], [0, 0], [1, 0]]
    assert (masks, recorder.episode_lengths.tolist()) == ([None, [True, False]], [1, 3])


def test_the_wrapper_guesses_rightly_for_an_automaton_that_is_not_gfm():
    guesser = slimaut.Automaton.from_file("data/examples/guess-next.hoa")
    coin = slimaut.Model.from_file("data/models/coin.prism")
    env = LTLWrapper(ModelEnv(coin), guesser, guess="wrapper")
    assert env.action_space == env.env.action_space
    assert slimaut.evaluate(coin, guesser, env.policy(lambda _: 0), own_run=True) == 1


def test_drawn_tasks_need_no_choices_unless_they_say_so():
    env = LTLWrapper(Script("a"), lambda _: "FG a | FG b", guess="wrapper", max_states=4)
    assert (env.action_space, env.reset()[0].shape) == (spaces.Discrete(2), (9,))
    with pytest.raises(slimaut.UsageError, match="needs max_branching=2"):
        env.reset(options={"task": "FG a | GF b"})


@pytest.mark.parametrize("gamma", [0.9, 0.999, 0.9999])
def test_a_constant_discount_takes_the_gamble_of_the_manual(gamma):
    def worth(word, factor):
        env, total, weight = LTLWrapper(Script(*word), "GF a"), 0, 1
        env.reset()
        for _ in range(3000):
            _, reward, _, _, info = env.step(0)
            total, weight = total + weight * reward, weight * factor(info["discount"])
        return total

    def loop_and_gamble(factor):
        return worth(["", "a", "", "", ""], factor), 0.3 * worth("a", factor)

    loop, gamble = loop_and_gamble(lambda _: gamma)
    assert loop < gamble
    assert loop_and_gamble(lambda own: own) == pytest.approx((1, 0.3), abs=0.01)
    # The terminal reward earns, on average, what is discounted by both.
    assert loop_and_gamble(lambda own: 0.999 * own) == pytest.approx((0.67, 0.27), abs=0.005)


@pytest.mark.parametrize("gamma", [0.9, 0.99, 0.999])
def test_with_gamma_no_gamble_beats_a_sure_win(gamma):
    def worth(*word):
        env = LTLWrapper(Script(*word), "F h | FG o", guess="wrapper", gamma=gamma)
        env.reset()
        _, reward, is_over, *_ = env.step(0)
        return reward if is_over else reward + gamma * env.step(0)[1] / (1 - gamma)

    assert [worth("", "h"), worth("", "o", "o")] == pytest.approx([0.01 / (1 - gamma)] * 2)


@pytest.mark.parametrize("wrapper", [LTLWrapper, VectorLTLWrapper])
def test_a_type_checker_knows_the_words_of_each_option(wrapper):
    hints = typing.get_type_hints(wrapper.__init__)
    assert hints["at_end"] == typing.Literal["repeat", "lose"]
    assert not {str, str | None} & {hints[name] for name in hints.keys() - {"task"}}
