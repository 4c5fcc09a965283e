"""Inside a worker with no sandbox: which of a notebook's shell commands may run.

A line such as `!rm -r /data/old` was written for the student's machine, and must not act on the
instructor's. This guards against such accidents. Only the sandbox guards against intent.
"""

from __future__ import annotations

import os
import re
import sys
from pathlib import Path

#: Set for a worker that is in the sandbox, where any command may run.
CONFINED = "MOOLAB_CONFINED"
#: What a notebook needs to lay out its own files.
_HARMLESS = "cat cd copy cp echo ls mkdir move mv printf pwd python python3 rm tar touch unzip"


def may_run(command: str) -> bool:
    """Whether a command only handles files, and only in the submission's own folder."""
    if os.environ.get(CONFINED):
        return True
    own = Path(os.environ["HOME"]).resolve()
    command = command.replace(sys.executable, "python").replace(os.devnull, "null")
    lines = [re.findall(r"""[^\s"'<>=]+""", line) for line in re.split(r"[;&|\n]+", command)]
    return not re.search(r"[$`%]|://|~\w", command) and all(
        words[0] in _HARMLESS.split() and all(Path(w).resolve().is_relative_to(own) for w in words)
        for words in lines
        if words and not words[0].startswith("#") and not words[0].isdigit()
    )
