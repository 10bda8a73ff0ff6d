"""The choice of the fastest algorithm for a sum on the grid, or at a rational rate.

Each cost counts the steps of an algorithm, and prices them by the table in `constants.py`. This is
compiled because every call at a new length needs it.
"""

from libc.math cimport INFINITY, ceil, floor, log2, sqrt

from fastsinc._core.fft.transform cimport LARGEST_RADIX, fast_length
from fastsinc._core.simd.indices cimport Index, bit_length, round_up

import collections

from .._core.simd import matmul
from .._core.toeplitz import plan as toeplitz
from . import constants


cdef struct UnitCosts:
    double FFT_LEVEL, FFT_SMALL_PRIME, FFT_PRIME_PASS, FFT_PRIME_STEP, FFT_MOVING, FFT_BATCH
    double FFT_CACHE_MISSES
    double SPREAD_MOVING, SPREAD_TURNING, SPREAD_BATCH, SPREAD_CHANNEL, SPREAD_BLUESTEIN_FACTOR
    double SPREAD_MEDIUM_FACTOR, SPREAD_LARGE_FACTOR, SPREAD_UNKEPT_FACTOR
    double FAR_BLOCK, FAR_BLOCK_SINGLE
    double FAR_SAMPLE, FAR_SAMPLE_SINGLE, FAR_CHANNEL, FAR_PERIODIC_CHANNEL, FAR_CALL
    double FILTER_RESULT, FILTER_RADIUS, DENSE_RESULT, DENSE_SHARED_ENTRY, DENSE_OWN_ENTRY
    double DENSE_DELAY, TREE_RESULT, TREE_SAMPLE, TREE_PERIODIC_SAMPLE, TREE_SINGLE_FACTOR
    double TREE_CHANNEL, TREE_PERIODIC_CHANNEL, TREE_DELAY, TREE_CALL, BLOCKS_RESULT
    double BLOCKS_END_SAMPLE, BLOCKS_CALL, BLOCKS_KERNEL_SAMPLE, BLOCKS_KERNEL, TRANSPOSING
    double WHOLE_RESULT, WHOLE_CHANNEL, WHOLE_KERNEL_SAMPLE, WHOLE_PERIODIC_SAMPLE, WHOLE_KERNEL
    double WHOLE_PLAN_SAMPLE, WHOLE_PLAN, POLYPHASE_ENTRY, POLYPHASE_SAMPLE, POLYPHASE_RESULT
    double POLYPHASE_FILTER_ENTRY, POLYPHASE_FILTER_SAMPLE, POLYPHASE_FILTER_RESULT
    double POLYPHASE_LOADING_FACTOR, FILTER_HALO_SAMPLE, RATE_EDGE_RESULT, RATE_EDGE_CALL
    double POLYPHASE_CHANNEL, POLYPHASE_CALL, POINTS_SAMPLE, POINTS_RESULT, POINTS_TAP
    double POINTS_SHARED_SAMPLE, POINTS_SHARED_RESULT, POINTS_SHARED_TAP, POINTS_CALL
    double DECIMATION_SAMPLE, DECIMATION_TAP, DECIMATION_CHANNEL, RATE_BLOCKS_FACTOR
    double RATE_BLOCKS_SAMPLE, RATE_BLOCKS_CALL, RATE_PERIODIC_CHANNEL, RATE_PERIODIC_CALL
    double RATE_WHOLE_FACTOR, RATE_WHOLE_SAMPLE, RATE_SPREAD_SAMPLE, RATE_BLOCKS_SAMPLE_SINGLE
    double POINTS_CHANNEL, POLYPHASE_SINGLE_FACTOR
    double CHIRPS_FACTOR, CHIRPS_SAMPLE, CHIRPS_SAMPLE_SINGLE, CHIRPS_CALL


cdef UnitCosts unit = vars(constants)


def use_constants(dict table):
    global unit
    unit = table


cdef enum:
    # A block of overlap-save has so many leaves of the tree, and the outer two give no results.
    LEAVES = 8
    SHORTEST_BLOCK = 512
    SHORTEST_CHIRPED = 256
    LONGEST_BLOCK = 8192
    # Past this length an FFT's lanes are far too large for the second cache.
    LONGEST_FFT = 1 << 15
    # One FFT for a whole line needs work arrays and tables of several times its size. So a line is
    # at most this long, in doubles, where other algorithms serve.
    LONGEST_WHOLE = 1 << 17
    # Matrices of so many doubles have left the second cache, have left the third, and have tables
    # too large to keep.
    MEDIUM = 32_000
    LARGE = 1_000_000
    UNKEPT = 1 << 22

block_leaves, longest_whole = LEAVES, LONGEST_WHOLE
cdef Index LANES = matmul.vector_lanes, SINGLE_LANES = matmul.single_lanes
cdef Index DIRECT_LENGTH = toeplitz.direct_toeplitz_length
# The arithmetic of matrices gets dearer as the vectors get narrower.
cdef double NARROWNESS = 4.0 / LANES

Algorithm = collections.namedtuple("Algorithm", "name length lead is_spread",
                                   defaults=(0, 0, False), module=__name__)
MATRICES = Algorithm("matrices")
ChirpShape = collections.namedtuple("ChirpShape", "samples lead outputs steps analysis synthesis",
                                    module=__name__)


cdef object algorithm(str name, Index length, Index lead, bint is_spread):
    # This skips the named tuple's constructor, which is in Python.
    return tuple.__new__(Algorithm, (name, length, lead, is_spread))


cdef Index bounded(number) except? -1:
    """Limit a size, so that it fits a C integer. No array is large enough to be affected."""
    return min(number, 1 << 46)


cdef inline Index ceiling_quotient(Index top, Index bottom) noexcept:
    return (top + bottom - 1) // bottom


cdef inline Index power_of_two_from(Index least) noexcept:
    return <Index>1 << bit_length(least - 1)


def coarse_above(length):
    """Round up to four leading bits. Lengths that vary then share their choice and their tables."""
    spare = max(length.bit_length() - 4, 0)
    return -(-length >> spare) << spare


cdef double passes(Index length) noexcept:
    """Return an FFT's cost for each vector of samples, or infinity if a prime has no radix."""
    cdef double cost = unit.FFT_LEVEL * log2(length)
    cdef Index prime = 3, rest = length // (length & -length)
    while rest > 1 and prime <= LARGEST_RADIX:
        while rest % prime == 0:
            rest //= prime
            if prime <= 7:
                cost += unit.FFT_SMALL_PRIME * (prime - 2)
            else:
                cost += unit.FFT_PRIME_PASS + unit.FFT_PRIME_STEP * prime
                cost -= unit.FFT_LEVEL * log2(prime)
        # With no factor up to its square root, the rest is a prime itself.
        prime = prime + 2 if (prime + 2) * (prime + 2) <= rest else rest
    return cost if rest == 1 else INFINITY


cdef double transforms(double blocks, Index length, bint is_single) noexcept:
    """Price so many FFTs, with their loads and stores. Empty lanes cost as full ones do."""
    cdef double each = passes(length) + unit.FFT_MOVING + unit.FFT_CACHE_MISSES * length / 1000
    return ceil(blocks / (SINGLE_LANES if is_single else LANES)) * (unit.FFT_BATCH + length * each)


cdef struct Spread:
    # A real line's FFT, spread over the lanes as a matrix
    double cost
    Index rows
    Index columns


cdef Spread cheaper(Spread best, Index rows, Index columns, bint is_real, bint is_single) noexcept:
    """Price the FFTs of a matrix's columns and rows, and return it if it beats the `best`."""
    cdef Index width = SINGLE_LANES if is_single else LANES
    cdef Index groups = ceiling_quotient(columns, width), down = (groups + is_real) >> is_real
    cdef Index along = ceiling_quotient(rows // 2 + 1 if is_real else rows, width)
    cdef double cost = 2 * down * rows * (passes(2 * rows) + unit.SPREAD_MOVING)
    cost += 2 * along * columns * (passes(2 * columns) + unit.SPREAD_MOVING)
    cost += unit.SPREAD_TURNING * groups * along * width + unit.SPREAD_BATCH * (down + along)
    cost *= 1 if is_real else unit.SPREAD_BLUESTEIN_FACTOR
    return Spread(cost, rows, columns) if cost < best.cost else best


cdef Spread cheapest_spread(Index length, bint is_single, bint is_exact=False) noexcept:
    """Try the most square matrices of the exact size, and a few for Bluestein's algorithm."""
    cdef Spread best = Spread(INFINITY, 0, 0)
    cdef Index tried = 0, least = length + length // 2
    cdef Index rows = <Index>sqrt(length) if passes(length) < INFINITY else 0
    while rows and tried < 4:
        if length % rows == 0:
            best = cheaper(best, rows, length // rows, True, is_single)
            best = cheaper(best, length // rows, rows, True, is_single)
            tried += 1
        rows -= 1
    for tried in range(0 if is_exact or fast_length(2 * length) == 2 * length else 3):
        rows = max((<Index>1 << bit_length(least) // 2) * (2 + tried) // 4, 1)
        best = cheaper(best, rows, fast_length(ceiling_quotient(least, rows)), False, is_single)
    cdef double size = <double>best.rows * best.columns / (1 + is_single)
    size *= 1 + (best.rows * best.columns != length)
    cdef double factor = 1 + unit.SPREAD_MEDIUM_FACTOR * min(size / MEDIUM, 1)
    factor += unit.SPREAD_LARGE_FACTOR * min(size / LARGE, 1)
    factor += unit.SPREAD_UNKEPT_FACTOR * (size > UNKEPT)
    best.cost = best.cost * factor + unit.SPREAD_CHANNEL
    return best


def four_step_shape(Index length, bint is_single, bint is_exact):
    """Return the rows and columns of the matrix as which one real line is transformed.

    Unless it `is_exact`, the matrix may be a larger one, for Bluestein's algorithm.
    """
    cdef Spread best = cheapest_spread(length, is_single, is_exact)
    return best.rows, best.columns


cdef double far_field(double blocks, double lines, double samples, bint is_single) noexcept:
    """Price the trees of overlap-save, for so many samples and results in all."""
    cdef double work = (blocks * unit.FAR_BLOCK_SINGLE + samples * unit.FAR_SAMPLE_SINGLE
                        if is_single else blocks * unit.FAR_BLOCK + samples * unit.FAR_SAMPLE)
    return (work + lines * unit.FAR_CHANNEL) * NARROWNESS + unit.FAR_CALL


cdef class Shape:
    """What the cost of a sum depends on."""

    # A line's samples, with any padding that it stores, and its results
    cdef readonly Index length, entries, lines
    cdef readonly bint is_single

    def costs(self):
        """Return the nanoseconds that each possible algorithm is expected to take."""
        raise NotImplementedError


cdef class GridShape(Shape):
    """The shape of a Toeplitz sum."""

    # How many different delays the lines have
    cdef Index delays
    # The radius of a local kernel; 0 for one that needs the FMM
    cdef Index radius
    # The longest block that may be used, and whether one FFT may take a whole line
    cdef Index longest_block
    cdef bint allows_whole
    # Whether many lines lie side by side in memory
    cdef bint is_periodic, is_interleaved
    # Whether the delay is one that the next call is unlikely to have, so that its plan counts too
    cdef bint is_new

    def __init__(self, length, entries, lines, bint is_single, *, longest_block, Index delays=1,
                 Index radius=0, bint allows_whole=False, bint is_periodic=False,
                 bint is_interleaved=False, bint is_new=False):
        self.length, self.entries, self.lines = bounded(length), bounded(entries), bounded(lines)
        self.is_single, self.delays, self.radius = is_single, delays, radius
        self.longest_block, self.allows_whole = bounded(longest_block), allows_whole
        self.is_periodic, self.is_interleaved, self.is_new = is_periodic, is_interleaved, is_new

    cdef double by_matrices(self) noexcept:
        cdef double each, results = <double>self.lines * self.entries
        if self.radius:
            return results * (unit.FILTER_RESULT + unit.FILTER_RADIUS * self.radius * NARROWNESS)
        if self.length <= DIRECT_LENGTH and not self.is_periodic:
            each = (unit.DENSE_SHARED_ENTRY if self.lines >= 4 * self.delays
                    else unit.DENSE_OWN_ENTRY)
            return (results * (unit.DENSE_RESULT + each * self.length * NARROWNESS)
                    + unit.DENSE_DELAY * (self.delays - 1))
        each = self.entries * unit.TREE_RESULT + self.length * unit.TREE_SAMPLE
        each += self.length * unit.TREE_PERIODIC_SAMPLE * self.is_periodic
        each *= unit.TREE_SINGLE_FACTOR if self.is_single else 1
        each += unit.TREE_CHANNEL + unit.TREE_PERIODIC_CHANNEL * self.is_periodic
        return (self.lines * each + unit.TREE_DELAY * (self.delays - 1)
                + unit.TREE_CALL) * NARROWNESS

    cdef double by_blocks(self, Index size, Index lead) noexcept:
        cdef double lines = self.lines, delays = self.delays
        cdef double blocks = ceiling_quotient(self.entries, size - 2 * lead) * floor(lines / delays)
        cdef double total = 2 * delays * transforms(blocks, size, self.is_single)
        total += lines * (unit.BLOCKS_RESULT * self.entries + unit.BLOCKS_END_SAMPLE * size)
        total += unit.BLOCKS_CALL
        if delays > 1 or self.is_new:
            total += delays * (transforms(1, size, self.is_single) + (
                0 if self.radius else unit.BLOCKS_KERNEL_SAMPLE * size + unit.BLOCKS_KERNEL))
        if self.radius:
            return total
        total += unit.FAR_PERIODIC_CHANNEL * lines * self.is_periodic * NARROWNESS
        cdef double samples = lines * (self.entries + self.length * (1 + self.is_periodic))
        return total + far_field(blocks * delays, lines, samples, self.is_single)

    cdef double by_whole_lines(self, Index size, bint is_spread) noexcept:
        cdef double lines = self.lines
        cdef double one_way = (lines * cheapest_spread(size, self.is_single, True).cost if is_spread
                               else transforms(lines, size, self.is_single))
        cdef double kernel = unit.WHOLE_KERNEL_SAMPLE * size + unit.WHOLE_KERNEL
        cdef double total = 2 * one_way
        total += lines * (unit.WHOLE_RESULT * self.entries + unit.WHOLE_CHANNEL)
        if self.is_periodic:
            kernel += unit.WHOLE_PERIODIC_SAMPLE * self.length * (1 + self.length % 2)
        if self.delays > 1:
            return total + one_way + lines * kernel
        if self.is_periodic:
            return total
        # The plan serves one length alone, so a call often has to make it.
        return total + (kernel + unit.WHOLE_PLAN_SAMPLE * size + unit.WHOLE_PLAN) / 2

    cdef int add_whole_lines(self, dict costs) except -1:
        """Price one FFT of each line: padded with zeros, or of a periodic line's own length."""
        cdef Index size, padded, least = self.length + self.entries - 1
        cdef Index own = self.length if self.is_periodic and self.length % 2 == 0 else 0
        cdef int is_spread
        cdef Index longest, longest_own = LONGEST_WHOLE << self.is_single
        if not self.allows_whole or (own or least) > (longest_own if own else LONGEST_FFT):
            return 0
        for is_spread in range(2):
            # A matrix whose sides are multiples of four fills the lanes.
            padded = 16 * fast_length((least + 15) // 16) if is_spread else fast_length(least)
            for size in (padded, own):
                longest = longest_own if is_spread and size == own else LONGEST_FFT
                if 0 < size <= longest and passes(size) < INFINITY:
                    costs[algorithm("whole", size, 0, is_spread)] = self.by_whole_lines(
                        size, is_spread)
        return 0

    def costs(self):
        # Only FFTs of whole lines can take interleaved channels without transposing them.
        cdef double transposing = (unit.TRANSPOSING * self.lines * (self.length + self.entries)
                                   * self.is_interleaved)
        cdef Index lead, size = power_of_two_from(max(<Index>SHORTEST_BLOCK, 3 * self.radius))
        cdef Index longest = min(self.longest_block, max(<Index>LONGEST_BLOCK, 8 * self.radius),
                                 <Index>LONGEST_FFT)
        costs = {MATRICES: self.by_matrices() + transposing}
        while size <= longest:
            lead = round_up(self.radius, 8) if self.radius else size // LEAVES
            costs[algorithm("blocks", size, lead, False)] = self.by_blocks(size, lead) + transposing
            size *= 2
        self.add_whole_lines(costs)
        return costs


cdef int add_periods(dict costs, Shape shape, Index length, Index entries) except -1:
    """Price taking each of a shape's lines, as one period of `length` samples, to `entries`."""
    cdef bint is_single = shape.is_single
    cdef double cost, lines = shape.lines
    cost = cheapest_spread(length, is_single).cost + cheapest_spread(entries, is_single).cost
    cost += unit.RATE_SPREAD_SAMPLE * (length + entries) / (1 + is_single)
    costs[algorithm("whole", length, 0, True)] = lines * cost
    # In a lane of its own, an odd length takes an FFT of twice that.
    cdef Index old = length << length % 2, new = entries << entries % 2
    if max(old, new) <= LONGEST_FFT:
        cost = transforms(lines, old, is_single) + transforms(lines, new, is_single)
        if cost < INFINITY:
            costs[algorithm("whole", length, 0, False)] = (
                unit.RATE_WHOLE_FACTOR * cost + unit.RATE_WHOLE_SAMPLE * lines * (length + entries))
    return 0


cdef class PeriodShape(Shape):
    """The shape of a sum that takes whole periodic lines to another length."""

    def __init__(self, length, entries, lines, bint is_single):
        self.length, self.entries, self.lines = bounded(length), bounded(entries), bounded(lines)
        self.is_single = is_single

    def costs(self):
        costs = {}
        add_periods(costs, self, self.length, self.entries)
        return costs


cdef inline bint is_fast(Index length) noexcept:
    return length <= LONGEST_FFT and fast_length(length) == length


cdef Index quickest_length(Index least) noexcept:
    """Return the even length, from `least` on, whose FFT takes the least time."""
    cdef Index best = fast_length(least), length = best
    cdef int _
    for _ in range(4):
        length = fast_length(length + 1)
        best = length if length * passes(length) < best * passes(best) else best
    return best


cdef struct Chirps:
    # See `ChirpShape`.
    Index samples, lead, outputs, steps, analysis, synthesis


cdef Chirps chirps_for(Index samples, Index lead, double ratio, double stopband,
                       bint is_stretched) noexcept:
    # Rounding may give a block one more output, or one more frequency.
    cdef Index outputs = <Index>((samples - 2 * lead) * ratio) + 2, steps = samples
    if is_stretched:
        steps = quickest_length(max(<Index>(samples * ratio) + 1, outputs))
    cdef Index frequencies = 2 * <Index>ceil(stopband * steps / 2)
    cdef Index pairs = samples // 2 if is_stretched else (outputs + 1) // 2
    cdef Index chirped = 2 * quickest_length(pairs + frequencies)
    return Chirps(samples, lead, outputs, steps, chirped if is_stretched else samples,
                  steps if is_stretched else chirped)


def chirp_shape(rates, Index samples, Index lead):
    return ChirpShape(**chirps_for(samples, lead, rates.ratio, rates.stopband, rates.is_stretched))


cdef class RateShape(Shape):
    """The shape of a sum at a rational rate."""

    # The samples and outputs of a period, in lowest terms, and the outputs for each sample
    cdef Index period, outputs
    cdef double ratio, stopband
    # The radius of a local kernel, in samples; 0 for one that needs the FMM
    cdef Index radius
    cdef bint is_octave, is_stretched
    # The multiply-adds that polyphase matrices take for each sample; infinite if there are none
    cdef double multiply_adds
    cdef Index longest_block
    cdef bint allows_chirps
    # The samples that one FFT would have to span; 0 if it may not take a whole line
    cdef Index whole_length
    # The part of the results that is needed. An FFT of a whole line cannot leave out the rest.
    cdef double share

    def __init__(self, rates, length, lines, *, double multiply_adds, longest_block,
                 bint allows_chirps, whole_length, double share):
        self.share, self.stopband, self.allows_chirps = share, rates.stopband, allows_chirps
        self.length, self.lines, self.is_single = bounded(length), bounded(lines), rates.is_single
        self.period, self.outputs = bounded(rates.period), bounded(rates.outputs)
        self.ratio, self.entries = rates.ratio, bounded(length * rates.outputs // rates.period)
        self.radius, self.is_octave = bounded(rates.radius * rates.is_local), rates.is_octave
        self.multiply_adds, self.longest_block = multiply_adds, bounded(longest_block)
        self.whole_length, self.is_stretched = bounded(whole_length), rates.is_stretched

    cdef double by_matrices(self) noexcept:
        cdef double own, shared, taps, ratio = min(self.ratio, 1e100)
        if self.multiply_adds < INFINITY and self.radius:
            # The first period waits for its matrices to be loaded.
            own = 1 + unit.POLYPHASE_LOADING_FACTOR * min(self.period / self.share / self.length, 1)
            own *= unit.POLYPHASE_FILTER_ENTRY * self.multiply_adds
            own += unit.POLYPHASE_FILTER_SAMPLE + unit.POLYPHASE_FILTER_RESULT * ratio
            return self.lines * (self.length * own + unit.POLYPHASE_CHANNEL) * NARROWNESS
        if self.multiply_adds < INFINITY:
            own = unit.POLYPHASE_ENTRY * self.multiply_adds
            own += unit.POLYPHASE_SAMPLE + unit.POLYPHASE_RESULT * ratio
            own *= unit.POLYPHASE_SINGLE_FACTOR if self.is_single else 1
            return (self.lines * (self.length * own + unit.POLYPHASE_CHANNEL)
                    + unit.POLYPHASE_CALL) * NARROWNESS
        taps = self.radius * min(ratio, 1 / ratio)
        if self.radius and self.is_stretched:
            # The samples within each quarter of an output's step are spread together.
            own = unit.DECIMATION_SAMPLE + unit.DECIMATION_TAP * taps * min(4 * ratio, 1)
            return (self.lines * (self.length * own + unit.DECIMATION_CHANNEL)
                    + unit.POINTS_CALL) * NARROWNESS
        # Each output is then a point, whose weights the lines share.
        own = unit.POINTS_SAMPLE + unit.POINTS_RESULT * ratio + unit.POINTS_TAP * taps
        shared = unit.POINTS_SHARED_SAMPLE + unit.POINTS_SHARED_RESULT * ratio
        shared += unit.POINTS_SHARED_TAP * taps
        # The ideal low-pass filter shares nothing.
        shared *= self.lines if self.is_stretched else 1
        own = self.length * own + (0 if self.radius else unit.POINTS_CHANNEL)
        return (self.lines * own + self.length * shared + unit.POINTS_CALL) * NARROWNESS

    cdef double by_blocks(self, Index size, Index count, Index lead) noexcept:
        """Price overlap-save with blocks of `size` samples and `count` results."""
        cdef double lines = self.lines, samples = lines * self.share * (self.length + self.entries)
        cdef double blocks = lines * ceil(self.share * self.length / (size - 2 * lead))
        if self.is_octave and not self.radius:
            size = count = min(size, count)
        cdef double total = unit.RATE_BLOCKS_FACTOR * (
            transforms(blocks, size, self.is_single) + transforms(blocks, count, self.is_single))
        total += unit.RATE_BLOCKS_CALL + samples * (
            unit.RATE_BLOCKS_SAMPLE_SINGLE if self.is_single else unit.RATE_BLOCKS_SAMPLE)
        return total + (0 if self.radius else far_field(blocks, lines, samples, self.is_single))

    cdef int add_blocks(self, dict costs) except -1:
        """Price each possible length of block.

        Blocks and their leads are whole periods, and a leaf has an even number of signs.
        """
        cdef Index size, count, own, lead = round_up(self.radius, self.period)
        cdef Index repeats = 2 if self.radius else LEAVES * (1 + (self.period | self.outputs) % 2)
        while repeats * self.period <= min(self.longest_block, <Index>LONGEST_FFT):
            size, count = repeats * self.period, repeats * self.outputs
            if (max(size, count) >= SHORTEST_BLOCK and size >= 3 * lead and is_fast(size)
                    and is_fast(count)):
                own = lead or size // LEAVES
                costs[algorithm("blocks", size, own, False)] = self.by_blocks(size, count, own)
            repeats *= 2
        return 0

    cdef double by_chirps(self, Chirps block) noexcept:
        cdef double lines = self.lines, samples = lines * self.share * (self.length + self.entries)
        cdef double blocks = lines * ceil(self.share * self.length
                                          / (block.samples - 2 * block.lead))
        cdef double first = transforms(blocks, block.analysis, self.is_single)
        cdef double last = transforms(blocks, block.synthesis, self.is_single)
        cdef double total = unit.CHIRPS_FACTOR * (
            first + last + (first if self.is_stretched else last))
        total += unit.CHIRPS_CALL + blocks * (block.samples + block.outputs) * (
            unit.CHIRPS_SAMPLE_SINGLE if self.is_single else unit.CHIRPS_SAMPLE)
        return total + (0 if self.radius else far_field(blocks, lines, samples, self.is_single))

    cdef int add_chirps(self, dict costs) except -1:
        """Price each possible length of block, which need not be whole periods."""
        cdef Index size = power_of_two_from(max(<Index>SHORTEST_CHIRPED, 3 * self.radius + 24))
        cdef Index lead, longest = min(self.longest_block, max(<Index>LONGEST_BLOCK, 4 * size))
        cdef Chirps block
        if self.radius and self.longest_block:
            # A filter has no tree, so its one block may be longer than the line.
            longest = max(longest, size)
        while size <= longest and size * max(self.ratio, 1) <= LONGEST_FFT:
            lead = round_up(self.radius + 1, 8) if self.radius else size // LEAVES
            # Every block must have some outputs.
            if (size - 2 * lead) * self.ratio >= 2:
                block = chirps_for(size, lead, self.ratio, self.stopband, self.is_stretched)
                costs[algorithm("chirps", size, lead, False)] = self.by_chirps(block)
            size *= 2
        return 0

    cdef int add_padded_lines(self, dict costs, Index least) except -1:
        """Price one FFT of each line, padded with zeros to `least` periods or a few more."""
        cdef Index repeats, tried = 0
        cdef int twos
        # Lengths with several factors of two fill the lanes.
        for twos in range(0, 6, 2):
            repeats = fast_length(2 * ceiling_quotient(least, 1 << twos)) // 2 << twos
            if repeats != tried and repeats <= min(
                    1.5 * least + 1, LONGEST_WHOLE / <double>max(self.period, self.outputs)):
                add_periods(costs, self, repeats * self.period, repeats * self.outputs)
            tried = repeats
        return 0

    def costs(self):
        # A filter reads its halo however few results are needed.
        cdef double halo = 2 * unit.FILTER_HALO_SAMPLE * self.radius * self.lines
        costs = {MATRICES: self.by_matrices() * self.share + halo}
        self.add_blocks(costs)
        if len(costs) == 1 and self.allows_chirps:
            self.add_chirps(costs)
        if not self.whole_length:
            return costs
        cdef Index repeats = ceiling_quotient(self.whole_length, self.period)
        if self.radius:
            self.add_padded_lines(costs, repeats)
            return costs
        # A tree must add each line's periodic images.
        cdef double extra = unit.RATE_PERIODIC_CHANNEL * self.lines + unit.RATE_PERIODIC_CALL
        if self.is_stretched and self.entries % 2 == 0:
            extra += unit.RATE_EDGE_RESULT * self.lines * self.entries + unit.RATE_EDGE_CALL
        for each in costs:
            costs[each] += extra
        add_periods(costs, self, repeats * self.period, repeats * self.outputs)
        return costs


def cheapest(Shape shape):
    cdef double cost, least = INFINITY
    best = None
    for each, cost in (<dict>shape.costs()).items():
        if best is None or cost < least:
            best, least = each, cost
    return best
