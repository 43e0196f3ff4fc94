"""The stored form of a variance profile. Stored profiles must stay readable: add formats, change none.

Format 1 is a header (format, steps, first day's ordinal) and then, deflated, the rises of the profile
in units of 1/steps and the days between its points, each as 16-bit numbers with low bytes first.
"""

import struct
import zlib
from datetime import date

import numpy as np
from numpy.typing import NDArray

from stadf.model.night import Profile

MOST_BYTES = 1500
_HEADER = struct.Struct("<BHI")
# The coarser grid still rounds by less than 1e-4; only windows of many years need it.
_GRIDS = (10_000, 5_120)


def pack_profile(ordinals: NDArray[np.int64], eta: NDArray[np.float64]) -> bytes:
    for steps in _GRIDS:
        levels = np.rint(eta * steps)
        numbers = np.concatenate((levels[1:] - levels[:-1], ordinals[1:] - ordinals[:-1])).astype("<u2")
        planes = numbers.view(np.uint8).reshape(-1, 2).T.tobytes()
        deflate = zlib.compressobj(wbits=-9, memLevel=5, strategy=zlib.Z_RLE)
        packed = _HEADER.pack(1, steps, int(ordinals[0])) + deflate.compress(planes) + deflate.flush()
        if len(packed) <= MOST_BYTES:
            break
    return packed


def unpack_profile(packed: bytes) -> Profile:
    _, steps, first = _HEADER.unpack_from(packed)
    low, high = np.frombuffer(zlib.decompress(packed[_HEADER.size :], -15), np.uint8).reshape(2, -1)
    rises, strides = (low + 256 * high.astype(np.int64)).reshape(2, -1)
    offsets = np.concatenate(([0], np.cumsum(strides))).astype("timedelta64[D]")
    eta = np.concatenate(([0], np.cumsum(rises))) / steps
    return Profile(np.datetime64(date.fromordinal(first)) + offsets, eta)
