"""The constants of the cost model in `model.pyx`, in nanoseconds with AVX2.

`python -m benchmarks.costs --update` fits them to measured times, and rewrites the values here. A
name that ends in FACTOR multiplies other costs. A result is one entry of the output.
"""

# An FFT that has a channel or a block in each lane of a vector, for each vector of samples
FFT_LEVEL = 0.191  # for each halving of the length
FFT_SMALL_PRIME = 0.0815  # added for a factor of 3, 5 or 7, for each unit above 2
FFT_PRIME_PASS = 0.751  # a pass for a prime above 7, in place of its levels
FFT_PRIME_STEP = 0.0486  # and for each unit of that prime
FFT_MOVING = 0.463  # loading and storing
FFT_CACHE_MISSES = 0.0594  # for each thousand samples of the length
FFT_BATCH = 34.4  # once for each batch of lanes

# The FFT of one channel, spread over the lanes as a matrix
SPREAD_MOVING = 0.389  # each vector into and out of the FFT of its columns or rows
SPREAD_TURNING = 1.45  # the twiddle factor and the transposing of a complex vector
SPREAD_BATCH = 4.18  # each FFT of a group of columns or rows
SPREAD_CHANNEL = 37.4
SPREAD_BLUESTEIN_FACTOR = 2.16  # Bluestein's algorithm, against one FFT of the padded length
SPREAD_MEDIUM_FACTOR = 0.44  # added to all, in full once the matrix has left the second cache
SPREAD_LARGE_FACTOR = 1.36  # and the third
SPREAD_UNKEPT_FACTOR = 0.3  # added too, if its tables must be made for each call

# The FMM's far field beside overlap-save
FAR_BLOCK = 1450
FAR_BLOCK_SINGLE = 398
FAR_SAMPLE = 0.455  # for each sample and each result
FAR_SAMPLE_SINGLE = 0.0552
FAR_CHANNEL = 1430
FAR_PERIODIC_CHANNEL = 17700  # the periodic images
FAR_CALL = 1100

# A sum on the grid by matrices: a local kernel, a dense matrix for short channels, or the FMM
FILTER_RESULT = 1.92
FILTER_RADIUS = 0.0525  # for each result and each sample of the kernel's radius
DENSE_RESULT = 1.44
DENSE_SHARED_ENTRY = 0.0284  # a multiply-add, if several channels share the matrix
DENSE_OWN_ENTRY = 0.0405
DENSE_DELAY = 410  # the matrix of each further delay
TREE_RESULT = 7.54
TREE_SAMPLE = 2.02
TREE_PERIODIC_SAMPLE = 1.46
TREE_SINGLE_FACTOR = 0.59
TREE_CHANNEL = 488
TREE_PERIODIC_CHANNEL = 15200
TREE_DELAY = 864  # the matrices of each further delay
TREE_CALL = 1740

# A sum on the grid by overlap-save
BLOCKS_RESULT = 1.1
BLOCKS_END_SAMPLE = 1.03  # the blocks at a channel's ends are copied; for each sample of a block
BLOCKS_CALL = 564
BLOCKS_KERNEL_SAMPLE = 0.363  # the near field of a new delay, for each sample of a block
BLOCKS_KERNEL = 643  # and its far field
TRANSPOSING = 0.235  # each sample and result of interleaved channels, also for matrices

# A sum on the grid by one FFT of each whole channel
WHOLE_RESULT = 0.0791
WHOLE_CHANNEL = 27.1
WHOLE_KERNEL_SAMPLE = 0.905  # sampling the kernel, for each sample of the FFT
WHOLE_PERIODIC_SAMPLE = 5.95  # and for each sample of a period
WHOLE_KERNEL = 349
WHOLE_PLAN_SAMPLE = 0.324  # the rest of a new plan
WHOLE_PLAN = 527

# A change of rate by polyphase matrices
POLYPHASE_ENTRY = 0.0451  # a multiply-add
POLYPHASE_SAMPLE = 2.61
POLYPHASE_RESULT = 1.67
POLYPHASE_SINGLE_FACTOR = 0.742
POLYPHASE_CHANNEL = 396
POLYPHASE_CALL = 1790
POLYPHASE_FILTER_ENTRY = 0.0324  # these three are for a local kernel, which has no tree
POLYPHASE_FILTER_SAMPLE = 0.863
POLYPHASE_FILTER_RESULT = 0.298
POLYPHASE_LOADING_FACTOR = 1.07  # added to the multiply-adds of its first period
FILTER_HALO_SAMPLE = 1.58  # a sample that a local kernel reaches beyond either end

# A change of rate that treats each result as a point. The channels share the points' weights.
POINTS_SAMPLE = 5.77
POINTS_RESULT = 6.09
POINTS_TAP = 0.0945
POINTS_SHARED_SAMPLE = 4.21
POINTS_SHARED_RESULT = 4.3
POINTS_SHARED_TAP = 0.0607
POINTS_CHANNEL = 1320  # its tree
POINTS_CALL = 3340

# An anti-aliasing filter that spreads each sample over the results
DECIMATION_SAMPLE = 3.01
DECIMATION_TAP = 2.32
DECIMATION_CHANNEL = 315

# A change of rate by FFTs of blocks, or of whole channels
RATE_BLOCKS_FACTOR = 1.31
RATE_BLOCKS_SAMPLE = 0.933  # for each sample and each result
RATE_BLOCKS_SAMPLE_SINGLE = 0.71
RATE_BLOCKS_CALL = 8060
RATE_PERIODIC_CHANNEL = 14700  # the periodic images, for blocks and for matrices
RATE_PERIODIC_CALL = 3380
RATE_EDGE_RESULT = 3.89  # after a fall in rate, they also double the tone at the filter's edge
RATE_EDGE_CALL = 49400
RATE_WHOLE_FACTOR = 1.6
RATE_WHOLE_SAMPLE = 0.0259
RATE_SPREAD_SAMPLE = 1.04  # putting the spectrum of a spread FFT in order, in doubles

# A change of rate by the chirp z-transform of blocks
CHIRPS_FACTOR = 0.937
CHIRPS_SAMPLE = 1.63  # for each sample and each result of a block
CHIRPS_SAMPLE_SINGLE = 1.53
CHIRPS_CALL = 5020
