"""The command line, for those who installed a wheel: `mesosweep sweep ...` is `starter sweep ...`."""

import os
import signal
import subprocess
import sys

from ._errors import MesosweepError
from ._process import find_starter


def main() -> None:
    try:
        command = [find_starter(), *sys.argv[1:]]
    except MesosweepError as error:
        sys.exit(str(error))
    if sys.platform == "win32":
        # Windows cannot replace a process. Ctrl-C reaches the starter too, which needs time for its checkpoint.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
