"""Q-learning on a model."""

from dataclasses import dataclass, field

from . import _native
from ._arguments import finite_reading, natural, natural_or_none
from ._automaton import Task
from ._model import Model, native_pair
from ._policies import Policy


@dataclass(frozen=True)
class Learned:
    """What `learn` found.

    `probability` is that with which the run that `policy` picks accepts, computed on the model.
    Where it is below the `optimum`, `hint` names the setting that is the likely cause. `curve` has
    the episodes and the probability at each checkpoint.
    """

    probability: float
    optimum: float
    hint: str | None
    kind: str
    steps: int
    curve: list[tuple[int, float]] = field(repr=False)
    policy: Policy = field(repr=False)


def learn(
    model: Model,
    task: Task,
    *,
    kind: str | None = None,
    forgiving: bool = False,
    finite: bool = False,
    end: str | None = None,
    next: str | None = None,
    episodes: int | None = None,
    episode_length: int | None = None,
    reward: str | None = None,
    zeta: float | None = None,
    alpha: float | None = None,
    explore: float | None = None,
    discount: float | None = None,
    plain: bool = False,
    seed: int = 0,
    checkpoints: int = 1,
    timeout: float | None = None,
) -> Learned:
    """Learn a policy by tabular Q-learning, with the model as the simulator.

    The settings are the flags of `slimaut learn`, and None is the default there. The result depends
    only on them and the `seed`. The policy is evaluated `checkpoints` times.
    """
    how = {
        "kind": kind,
        "finite": finite_reading(finite, end, next),
        "forgiving": bool(forgiving),
        "episodes": natural_or_none("episodes", episodes),
        "episode_length": natural_or_none("episode_length", episode_length),
        "reward": reward,
        "zeta": zeta,
        "alpha": alpha,
        "explore": explore,
        "discount": discount,
        "plain": bool(plain),
        "seed": natural("seed", seed),
        "checkpoints": natural("checkpoints", checkpoints, 1),
    }
    found = _native.learn(*native_pair(model, task), how, timeout)
    # If a task accepts nothing, its run ends while the first state is drawn.
    decisions = found["policy"] or [
        ((it, 0), (min(model.actions(it)), None)) for it in model.initial
    ]
    return Learned(**{**found, "policy": Policy(decisions)})
