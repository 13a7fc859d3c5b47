"""Theory, simulations, sweeps and fits of finite spiking networks.

Each function runs the command of the same name, and its keywords are that command's flags:
``sweep(kj=[5, 10], mu_ext=20)`` is ``starter sweep --kj 5,10 --mu-ext 20``.
"""

from ._commands import compare, fit, run, simulate, sweep, theory
from ._errors import InputError, MesosweepError, MesosweepWarning
from ._options import Options
from ._results import Fit, Results, open
from ._version import __version__

__all__ = [
    "Fit",
    "InputError",
    "MesosweepError",
    "MesosweepWarning",
    "Options",
    "Results",
    "__version__",
    "compare",
    "fit",
    "open",
    "run",
    "simulate",
    "sweep",
    "theory",
]
