"""Büchi automata, and stepping through them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from . import _native, _pictures
from ._arguments import several
from .errors import UsageError

# The command starts faster without NumPy.
if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Names: TypeAlias = Iterable[str] | Mapping[str, object]
"""The names that hold, as a collection or as a mapping to truth values."""


class Choice(NamedTuple):
    """An edge that the letter at hand allows."""

    target: int
    accepting: bool


class Tables(NamedTuple):
    """An automaton as arrays. There is one more state than it has: the sink, which is lost.

    `next`, `accepting` and `mask` are indexed by state, letter and choice. Where `mask` is false,
    the entry repeats choice 0, or leads to the sink if there is no edge. From a state that is
    `won`, choice 0 accepts every word. A state that is `lost` accepts none.
    """

    next: NDArray[np.int32]
    accepting: NDArray[np.bool_]
    mask: NDArray[np.bool_]
    won: NDArray[np.bool_]
    lost: NDArray[np.bool_]


class Automaton:
    """A Büchi automaton with acceptance on its edges. It never changes, and can be pickled.

    Get one from `build`, `translate`, `Automaton.from_hoa` or `Automaton.from_file`.
    """

    def __init__(self, native: _native.Automaton) -> None:
        if not isinstance(native, _native.Automaton):
            raise TypeError("use slimaut.build, Automaton.from_hoa or Automaton.from_file")
        self._native = native

    @staticmethod
    def from_hoa(
        text: str | bytes, *, remove_epsilon: bool = False, timeout: float | None = None
    ) -> Automaton:
        """Read one automaton in HOA or BA. `remove_epsilon` removes a translator's ε-edges."""
        data = text.encode() if isinstance(text, str) else text
        return _only(_native.read_automata(None, data, remove_epsilon, timeout), "the text")

    @staticmethod
    def from_file(
        path: str | PathLike[str], *, remove_epsilon: bool = False, timeout: float | None = None
    ) -> Automaton:
        """Read a file that has one automaton."""
        return _only(_native.read_automata(path, b"", remove_epsilon, timeout), str(path))

    @staticmethod
    def read_all(
        path: str | PathLike[str], *, remove_epsilon: bool = False, timeout: float | None = None
    ) -> list[Automaton]:
        """Read every automaton of a file."""
        return [Automaton(it) for it in _native.read_automata(path, b"", remove_epsilon, timeout)]

    @property
    def name(self) -> str | None:
        """Its name in HOA, or its formula."""
        return self._native.name

    @property
    def propositions(self) -> list[str]:
        """The names of its propositions."""
        return self._native.propositions

    @property
    def initial(self) -> int:
        """Its initial state. If it was read with several, or none, this one is added for them."""
        return self._native.initial

    @property
    def state_count(self) -> int:
        """The number of states, which are numbered from 0."""
        return self._native.state_count

    @property
    def edge_count(self) -> int:
        """The number of edges."""
        return self._native.edge_count

    @property
    def branching(self) -> int:
        """The most choices on one letter; 1 if it is deterministic."""
        return self._native.branching

    @property
    def deterministic(self) -> bool:
        """Whether it has no choice, not even of its initial state."""
        return self._native.shape()[0]

    @property
    def limit_deterministic(self) -> bool:
        """Whether no choice can follow an accepting edge."""
        return self._native.shape()[1]

    @property
    def gfm_reason(self) -> str | None:
        """Why it is good for MDPs, if `build` has made it so."""
        reason: str | None = self._native.notes["gfm_reason"]
        return reason

    def choices(self, state: int, names: Names) -> list[Choice]:
        """The edges of `state` where these names hold. One that waits comes first.

        Names that are not among its propositions play no part.
        """
        return [Choice(*edge) for edge in self._native.choices(state, names)]

    def tables(self, letters: Iterable[Names]) -> Tables:
        """Its steps on these letters as NumPy arrays, for vectorised or compiled environments."""
        listed = several("letters", letters)
        targets, (accepting, mask, won, lost) = self._native.tables(listed)
        shape = (len(won), len(listed), self.branching)
        return Tables(
            targets.reshape(shape), accepting.reshape(shape), mask.reshape(shape), won, lost
        )

    def to_hoa(self, *, state_based: bool = False) -> str:
        """Its text in the HOA format. `state_based` puts the marks on states, which may add some.

        The text has the same infinite words. For `finite=True`, keep the file that was read.
        """
        return self._native.to_hoa(state_based)

    def to_dot(self, *, state_based: bool = False) -> str:
        """Its text for Graphviz."""
        return self._native.to_dot(state_based)

    def _repr_svg_(self) -> str | None:
        is_small = max(self.state_count, self.edge_count) <= _pictures.LARGEST
        return _pictures.svg(self.to_dot()) if is_small else None

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Automaton{name}: states={self.state_count}, edges={self.edge_count}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Automaton) and self.__getstate__()[:2] == other.__getstate__()[:2]

    def __hash__(self) -> int:
        return hash((self.name, self.state_count))

    def __getstate__(self) -> tuple[Any, ...]:
        return self.to_hoa(), self._native.notes, self._native.marks

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._native = _native.Automaton.restore(*state)

    def __deepcopy__(self, memo: object) -> Automaton:
        return self


Task: TypeAlias = str | Automaton
"""An LTL formula, or an automaton."""


def native_task(task: Task) -> str | _native.Automaton:
    if isinstance(task, Automaton):
        return task._native
    if not isinstance(task, str):
        raise TypeError(f"expected a formula as a string, or an Automaton, not {task!r}")
    return task


def _only(automata: list[_native.Automaton], place: str) -> Automaton:
    if len(automata) != 1:
        advice = "; Automaton.read_all reads a file of several" if automata else ""
        raise UsageError(f"{place} has {len(automata)} automata, not one{advice}")
    return Automaton(automata[0])
