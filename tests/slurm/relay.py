"""Passes a worker's frames on, and holds its job at a known point while its heart beats.

Usage: relay.py KIND FOLDER. After each frame of that kind, it waits for the file FOLDER/go.
"""

import re
import struct
import sys
import time
from pathlib import Path

HEAD = struct.Struct("II")
HEADER = Path(__file__).resolve().parents[2] / "server/jobs/frame.h"
KINDS = re.findall(r"^ +FRAME_(\w+)", HEADER.read_text(), re.MULTILINE)


def send(kind, payload=b""):
    sys.stdout.buffer.write(HEAD.pack(kind, len(payload)) + payload)
    sys.stdout.buffer.flush()


while head := sys.stdin.buffer.read(HEAD.size):
    kind, size = HEAD.unpack(head)
    send(kind, sys.stdin.buffer.read(size))
    while KINDS[kind] == sys.argv[1] and not Path(sys.argv[2], "go").exists():
        time.sleep(0.5)
        send(KINDS.index("HEARTBEAT"))
