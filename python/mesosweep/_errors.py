"""The starter's errors and warnings, as Python's."""

from collections.abc import Mapping, Sequence


class MesosweepError(RuntimeError):
    """A command failed. ``code`` names the cause, and does not change between releases."""

    def __init__(self, text: str, code: str = "failed") -> None:
        super().__init__(text)
        self.code = code


class InputError(MesosweepError, ValueError):
    """A parameter or a file was refused."""


class MesosweepWarning(UserWarning):
    """A result may be wrong, or a point has none.

    ``code`` names the cause, and ``points`` holds the labels of the points that it concerns.
    ``values`` holds the numbers behind it, at the first of them.
    """

    def __init__(
        self, text: str, code: str = "uncoded", points: Sequence[str] = (), values: Mapping[str, float] | None = None
    ) -> None:
        super().__init__(text)
        self.code = code
        self.points = list(points)
        self.values = dict(values or {})
