"""The jobs that give automata."""

from collections.abc import Iterable
from typing import Any, Literal, TypeAlias, overload

from . import _native
from ._arguments import finite_reading, natural_or_none, several
from ._automaton import Automaton, Task, native_task
from ._forms import Form

Exclusive: TypeAlias = Iterable[str] | Iterable[Iterable[str]]


def build(
    task: Task,
    *,
    kind: str = "best",
    max_branching: int | None = None,
    max_states: int | None = None,
    forgiving: bool = False,
    limit_deterministic: bool = False,
    finite: bool = False,
    end: str | None = None,
    next: str | None = None,
    letters: str | None = None,
    exclusive: Exclusive = (),
    timeout: float | None = None,
) -> Automaton:
    """Build an automaton that is good for MDPs, from a formula or from any automaton.

    Args:
        kind: "best" is the smallest that can be vouched for. "slim", "cautious" and "sldba" are
            the paper's constructions.
        max_branching: The most choices on one letter; at least 2.
        max_states: Raise `LimitError` rather than give more states.
        forgiving: Give a run whose guess fails another chance, which helps a learner.
        limit_deterministic: Leave no choice after an accepting edge.
        finite: The task is on finite traces (LTLf), and holds on a path if some non-empty prefix
            satisfies it. The result is the minimal deterministic automaton of those paths.
        end: With `finite`, only the prefix up to the first step in which this holds is judged.
        next: With `finite`, whether a bare `X` is "strong", as by default, or "weak".
        letters: Only letters that satisfy this Boolean formula occur. Stepping on another is an
            error.
        exclusive: At most one of these names holds at a time. It may be a list of such lists.
    """
    shape = kind, max_branching, max_states, forgiving, limit_deterministic
    recipe = _recipe(*shape, finite, end, next, letters, exclusive)
    return Automaton(_native.build(native_task(task), recipe, timeout))


def build_form(
    task: Task,
    *,
    epsilon_edges: str | None = None,
    state_based: bool = False,
    complete: bool = False,
    **options: Any,
) -> Form:
    """`build`, with its options, in a form that another tool takes.

    Args:
        epsilon_edges: Make it limit-deterministic with ε-edges as its only choices, written as
            "rabinizer" or "mungojerrie" does.
        state_based: Put the marks on states.
        complete: Add a rejecting sink, so that every letter has an edge.
    """
    recipe, timeout = _options_of_build("build_form", options)
    shape = epsilon_edges, bool(state_based), bool(complete)
    record, native = _native.build_form(native_task(task), recipe, shape, timeout)
    edges = Automaton(native)
    return Form(edges.state_count, propositions=edges.propositions, _letter_edges=edges, **record)


@overload
def build_many(
    tasks: Iterable[Task], *, return_exceptions: Literal[False] = False, **options: Any
) -> list[Automaton]: ...
@overload
def build_many(
    tasks: Iterable[Task], *, return_exceptions: bool, **options: Any
) -> list[Automaton] | list[Automaton | Exception]: ...
def build_many(
    tasks: Iterable[Task], *, return_exceptions: bool = False, **options: Any
) -> list[Automaton] | list[Automaton | Exception]:
    """`build` for each task, on all cores, with its options. The `timeout` is for each task.

    The first task that fails raises its exception, unless `return_exceptions` puts that in the
    place of its automaton.
    """
    recipe, timeout = _options_of_build("build_many", options)
    natives = [native_task(task) for task in several("tasks", tasks)]
    results = _native.build_many(natives, recipe, timeout)
    for result in results:
        if isinstance(result, Exception) and not return_exceptions:
            raise result
    return [it if isinstance(it, Exception) else Automaton(it) for it in results]


def translate(
    formula: str,
    *,
    letters: str | None = None,
    exclusive: Exclusive = (),
    timeout: float | None = None,
) -> Automaton:
    """Translate LTL to a small Büchi automaton, which need not be good for MDPs."""
    return Automaton(_native.translate(formula, _alphabet(letters, exclusive), timeout))


def reduce(task: Task, *, timeout: float | None = None) -> Automaton:
    """Shrink an automaton by simulation. One that is good for MDPs stays so."""
    return Automaton(_native.reduce(native_task(task), timeout))


def _options_of_build(caller: str, options: dict[str, Any]) -> tuple[dict[str, Any], float | None]:
    """The recipe and the timeout."""
    defaults = build.__kwdefaults__ or {}
    if unknown := sorted(options.keys() - defaults.keys()):
        raise TypeError(f"{caller}() got an unexpected keyword argument {unknown[0]!r}")
    options = {**defaults, **options}
    timeout = options.pop("timeout")
    return _recipe(**options), timeout


def _recipe(
    kind: str,
    max_branching: int | None,
    max_states: int | None,
    forgiving: bool,
    limit_deterministic: bool,
    finite: bool,
    end: str | None,
    next: str | None,
    letters: str | None,
    exclusive: Exclusive,
) -> dict[str, Any]:
    return {
        "kind": kind,
        "max_branching": natural_or_none("max_branching", max_branching),
        "max_states": natural_or_none("max_states", max_states),
        "forgiving": bool(forgiving),
        "limit_deterministic": bool(limit_deterministic),
        "finite": finite_reading(finite, end, next),
        "alphabet": _alphabet(letters, exclusive),
    }


def _alphabet(letters: str | None, exclusive: Exclusive) -> tuple[str | None, list[list[str]]]:
    if not isinstance(letters, str | None):
        raise TypeError(f"letters must be a Boolean formula such as '!(a & b)', not {letters!r}")
    items = several("exclusive", exclusive)
    names = [item for item in items if isinstance(item, str)]
    if len(names) == len(items):
        return letters, [names] if names else []
    return letters, [several("each group of exclusive", group) for group in items]
