"""The command line: `arguments` declares the flags, `commands` does the work, and `output` writes the rows."""

import atexit
import gc
import re
import sys
from collections.abc import Sequence

from hailchi.cli.arguments import build_parser
from hailchi.cli.commands import serve
from hailchi.cli.output import check_outputs, tell
from hailchi.errors import InputError
from hailchi.tables.paths import expanded

# Python would search all that the libraries hold for garbage several times. A command ends before that can pay.
GARBAGE_EVERY, GARBAGE_IN_A_COMMAND = 20_000, 500_000


def main(argv: Sequence[str] | None = None) -> int:
    # argparse takes -96.7,33.1 for a flag, unless it has a space in it.
    words = [
        f" {word}" if re.match(r"-\d[\d.]*°?[,:]", word) else word for word in (sys.argv[1:] if argv is None else argv)
    ]
    arguments = build_parser().parse_args(words)
    gc.set_threshold(GARBAGE_EVERY if arguments.run is serve else GARBAGE_IN_A_COMMAND)
    atexit.register(gc.freeze)
    try:
        if getattr(arguments, "files", None):
            arguments.files = expanded(arguments.files)
        check_outputs(arguments)
        return arguments.run(arguments) or 0
    except InputError as error:
        tell(f"hailchi: {error}")
        return 2
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        return 0
    except KeyboardInterrupt:
        return 130
