"""The command line."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from relgate.cli.parser import parse_command_line
from relgate.errors import ERROR, explained
from relgate.outputs.console import Console

# The collector would walk every defect again and again, and find nothing to free.
_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000
atexit.register(gc.freeze)  # and so would its last rounds, as Python shuts down


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. The exit code is 0 pass, 1 blocked, 3 inconclusive, or 2 on any error."""
    console, usual = Console(), gc.get_threshold()
    # The matrices are tiny, and starting a pool of threads for them costs a quarter of a run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        call = parse_command_line(sys.argv[1:] if argv is None else argv)
        code: int = import_module(f"relgate.cli.commands.{call.command}").run(call, console)
    except SystemExit as done:  # --help and --version
        return ERROR if done.code else 0
    except KeyboardInterrupt:
        console.error("interrupted; there is no verdict")
        return ERROR
    except Exception as error:
        # Python would exit with 1, which a pipeline reads as a blocked release.
        console.error(explained(error, "stopped the run; there is no verdict"))
        return ERROR
    finally:
        if argv is not None:  # or else the process is ending, and this would set off a round
            gc.set_threshold(*usual)
    return code
