"""Automata in the forms that other tools take."""

from __future__ import annotations

from dataclasses import dataclass, field

from . import _native, _pictures
from ._arguments import natural
from ._automaton import Automaton, Choice, Names


@dataclass(frozen=True, eq=False)
class Form:
    """An automaton for another tool, from `build_form`. Its initial state is `initial`.

    `epsilon_edges` has the targets of the ε-edges of each state that has any. `accepting_states` is
    `None` unless the marks are on states. `hoa` and `dot` are its texts.
    """

    state_count: int
    initial: int
    propositions: list[str]
    epsilon_edges: dict[int, list[int]]
    accepting_states: list[int] | None
    hoa: str = field(repr=False)
    dot: str = field(repr=False)
    _letter_edges: Automaton = field(repr=False)

    def edges(self, state: int, names: Names) -> list[Choice]:
        """The edges of `state` where these names hold. Beside ε-edges there is at most one."""
        found = self._letter_edges._native.edges(natural("state", state), _native.holding(names))
        return [Choice(*edge) for edge in found]

    def _repr_svg_(self) -> str | None:
        is_small = max(self.state_count, self._letter_edges.edge_count) <= _pictures.LARGEST
        return _pictures.svg(self.dot) if is_small else None
