"""Which algorithm makes a sum on the grid, or at a rational rate, soonest. It is decided only here.

The costs are in nanoseconds with AVX2, and only their ratios matter. They are fitted to the times
that `benchmarks/limits/crossovers.py` measures.
"""

import functools
import itertools
import math
from typing import Any, Literal, NamedTuple

from .._core.fft.transform import fast_length, largest_radix
from .._core.simd.matmul import single_lanes, vector_lanes
from .._core.toeplitz.plan import direct_toeplitz_length

# A block of overlap-save has so many leaves of the tree, and the outer two give no results.
BLOCK_LEAVES = 8
_SHORTEST_BLOCK, _LONGEST_BLOCK = 512, 8192
# Past this length an FFT's lanes are far too large for the second cache.
_LONGEST_FFT = 1 << 15
# One FFT for a whole line needs work arrays and tables of several times its size. So a line is at
# most this long where other algorithms serve, and tables are kept up to so many complex entries.
LONGEST_LINE, LARGEST_KEPT = 1 << 17, 1 << 21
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
    cost, rest = 0.33 * math.log2(length), length // (length & -length)
    for prime in range(3, largest_radix + 1, 2):
        while rest % prime == 0:
            rest //= prime
            cost += (0.11 * prime + 0.9 - 0.33 * math.log2(prime)) * (prime > 7)
        if rest == 1:
            return cost
    return math.inf


def _transforms(blocks: int, length: int, is_single: bool) -> float:
    """So many FFTs, with the moving of their samples. Empty lanes cost as much as full ones."""
    batches = -(-blocks // (single_lanes if is_single else vector_lanes))
    return batches * (19 + length * (_passes(length) + 0.31 + length / 19000))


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
    choices = [(2.2 * _matrix(rows, columns), rows, columns)]
    if _passes(entries) < math.inf:
        divisors = (each for each in range(math.isqrt(entries), 0, -1) if entries % each == 0)
        for rows in itertools.islice(divisors, 4):
            choices.append((_matrix(rows, entries // rows, length % 2), rows, entries // rows))
    cost, rows, columns = min(choices)
    # A large matrix leaves the caches, and the largest need their tables made for each call.
    factor = 1.2 + min(rows * columns / (1 << 19), 0.6) + 0.8 * (rows * columns > LARGEST_KEPT)
    return (cost + 0.5 * length) * factor + 70, rows, columns


def _far_field(blocks: int, lines: int, samples: int, is_single: bool) -> float:
    """The trees of overlap-save, for so many samples and results in all."""
    each = blocks * (420 if is_single else 1600) + samples * (0.87 if is_single else 0.98)
    return (each + lines * 1400) * _NARROWNESS + 6600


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
            return lines * entries * (1.3 + 0.085 * radius * _NARROWNESS)
        if length <= direct_toeplitz_length and not is_periodic:
            each = 0.035 if lines >= 4 * delays else 0.057
            return lines * entries * (2 + each * length * _NARROWNESS) + 990 * (delays - 1)
        each = (entries * 8.8 + length * (2.1 + 1.7 * is_periodic)) * (0.62 if is_single else 1)
        each += 390 + 12000 * is_periodic
        return (lines * each + 3100 * (delays - 1) + 3800) * _NARROWNESS

    def _by_blocks(self, size: int, lead: int) -> float:
        length, entries, lines, delays, radius, is_periodic, is_single, *_ = self
        blocks = -(-entries // (size - 2 * lead)) * (lines // delays)
        total = 2 * delays * _transforms(blocks, size, is_single) + 0.36 * lines * entries + 1500
        if delays > 1 or self.is_new:
            total += delays * (_transforms(1, size, is_single) + (7.3 * size + 4500) * (not radius))
        if radius:
            return total
        samples = lines * (entries + length * (1 + is_periodic) + 8000 * is_periodic)
        return total + _far_field(blocks * delays, lines, samples, is_single)

    def _by_lines(self, size: int, is_spread: bool) -> float:
        length, entries, lines, delays, _, is_periodic, is_single, *_ = self
        if is_spread:
            transforms = lines * four_steps(size)[0]
        else:
            transforms = _transforms(lines, size, is_single)
        total = 2 * transforms + lines * (0.32 * entries + 19)
        kernel = 1.8 * size + 5.2 * length * is_periodic * (1 + length % 2) + 860
        if delays > 1:
            return total + transforms + lines * kernel
        # The plan serves one length alone, so a call often has to make it.
        return total + (kernel + 10 * size + 30_000) / 2 * (not is_periodic)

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
        staging = 1.5 * self.lines * (self.length + self.entries) * self.is_interleaved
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
        moving = 0.33 * lines * (length + entries)
        spread = lines * (four_steps(length)[0] + four_steps(entries)[0])
        costs = {Algorithm("lines", length, 0, True): spread + moving}
        sizes = [each << each % 2 for each in (length, entries)]
        if max(sizes) <= _LONGEST_FFT:
            cost = 1.2 * sum(_transforms(lines, each, is_single) for each in sizes)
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

    def _by_matrices(self) -> float:
        length, lines, period, outputs, radius, *_ = self
        ratio = outputs / period
        if self.multiply_adds < math.inf:
            each = length * (0.045 * self.multiply_adds + 2.5 + 1.7 * ratio)
            return (lines * (each + 640) + 3100) * _NARROWNESS
        # Each output is then a point, whose weights the lines share.
        taps = 0.049 * radius * min(ratio, 1 / ratio)
        each = (17 + 7.5 * ratio + taps) * lines + 3.1 + 9.6 * ratio + 3 * taps
        return (length * each + 3300) * _NARROWNESS

    def _by_blocks(self, size: int, lead: int) -> float:
        length, lines, period, outputs, radius, is_single, *_ = self
        blocks, count = -(-length // (size - 2 * lead)) * lines, size * outputs // period
        sizes = [min(size, count)] * 2 if self.is_octave and not radius else [size, count]
        total = 1.4 * sum(_transforms(blocks, each, is_single) for each in sizes)
        samples = lines * (length + length * outputs // period)
        total += 0.33 * samples + 2500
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
            costs = {each: cost + 12_000 * (self.lines + 2) for each, cost in costs.items()}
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
