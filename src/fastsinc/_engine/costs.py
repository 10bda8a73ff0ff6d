"""Which algorithm makes a sum on the grid, or at a rational rate, soonest. It is decided only here.

Each cost counts the steps of an algorithm, and prices them by the table in `unit_costs.py`.
"""

import functools
import itertools
import math
from typing import Any, Literal, NamedTuple

from .._core.fft.transform import fast_length, largest_radix
from .._core.simd.matmul import single_lanes, vector_lanes
from .._core.toeplitz.plan import direct_toeplitz_length
from . import unit_costs as unit

# A block of overlap-save has so many leaves of the tree, and the outer two give no results.
BLOCK_LEAVES = 8
_SHORTEST_BLOCK, _LONGEST_BLOCK = 512, 8192
# Past this length an FFT's lanes are far too large for the second cache.
_LONGEST_FFT = 1 << 15
# One FFT for a whole line needs work arrays and tables of several times its size. So a line is at
# most this long where other algorithms serve, and tables are kept up to so many complex entries.
LONGEST_LINE, LARGEST_KEPT = 1 << 17, 1 << 21
# Matrices of so many complex entries have left the second cache, and the third.
_MEDIUM, _LARGE = 8000, 315_000
# With fewer samples and results than this, only a periodic job gains what the choice costs.
FEW_SAMPLES = 5000
# The arithmetic of matrices gets dearer as the vectors get narrower.
_NARROWNESS = 4 / vector_lanes


class Algorithm(NamedTuple):
    """Near fields and FIR filters are applied as "matrices", or by FFTs of overlapping "blocks".

    "lines" needs no tree, since each whole line is one FFT.
    """

    name: Literal["matrices", "blocks", "lines"]
    # The samples of an FFT, and those of them that precede its first result
    length: int = 0
    lead: int = 0
    # Whether each line in turn is spread over the lanes, and does not have one to itself
    is_spread: bool = False


MATRICES = Algorithm("matrices")


def coarse(length: int) -> int:
    """Its four leading bits. Lengths that vary then find their choice in the cache."""
    spare = max(length.bit_length() - 4, 0)
    return length >> spare << spare


def coarse_above(length: int) -> int:
    """The same, rounded up."""
    return -coarse(-length)


def has_single_fft(is_single: bool) -> bool:
    """Without vectors, floats would be no faster than doubles."""
    return is_single and single_lanes > vector_lanes


@functools.lru_cache(maxsize=1024)
def _passes(length: int) -> float:
    """An FFT's cost for each vector of samples; infinite if no radix serves one of the primes."""
    cost, rest = unit.FFT_LEVEL * math.log2(length), length // (length & -length)
    for prime in range(3, largest_radix + 1, 2):
        while rest % prime == 0:
            rest //= prime
            if prime > 7:
                cost += unit.FFT_PRIME_PASS + unit.FFT_PRIME_STEP * prime
                cost -= unit.FFT_LEVEL * math.log2(prime)
        if rest == 1:
            return cost
    return math.inf


def _transforms(blocks: int, length: int, is_single: bool) -> float:
    """So many FFTs, with the moving of their samples. Empty lanes cost as much as full ones."""
    batches = -(-blocks // (single_lanes if is_single else vector_lanes))
    each = _passes(length) + unit.FFT_MOVING + unit.FFT_CACHE_MISSES * length / 1000
    return batches * (unit.FFT_BATCH + length * each)


def _matrix(rows: int, columns: int, is_real: int = 0) -> float:
    """Real numbers take half as many FFTs of the columns, and of the rows."""
    down, along = (-(-each >> is_real) for each in (columns, rows))
    return _transforms(down, 2 * rows, False) + _transforms(along, 2 * columns, False)


def complex_entries(length: int) -> tuple[int, int]:
    """Those of the DFT that a real line takes, and how many of its frequencies are needed."""
    return (length, length // 2 + 1) if length % 2 else (length // 2, length // 2)


@functools.lru_cache(maxsize=256)
def four_steps(length: int) -> tuple[float, int, int]:
    """The cost of a real line's FFT that is spread over the lanes, and its matrix's shape."""
    entries, frequencies = complex_entries(length)
    least = entries + frequencies - 1
    rows = 1 << least.bit_length() // 2
    columns = fast_length(-(-least // rows))
    choices = [(unit.SPREAD_BLUESTEIN_FACTOR * _matrix(rows, columns), rows, columns)]
    if _passes(entries) < math.inf:
        divisors = (each for each in range(math.isqrt(entries), 0, -1) if entries % each == 0)
        for rows in itertools.islice(divisors, 4):
            choices.append((_matrix(rows, entries // rows, length % 2), rows, entries // rows))
    cost, rows, columns = min(choices)
    factor = unit.SPREAD_FACTOR + unit.SPREAD_MEDIUM_FACTOR * min(rows * columns / _MEDIUM, 1)
    factor += unit.SPREAD_LARGE_FACTOR * min(rows * columns / _LARGE, 1)
    factor += unit.SPREAD_UNKEPT_FACTOR * (rows * columns > LARGEST_KEPT)
    return (cost + unit.SPREAD_SAMPLE * length) * factor + unit.SPREAD_CHANNEL, rows, columns


def _far_field(blocks: int, lines: int, samples: int, is_single: bool) -> float:
    """The trees of overlap-save, for so many samples and results in all."""
    if is_single:
        work = blocks * unit.FAR_BLOCK_SINGLE + samples * unit.FAR_SAMPLE_SINGLE
    else:
        work = blocks * unit.FAR_BLOCK + samples * unit.FAR_SAMPLE
    return (work + lines * unit.FAR_CHANNEL) * _NARROWNESS + unit.FAR_CALL


def _powers_of_two(least: int, most: int) -> list[int]:
    return [1 << level for level in range((least - 1).bit_length(), most.bit_length())]


class GridShape(NamedTuple):
    """What the cost of a Toeplitz sum depends on."""

    # A line's samples, with any padding that it stores, and its results
    length: int
    entries: int
    lines: int
    # How many different delays the lines have
    delays: int
    # That of a local kernel; 0 for one that needs the FMM
    radius: int
    is_periodic: bool
    is_single: bool
    # The longest block that may be used, and whether whole lines may be
    longest_block: int
    allows_lines: bool
    # Whether many lines lie side by side in memory
    is_interleaved: bool
    # Whether the delay is one that the next call is unlikely to have, so that its plan counts too
    is_new: bool

    def _by_matrices(self) -> float:
        length, entries, lines, delays, radius, is_periodic, is_single, *_ = self
        if radius:
            return (
                lines * entries * (unit.FILTER_RESULT + unit.FILTER_RADIUS * radius * _NARROWNESS)
            )
        if length <= direct_toeplitz_length and not is_periodic:
            entry = unit.DENSE_SHARED_ENTRY if lines >= 4 * delays else unit.DENSE_OWN_ENTRY
            each = unit.DENSE_RESULT + entry * length * _NARROWNESS
            return lines * entries * each + unit.DENSE_DELAY * (delays - 1)
        each = entries * unit.TREE_RESULT + length * unit.TREE_SAMPLE
        each += length * unit.TREE_PERIODIC_SAMPLE * is_periodic
        each *= unit.TREE_SINGLE_FACTOR if is_single else 1
        each += unit.TREE_CHANNEL + unit.TREE_PERIODIC_CHANNEL * is_periodic
        return (lines * each + unit.TREE_DELAY * (delays - 1) + unit.TREE_CALL) * _NARROWNESS

    def _by_blocks(self, size: int, lead: int) -> float:
        length, entries, lines, delays, radius, is_periodic, is_single, *_ = self
        blocks = -(-entries // (size - 2 * lead)) * (lines // delays)
        total = 2 * delays * _transforms(blocks, size, is_single)
        total += lines * (unit.BLOCKS_RESULT * entries + unit.BLOCKS_END_SAMPLE * size)
        total += unit.BLOCKS_CALL
        if delays > 1 or self.is_new:
            kernel = 0 if radius else unit.BLOCKS_KERNEL_SAMPLE * size + unit.BLOCKS_KERNEL
            total += delays * (_transforms(1, size, is_single) + kernel)
        if radius:
            return total
        total += unit.FAR_PERIODIC_CHANNEL * lines * is_periodic * _NARROWNESS
        samples = lines * (entries + length * (1 + is_periodic))
        return total + _far_field(blocks * delays, lines, samples, is_single)

    def _by_lines(self, size: int, is_spread: bool) -> float:
        length, entries, lines, delays, _, is_periodic, is_single, *_ = self
        if is_spread:
            transforms = lines * four_steps(size)[0]
        else:
            transforms = _transforms(lines, size, is_single)
        total = 2 * transforms + lines * (unit.WHOLE_RESULT * entries + unit.WHOLE_CHANNEL)
        kernel = unit.WHOLE_KERNEL_SAMPLE * size + unit.WHOLE_KERNEL
        kernel += unit.WHOLE_PERIODIC_SAMPLE * length * is_periodic * (1 + length % 2)
        if delays > 1:
            return total + transforms + lines * kernel
        # The plan serves one length alone, so a call often has to make it.
        plan = kernel + unit.WHOLE_PLAN_SAMPLE * size + unit.WHOLE_PLAN
        return total + plan / 2 * (not is_periodic)

    def _lines(self) -> list[Algorithm]:
        """Zeros follow a line, unless it is periodic and the FFT takes its own length."""
        least = self.length + self.entries - 1
        own = [self.length] * (self.is_periodic and self.length % 2 == 0)
        if not self.allows_lines or min([least, *own]) > _LONGEST_FFT:
            return []
        # A matrix whose sides are multiples of four fills the lanes.
        sizes = (False, fast_length(least)), (True, 16 * fast_length(-(-least // 16)))
        return [
            Algorithm("lines", size, 0, is_spread)
            for is_spread, padded in sizes
            for size in (padded, *own)
            if size <= _LONGEST_FFT and _passes(size) < math.inf
        ]

    def costs(self) -> dict[Algorithm, float]:
        # All but whole lines must transpose interleaved channels.
        staging = unit.TRANSPOSING * self.lines * (self.length + self.entries) * self.is_interleaved
        costs, radius = {MATRICES: self._by_matrices() + staging}, self.radius
        longest = min(self.longest_block, max(_LONGEST_BLOCK, 8 * radius), _LONGEST_FFT)
        for size in _powers_of_two(max(_SHORTEST_BLOCK, 3 * radius), longest):
            lead = radius + -radius % 8 if radius else size // BLOCK_LEAVES
            costs[Algorithm("blocks", size, lead)] = self._by_blocks(size, lead) + staging
        return costs | {each: self._by_lines(each.length, each.is_spread) for each in self._lines()}


def _are_fast(*lengths: int) -> bool:
    return all(each <= _LONGEST_FFT and fast_length(each) == each for each in lengths)


class PeriodShape(NamedTuple):
    """What the cost of taking whole lines to another length depends on."""

    length: int
    entries: int
    lines: int
    is_single: bool

    def costs(self) -> dict[Algorithm, float]:
        length, entries, lines, is_single = self
        moving = unit.RATE_WHOLE_SAMPLE * lines * (length + entries)
        spread = lines * (four_steps(length)[0] + four_steps(entries)[0])
        costs = {Algorithm("lines", length, 0, True): spread + moving}
        sizes = [each << each % 2 for each in (length, entries)]
        if max(sizes) <= _LONGEST_FFT:
            cost = unit.RATE_WHOLE_FACTOR * sum(
                _transforms(lines, each, is_single) for each in sizes
            )
            costs |= {Algorithm("lines", length): cost + moving} if cost < math.inf else {}
        return costs


class RateShape(NamedTuple):
    """What the cost of a sum at a rational rate depends on."""

    length: int
    lines: int
    # The samples and outputs of a period, in lowest terms
    period: int
    outputs: int
    # That of a local kernel, in samples; 0 for one that needs the FMM
    radius: int
    is_single: bool
    # The multiply-adds that polyphase matrices take for each sample; infinite if there are none
    multiply_adds: float
    is_octave: bool
    longest_block: int
    # The samples that one FFT would have to span; 0 if whole lines may not be used
    line_length: int
    # Whether a local kernel counts in steps of the outputs, so that samples are spread over those
    is_decimation: bool = False

    def _by_matrices(self) -> float:
        length, lines, period, outputs, radius, *_ = self
        ratio = outputs / period
        if self.multiply_adds < math.inf:
            each = unit.POLYPHASE_ENTRY * self.multiply_adds
            each += unit.POLYPHASE_SAMPLE + unit.POLYPHASE_RESULT * ratio
            channel = length * each + unit.POLYPHASE_CHANNEL
            return (lines * channel + unit.POLYPHASE_CALL) * _NARROWNESS
        taps = radius * min(ratio, 1 / ratio)
        if self.is_decimation:
            # The samples within each quarter of an output's step are spread together.
            spreading = unit.DECIMATION_TAP * taps * length * min(4 * ratio, 1)
            channel = unit.DECIMATION_SAMPLE * length + spreading + unit.DECIMATION_CHANNEL
            return (lines * channel + unit.POINTS_CALL) * _NARROWNESS
        # Each output is then a point, whose weights the lines share.
        own = unit.POINTS_SAMPLE + unit.POINTS_RESULT * ratio + unit.POINTS_TAP * taps
        shared = unit.POINTS_SHARED_SAMPLE + unit.POINTS_SHARED_RESULT * ratio
        shared += unit.POINTS_SHARED_TAP * taps
        return (length * (own * lines + shared) + unit.POINTS_CALL) * _NARROWNESS

    def _by_blocks(self, size: int, lead: int) -> float:
        length, lines, period, outputs, radius, is_single, *_ = self
        blocks, count = -(-length // (size - 2 * lead)) * lines, size * outputs // period
        sizes = [min(size, count)] * 2 if self.is_octave and not radius else [size, count]
        transforms = sum(_transforms(blocks, each, is_single) for each in sizes)
        samples = lines * (length + length * outputs // period)
        total = unit.RATE_BLOCKS_FACTOR * transforms
        total += unit.RATE_BLOCKS_SAMPLE * samples + unit.RATE_BLOCKS_CALL
        if radius:
            return total
        return total + _far_field(blocks, lines, samples, is_single)

    def _blocks(self) -> list[Algorithm]:
        """Blocks and their leads are whole periods, and a leaf has an even number of signs."""
        period, outputs, radius = self.period, self.outputs, self.radius
        lead = radius + -radius % period
        least = 2 if radius else BLOCK_LEAVES * (1 + (period | outputs) % 2)
        choices = []
        for repeats in _powers_of_two(least, min(self.longest_block, _LONGEST_FFT) // period):
            size = repeats * period
            is_long = repeats * max(period, outputs) >= _SHORTEST_BLOCK and size >= 3 * lead
            if is_long and _are_fast(size, repeats * outputs):
                choices.append(Algorithm("blocks", size, lead or size // BLOCK_LEAVES))
        return choices

    def costs(self) -> dict[Algorithm, float]:
        costs = {MATRICES: self._by_matrices()}
        costs |= {each: self._by_blocks(each.length, each.lead) for each in self._blocks()}
        if not self.line_length:
            return costs
        repeats = -(-self.line_length // self.period)
        if self.radius:
            repeats = fast_length(repeats)
        else:
            # A tree must add each line's periodic images.
            images = unit.RATE_PERIODIC_CHANNEL * self.lines + unit.RATE_PERIODIC_CALL
            costs = {each: cost + images for each, cost in costs.items()}
        sizes = repeats * self.period, repeats * self.outputs
        if self.radius and max(sizes) > LONGEST_LINE:
            return costs
        return costs | PeriodShape(*sizes, self.lines, self.is_single).costs()


@functools.lru_cache(maxsize=256)
def cheapest(kind: type[GridShape | RateShape | PeriodShape], fields: tuple[Any, ...]) -> Algorithm:
    """For the fields of a shape, which a short call would notice being made."""
    costs = kind(*fields).costs()
    return min(costs, key=costs.__getitem__)


def cheapest_for_one_line(length: int) -> Algorithm:
    """Among those whose plans serve a line of doubles of any length."""
    return cheapest(GridShape, (length, length, 1, 1, 0, False, False, length, *[False] * 3))
