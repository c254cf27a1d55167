"""The jobs that answer a question about automata."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from . import _native, _pictures
from ._arguments import natural, several
from ._automaton import Task, native_task

Word: TypeAlias = list[frozenset[str]]


@dataclass(frozen=True)
class Witness:
    """A Markov chain on which the language has probability 1, and the automaton accepts with less.

    It starts in state 0. Each state has its `labels`, and moves to each of its `successors` with
    equal probability. `prism` and `dot` are the chain as text.
    """

    labels: Word
    successors: list[list[int]]
    prism: str = field(repr=False)
    dot: str = field(repr=False)

    def _repr_svg_(self) -> str | None:
        is_small = sum(map(len, self.successors)) <= _pictures.LARGEST
        return _pictures.svg(self.dot) if is_small else None


class Difference(NamedTuple):
    """A word that tells an automaton from a formula: `prefix`, and then `cycle` for ever."""

    prefix: Word
    cycle: Word
    accepted: bool


@dataclass(frozen=True)
class Check:
    """What `check` found.

    "not-gfm" comes with a `witness`, and "unknown" with a `reason`. `equivalent` is known only with
    `against`, and where it is false there is a `difference`. If a `certificate` was asked for,
    "gfm" comes with that text, or with the `reason` why there is none.
    """

    verdict: Literal["gfm", "not-gfm", "unknown"]
    method: str | None
    engine: str
    reason: str | None
    witness: Witness | None
    equivalent: bool | None
    difference: Difference | None
    # Pickles from before this field lack it, and get the default from the class.
    certificate: str | None = field(default=None, repr=False)

    def __bool__(self) -> bool:
        """Whether it is proved GFM. Otherwise `if check(...)` would take any verdict for a yes."""
        return self.verdict == "gfm"


def check(
    task: Task,
    *,
    against: str | None = None,
    certificate: bool = False,
    methods: Iterable[str] | None = None,
    engine: str = "auto",
    effort: float | None = None,
    seed: int = 0,
    timeout: float | None = None,
) -> Check:
    """Decide whether an automaton, or the translation of a formula, is good for MDPs.

    At a limit the verdict is "unknown", and nothing is raised.

    Args:
        against: Also compare its language with that of this formula.
        certificate: Also write the proof down, for `verify`.
        methods: Use these alone, such as ["sim0", "witness"].
        engine: "auto", "symbolic" or "explicit".
        effort: Give up after this multiple of the usual work. It is 1 unless there is a `timeout`.
    """
    if not isinstance(certificate, bool):
        raise TypeError(f"certificate must be True or False, not {certificate!r}")
    how = {
        "against": against,
        "methods": None if methods is None else several("methods", methods),
        "engine": engine,
        "effort": effort,
        "seed": natural("seed", seed),
        "certificate": certificate,
    }
    found = _native.check(native_task(task), how, timeout)
    found["witness"] = witness_of(found["witness"])
    if found["difference"]:
        prefix, cycle, accepted = found["difference"]
        found["difference"] = Difference(_word(prefix), _word(cycle), accepted)
    return Check(**found)


@dataclass(frozen=True)
class Reach:
    """What `reach` found.

    `matches` tells whether a state satisfies the query, `matching` counts those that do, and `word`
    is a shortest word to one. Where a proof that none does needed only some states of the input,
    `tracked` lists them. The counts are None with `first`, or if a `limit` stopped them.
    """

    states: int | None
    transitions: int | None
    matching: int | None
    depth: int
    word: Word | None
    engine: str
    matches: bool | None = None
    tracked: list[int] | None = None
    limit: str | None = None

    def __setstate__(self, state: dict[str, object]) -> None:
        # A pickle of a release without `matches` has the answer in its other fields.
        had_query = state["matching"] is not None or state["states"] is None
        matches = state["word"] is not None if had_query else None
        self.__dict__.update({"matches": matches, "tracked": None, "limit": None} | state)


def reach(
    task: Task,
    *,
    kind: str = "slim",
    query: str | None = None,
    first: bool = False,
    engine: str = "auto",
    timeout: float | None = None,
) -> Reach:
    """Count and query the states of a construction, without listing them.

    Args:
        query: Such as "S(3) & !B(5) & |S| >= 4", on the two sets of a state.
        first: Answer the query without the counts. This works on far larger automata.
        timeout: If it ends the counts once the query has its answer, that answer is returned.
    """
    found = _native.reach(native_task(task), kind, engine, query, first, timeout)
    if found["word"] is not None:
        found["word"] = _word(found["word"])
    return Reach(**found)


def witness_of(chain: dict[str, Any] | None) -> Witness | None:
    if chain is None:
        return None
    return Witness(_word(chain["labels"]), chain["successors"], chain["prism"], chain["dot"])


def _word(letters: list[list[str]]) -> Word:
    return [frozenset(names) for names in letters]
