"""The `hcimg` command."""

import signal
import sys

from . import native


def main() -> int:
    # Python's handler would only note Ctrl-C for later. An ignored signal stays ignored.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return native.run_command_line(["hcimg", *sys.argv[1:]])
