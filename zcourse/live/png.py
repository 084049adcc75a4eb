"""A quick PNG writer. Encoding, not drawing, is the largest cost of a live frame."""

import struct

import numpy as np
from numpy.typing import NDArray

try:
    from isal.isal_zlib import compress, crc32
except ImportError:  # there is none for Windows on Arm, and zlib is only slower
    from zlib import compress, crc32


def encode(rgba: NDArray[np.uint8]) -> bytes:
    """Encode pixels with no row filter: a plot is mostly flat colour, and gains little from one."""
    height, width, _ = rgba.shape
    rows = np.empty((height, 1 + 4 * width), np.uint8)
    rows[:, 0] = 0
    rows[:, 1:] = rgba.reshape(height, -1)
    header = struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0)
    chunks = (b"IHDR" + header, b"IDAT" + compress(rows.data, 1), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", crc32(chunk))
        for chunk in chunks
    )
