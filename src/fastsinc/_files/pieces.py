"""How a record in a file is cut into pieces that follow its chunks, and fit in memory."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from .._run.tasks import slices
from .datasets import Place

# The usual bytes in a piece of the samples or the results, and the most that whole chunks may take
PIECE, _LARGEST = 16 << 20, 32 << 20
# With fewer samples of each line than this in a piece, its halos take a noticeable time.
_GOOD_LENGTH = 1 << 15


class Grain(NamedTuple):
    """The chunks of an array, and the bytes of its entries."""

    length: int
    channels: tuple[int, ...]
    item_size: int

    @classmethod
    def of(cls, chunks: Sequence[int], axis: int, stop_axis: int, item_size: int) -> "Grain":
        """Describe an array whose axes from `axis` to `stop_axis` run along the signal."""
        along = math.prod(chunks[axis:stop_axis])
        return cls(along, (*chunks[:axis], *chunks[stop_axis:]), item_size)

    def length_for(self, channels: int) -> int:
        """Return the entries of each line in a piece: whole chunks, unless those are huge."""
        row = channels * self.item_size
        if self.length * row > _LARGEST:
            return max(_LARGEST // row, 1)
        return max(round(PIECE / row / self.length), 1) * self.length


def batches_of(
    shape: Sequence[int], grains: Sequence[Grain], channel_size: int, least_size: int
) -> list[Place]:
    """Cut channels of this shape into batches of whole chunks, of up to _LARGEST bytes each.

    One channel takes `channel_size` bytes in a good piece, and `least_size` in the shortest. Chunks
    are cut only if even the shortest piece of them is too large, since each cut decodes them again.
    """
    extents = [
        min(max(each), n) for n, *each in zip(shape, *(g.channels for g in grains), strict=True)
    ]
    for axis in range(len(shape)):
        cuts = math.ceil(math.prod(extents) * least_size / _LARGEST)
        extents[axis] = math.ceil(extents[axis] / cuts)
    for axis in reversed(range(len(shape))):
        times = max(_LARGEST // (math.prod(extents) * channel_size), 1)
        extents[axis] = min(extents[axis] * times, shape[axis])
    return list(itertools.product(*map(slices, shape, extents)))


def good_length(length: int, grain: Grain) -> int:
    return min(length, max(_GOOD_LENGTH, grain.length))
