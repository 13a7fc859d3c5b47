"""Runs the starter, and turns its events into a progress bar, warnings and exceptions."""

import inspect
import json
import logging
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._errors import InputError, MesosweepError, MesosweepWarning

_PACKAGE = Path(__file__).parent
_EXIT_BAD_INPUT = 2
_EXIT_FAILED_POINTS = 3

_log = logging.getLogger("mesosweep")

Event = dict[str, Any]


def find_starter() -> str:
    """Return the starter that the wheel carries, or else the one on PATH."""
    found = shutil.which("starter", path=_PACKAGE) or shutil.which("starter")
    if found is None:
        raise MesosweepError(
            "the program starter was not found: install a wheel of mesosweep, which carries it, "
            "or build it with `go build -o bin/ ./cmd/starter` and put bin on PATH",
            "no-starter",
        )
    return found


@dataclass
class Output:
    """What a command gave."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    folder: Path | None = None
    recording: list[str] = field(default_factory=list)


class _Listener:
    """Collects the events of one command, and shows its progress."""

    def __init__(self, progress: bool) -> None:
        self.output = Output()
        self.notices: list[Event] = []
        self.error: Event | None = None
        self.other_lines: list[str] = []
        self._progress = progress
        self._bar: Any = None

    def listen(self, lines: Iterable[str]) -> None:
        for line in lines:
            if line.startswith('{"'):
                self._handle(json.loads(line))
            else:
                self.other_lines.append(line)  # a crash is reported in plain text

    def _handle(self, event: Event) -> None:
        kind, code = event["event"], event["code"]
        if kind == "progress":
            self._show(event["share"], event["text"])
        elif code == "campaign-delayed":
            _warn([event])  # at once, since the command may not end until the user acts
        elif kind == "warning" or code == "point-failed":
            self.notices.append(event)
        elif kind == "error":
            self.error = event
        else:
            _log.info("%s", event["text"])
            if code == "report":
                self.output.folder = Path(event["path"]).parent
            elif code == "recording":
                self.output.recording.append(event["text"])
                if self._progress:
                    print(event["text"], file=sys.stderr)

    def _show(self, share: float, text: str) -> None:
        if self._progress and self._bar is None:
            self._bar = _new_bar()
        if self._bar is not None:
            self._bar.set_description_str(text, refresh=False)
            self._bar.update(min(share, 1) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _new_bar() -> Any:
    """Return a progress bar, or None without tqdm."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # tqdm says that it draws a plain bar if there are no widgets
            from tqdm.auto import tqdm
    except ImportError:
        return None
    return tqdm(total=1, leave=False, miniters=0, bar_format="{percentage:3.0f}% |{bar}| {desc}")


def execute(arguments: Sequence[str], progress: bool | None) -> Output:
    """Run the starter. If only some points fail, each cause is a warning and the others' rows are returned."""
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    listener = _Listener(progress)
    # The rows go to a file, so that only one pipe has to be kept empty.
    with tempfile.TemporaryFile() as rows:
        with _start([find_starter(), "--events", "--json", *arguments], rows.fileno()) as process:
            assert process.stderr is not None
            try:
                listener.listen(process.stderr)
            except BaseException:
                _stop(process)
                raise
            finally:
                listener.close()
        rows.seek(0)
        text = rows.read()

    status = process.returncode
    if status == 0 or (status == _EXIT_FAILED_POINTS and text):
        listener.output.rows = json.loads(text or b"[]")
    _warn_by_cause(listener.notices)
    if status != 0 and all(row.get("status") == "failed" for row in listener.output.rows):
        raise _error_of(listener, status)
    return listener.output


def _start(command: list[str], stdout: int) -> "subprocess.Popen[str]":
    # In a group of its own the starter gets one interrupt, from us. A second would end it without a checkpoint.
    return subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=stdout,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _stop(process: "subprocess.Popen[str]") -> None:
    """Let the starter save its checkpoints, unless the user interrupts that too."""
    process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGINT))
    try:
        process.communicate()
    finally:
        process.kill()


def _error_of(listener: _Listener, status: int) -> MesosweepError:
    if listener.error is None:
        return MesosweepError(f"the starter ended with status {status}\n{''.join(listener.other_lines[:20])}".strip())
    text = listener.error["text"]
    if failures := [event for event in listener.notices if event["event"] == "error"]:
        text += f": {failures[0]['text']}"
    kind = InputError if status == _EXIT_BAD_INPUT else MesosweepError
    return kind(text, listener.error["code"])


def _warn_by_cause(events: list[Event]) -> None:
    """Give one warning for each cause, however many points have it."""
    present = {(event.get("point"), event["code"]) for event in events}
    causes: dict[tuple[str, str], list[Event]] = {}
    for event in events:
        if (event.get("point"), event.get("cause")) not in present:  # else it only follows from another
            detail = event.get("source", "") if "point" in event else event["text"]
            causes.setdefault((event["code"], detail), []).append(event)
    for group in causes.values():
        _warn(group)


def _warn(events: list[Event]) -> None:
    first = events[0]
    points = list(dict.fromkeys(event["point"] for event in events if "point" in event))
    # Several populations of one point may have the same warning.
    text = " ".join(event["text"] for event in events if event.get("point") == first.get("point"))
    if points:
        others = f" and {len(points) - 1} more" if len(points) > 1 else ""
        text = f"{points[0]}{others}: {text}"
    warnings.warn(MesosweepWarning(text, first["code"], points, first.get("values")), stacklevel=_caller_level())


def _caller_level() -> int:
    """Return the stack level of the user's own line."""
    frame, level = inspect.currentframe(), 0
    while frame is not None and Path(frame.f_code.co_filename).parent == _PACKAGE:
        frame, level = frame.f_back, level + 1
    return level
