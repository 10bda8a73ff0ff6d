"""The constants of the cost model in `model.pyx`, in nanoseconds with AVX2.

`python -m benchmarks.costs --update` fits them to measured times, and rewrites the values here. A
name that ends in FACTOR multiplies other costs. A result is one entry of the output.
"""

# An FFT that has a channel or a block in each lane of a vector, for each vector of samples
FFT_LEVEL = 0.2  # for each halving of the length
FFT_SMALL_PRIME = 0.065  # added for a factor of 3, 5 or 7, for each unit above 2
FFT_PRIME_PASS = 0.761  # a pass for a prime above 7, in place of its levels
FFT_PRIME_STEP = 0.0513  # and for each unit of that prime
FFT_MOVING = 0.74  # loading and storing
FFT_CACHE_MISSES = 0.0387  # for each thousand samples of the length
FFT_BATCH = 18.9  # once for each batch of lanes

# The FFT of one channel, spread over the lanes as a matrix
SPREAD_MOVING = 0.456  # each vector into and out of the FFT of its columns or rows
SPREAD_TURNING = 1.78  # the twiddle factor and the transposing of a complex vector
SPREAD_BATCH = 5.64  # each FFT of a group of columns or rows
SPREAD_CHANNEL = 40.1
SPREAD_BLUESTEIN_FACTOR = 2.09  # Bluestein's algorithm, against one FFT of the padded length
SPREAD_MEDIUM_FACTOR = 0.307  # added to all, in full once the matrix has left the second cache
SPREAD_LARGE_FACTOR = 1.69  # and the third
SPREAD_UNKEPT_FACTOR = 0.3  # added too, if its tables must be made for each call

# The FMM's far field beside overlap-save
FAR_BLOCK = 1450
FAR_BLOCK_SINGLE = 383
FAR_SAMPLE = 0.221  # for each sample and each result
FAR_SAMPLE_SINGLE = 0.0481
FAR_CHANNEL = 1840
FAR_PERIODIC_CHANNEL = 24800  # the periodic images
FAR_CALL = 1240

# A sum on the grid by matrices: a local kernel, a dense matrix for short channels, or the FMM
FILTER_RESULT = 2.16
FILTER_RADIUS = 0.0699  # for each result and each sample of the kernel's radius
DENSE_RESULT = 1.85
DENSE_SHARED_ENTRY = 0.0324  # a multiply-add, if several channels share the matrix
DENSE_OWN_ENTRY = 0.0378
DENSE_DELAY = 407  # the matrix of each further delay
TREE_RESULT = 7.16
TREE_SAMPLE = 1.99
TREE_PERIODIC_SAMPLE = 1.23
TREE_SINGLE_FACTOR = 0.632
TREE_CHANNEL = 497
TREE_PERIODIC_CHANNEL = 13000
TREE_DELAY = 797  # the matrices of each further delay
TREE_CALL = 1870

# A sum on the grid by overlap-save
BLOCKS_RESULT = 1.42
BLOCKS_END_SAMPLE = 1.35  # the blocks at a channel's ends are copied; for each sample of a block
BLOCKS_CALL = 466
BLOCKS_KERNEL_SAMPLE = 0.478  # the near field of a new delay, for each sample of a block
BLOCKS_KERNEL = 699  # and its far field
TRANSPOSING = 0.466  # each sample and result of interleaved channels, also for matrices

# A sum on the grid by one FFT of each whole channel
WHOLE_RESULT = 0.0885
WHOLE_CHANNEL = 18.3
WHOLE_KERNEL_SAMPLE = 0.596  # sampling the kernel, for each sample of the FFT
WHOLE_PERIODIC_SAMPLE = 5.7  # and for each sample of a period
WHOLE_KERNEL = 328
WHOLE_PLAN_SAMPLE = 0.336  # the rest of a new plan
WHOLE_PLAN = 520

# A change of rate by polyphase matrices
POLYPHASE_ENTRY = 0.0495  # a multiply-add
POLYPHASE_SAMPLE = 2.3
POLYPHASE_RESULT = 1.31
POLYPHASE_CHANNEL = 336
POLYPHASE_CALL = 1800
POLYPHASE_FILTER_ENTRY = 0.0356  # these three are for a local kernel, which has no tree
POLYPHASE_FILTER_SAMPLE = 1.88
POLYPHASE_FILTER_RESULT = 0.485
POLYPHASE_LOADING_FACTOR = 1.12  # added to the multiply-adds of its first period
FILTER_HALO_SAMPLE = 1.58  # a sample that a local kernel reaches beyond either end

# A change of rate that treats each result as a point. The channels share the points' weights.
POINTS_SAMPLE = 15.2
POINTS_RESULT = 8.35
POINTS_TAP = 0.0265
POINTS_SHARED_SAMPLE = 4.78
POINTS_SHARED_RESULT = 8.59
POINTS_SHARED_TAP = 0.144
POINTS_CALL = 3810

# An anti-aliasing filter that spreads each sample over the results
DECIMATION_SAMPLE = 3.01
DECIMATION_TAP = 2.09
DECIMATION_CHANNEL = 315

# A change of rate by FFTs of blocks, or of whole channels
RATE_BLOCKS_FACTOR = 1.34
RATE_BLOCKS_SAMPLE = 1.21  # for each sample and each result
RATE_BLOCKS_SAMPLE_SINGLE = 1.15
RATE_BLOCKS_CALL = 5800
RATE_PERIODIC_CHANNEL = 10400  # the periodic images, for blocks and for matrices
RATE_PERIODIC_CALL = 3450
RATE_EDGE_RESULT = 3.28  # after a fall in rate, they also double the tone at the filter's edge
RATE_EDGE_CALL = 50400
RATE_WHOLE_FACTOR = 1.65
RATE_WHOLE_SAMPLE = 0.0284
RATE_SPREAD_SAMPLE = 1.15  # putting the spectrum of a spread FFT in order, in doubles

# A change of rate by the chirp z-transform of blocks
CHIRPS_FACTOR = 1
CHIRPS_SAMPLE = 2.4  # for each sample and each result of a block
CHIRPS_SAMPLE_SINGLE = 1.8
CHIRPS_CALL = 8000
