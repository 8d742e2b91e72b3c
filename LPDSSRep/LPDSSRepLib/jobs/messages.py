"""What Slicer and its workers say to each other: one marked line of text for each message.

Messages are pickles. They pass only through the private pipes of our own child process, and never reach a file.
"""

from __future__ import annotations

import base64
import pickle
import zlib
from typing import Any

# Tells messages from whatever the launcher or a library prints.
MARK = b"@lpdssrep@"


def encode(message: Any) -> bytes:
    return MARK + base64.b64encode(zlib.compress(pickle.dumps(message), 1)) + b"\n"


def decode(line: bytes) -> Any:
    """The message in a line, or None if the line is other output."""
    _, mark, content = line.partition(MARK)
    return pickle.loads(zlib.decompress(base64.b64decode(content))) if mark else None
