"""Simulation games."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, overload

from . import _native
from ._arguments import natural, several
from ._automaton import Task, native_task
from ._deciding import Witness, witness_of

Opponents: TypeAlias = Task | tuple[Task, Task | None]


@dataclass(frozen=True)
class Played:
    """What `play` found.

    The `method` is "part" if the spoiler wins even on the words of a small Markov chain,
    "abstraction" if a game that allows her more has settled it, and else "whole". On the
    `witness` her language has probability 1, and the duplicator accepts with less. She may win
    without one.
    """

    simulates: bool
    method: Literal["part", "abstraction", "whole"]
    engine: str
    witness: Witness | None

    def __bool__(self) -> bool:
        return self.simulates


def simulates(
    duplicator: Task,
    spoiler: Task,
    *,
    game: str = "sim0",
    spoiler_kind: str | None = None,
    engine: str = "auto",
    timeout: float | None = None,
) -> bool:
    """Whether the duplicator's automaton wins a simulation game against the spoiler's.

    Args:
        game: "direct", "delayed", "sim0", "sim1", "sim2", or "gaec:L" for claims of L edges.
        spoiler_kind: Play against this construction of the spoiler's automaton.
    """
    rules = {"game": game, "spoiler_kind": spoiler_kind, "engine": engine, "seed": 0}
    players = native_task(duplicator), native_task(spoiler)
    [found] = _native.play_many([players], rules | {"evidence": False}, timeout)
    if isinstance(found, Exception):
        raise found
    return bool(found["simulates"])


def play(
    duplicator: Task,
    spoiler: Task | None = None,
    *,
    game: str = "sim0",
    spoiler_kind: str | None = None,
    engine: str = "auto",
    seed: int = 0,
    timeout: float | None = None,
) -> Played:
    """As `simulates`, and tell how the game was won.

    With no `spoiler`, the duplicator plays against his own construction, by default "slim".
    """
    rules = {"game": game, "spoiler_kind": spoiler_kind, "engine": engine, "seed": seed}
    return play_many([(duplicator, spoiler)], return_exceptions=False, timeout=timeout, **rules)[0]


@overload
def play_many(
    games: Iterable[Opponents], *, return_exceptions: Literal[False] = False, **options: Any
) -> list[Played]: ...
@overload
def play_many(
    games: Iterable[Opponents], *, return_exceptions: bool, **options: Any
) -> list[Played] | list[Played | Exception]: ...
def play_many(
    games: Iterable[Opponents], *, return_exceptions: bool = False, **options: Any
) -> list[Played] | list[Played | Exception]:
    """`play` for each duplicator, or pair of a duplicator and a spoiler, on all cores.

    The `timeout` is for each game. The first one that fails raises its exception, unless
    `return_exceptions` puts that in the place of its result.
    """
    defaults = play.__kwdefaults__ or {}
    if unknown := sorted(options.keys() - defaults.keys()):
        raise TypeError(f"play_many() got an unexpected keyword argument {unknown[0]!r}")
    rules = {**defaults, **options, "evidence": True}
    rules["seed"] = natural("seed", rules["seed"])
    pairs = (it if isinstance(it, tuple) else (it, None) for it in several("games", games))
    natives = [
        (native_task(his), None if hers is None else native_task(hers)) for his, hers in pairs
    ]
    results = _native.play_many(natives, rules, rules["timeout"])
    for result in results:
        if isinstance(result, Exception) and not return_exceptions:
            raise result
    return [it if isinstance(it, Exception) else _played(it) for it in results]


def _played(found: dict[str, Any]) -> Played:
    found["witness"] = witness_of(found["witness"])
    return Played(**found)
