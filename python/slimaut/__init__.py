"""Build, check and use good-for-MDPs (GFM) Büchi automata.

>>> import slimaut
>>> automaton = slimaut.build("FG a | GF b")
>>> automaton.state_count
2
>>> slimaut.check(automaton).verdict
'gfm'

Every call that can take long has a `timeout` in seconds, releases the GIL, and stops at Ctrl-C.
`slimaut.gym` has the wrappers for Gymnasium.
"""

from ._automaton import Automaton, Choice, Tables, Task
from ._building import build, build_form, build_many, reduce, translate
from ._comparing import compare
from ._deciding import Check, Difference, Reach, Witness, check, reach
from ._forms import Form
from ._learning import Learned, learn
from ._model import Model, Size
from ._native import VERSION
from ._playing import Played, play, play_many, simulates
from ._policies import Policy, evaluate
from ._solving import Solution, solve
from ._verifying import Verification, verify
from .errors import Error, InputError, InputWarning, InternalError, LimitError, Timeout, UsageError

__version__ = VERSION

__all__ = [
    "Automaton",
    "Check",
    "Choice",
    "Difference",
    "Error",
    "Form",
    "InputError",
    "InputWarning",
    "InternalError",
    "Learned",
    "LimitError",
    "Model",
    "Played",
    "Policy",
    "Reach",
    "Size",
    "Solution",
    "Tables",
    "Task",
    "Timeout",
    "UsageError",
    "Verification",
    "Witness",
    "build",
    "build_form",
    "build_many",
    "check",
    "compare",
    "evaluate",
    "learn",
    "play",
    "play_many",
    "reach",
    "reduce",
    "simulates",
    "solve",
    "translate",
    "verify",
]
