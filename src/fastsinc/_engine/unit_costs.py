"""The constants of the cost model in `costs.py`, in nanoseconds with AVX2.

`python -m benchmarks.costs --update` fits them to measured times, and rewrites the values here. A
name that ends in FACTOR multiplies other costs. A result is one entry of the output.
"""

# An FFT that has a channel or a block in each lane of a vector, for each vector of samples
FFT_LEVEL = 0.316  # for each halving of the length
FFT_PRIME_PASS = 0.9  # a pass for a prime above 7, in place of its levels
FFT_PRIME_STEP = 0.11  # and for each unit of that prime
FFT_MOVING = 0.36  # loading and storing
FFT_CACHE_MISSES = 0.0356  # for each thousand samples of the length
FFT_BATCH = 27.9  # once for each batch of lanes

# The FFT of one channel, spread over the lanes as a matrix
SPREAD_FACTOR = 1.48
SPREAD_MEDIUM_FACTOR = 0.214  # added to that, in full once the matrix has left the second cache
SPREAD_LARGE_FACTOR = 0.418  # and the third
SPREAD_UNKEPT_FACTOR = 0.8  # added too, if its tables must be made for each call
SPREAD_BLUESTEIN_FACTOR = 2.2  # Bluestein's algorithm, against one FFT of the padded length
SPREAD_SAMPLE = 0.477
SPREAD_CHANNEL = 101

# The FMM's far field beside overlap-save
FAR_BLOCK = 1670
FAR_BLOCK_SINGLE = 478
FAR_SAMPLE = 0.306  # for each sample and each result
FAR_SAMPLE_SINGLE = 0.249
FAR_CHANNEL = 1090
FAR_PERIODIC_CHANNEL = 28100  # the periodic images
FAR_CALL = 3530

# A sum on the grid by matrices: a local kernel, a dense matrix for short channels, or the FMM
FILTER_RESULT = 1.68
FILTER_RADIUS = 0.0764  # for each result and each sample of the kernel's radius
DENSE_RESULT = 2.21
DENSE_SHARED_ENTRY = 0.0427  # a multiply-add, if several channels share the matrix
DENSE_OWN_ENTRY = 0.0567
DENSE_DELAY = 1240  # the matrix of each further delay
TREE_RESULT = 8.61
TREE_SAMPLE = 2.09
TREE_PERIODIC_SAMPLE = 1.66
TREE_SINGLE_FACTOR = 0.615
TREE_CHANNEL = 479
TREE_PERIODIC_CHANNEL = 14500
TREE_DELAY = 2560  # the matrices of each further delay
TREE_CALL = 5520

# A sum on the grid by overlap-save
BLOCKS_RESULT = 0.744
BLOCKS_END_SAMPLE = 0.891  # the blocks at a channel's ends are copied; for each sample of a block
BLOCKS_CALL = 1430
BLOCKS_KERNEL_SAMPLE = 3.86  # the near field of a new delay, for each sample of a block
BLOCKS_KERNEL = 5320  # and its far field
TRANSPOSING = 1.04  # each sample and result of interleaved channels, also for matrices

# A sum on the grid by one FFT of each channel
WHOLE_RESULT = 0.163
WHOLE_CHANNEL = 14.4
WHOLE_KERNEL_SAMPLE = 1.52  # sampling the kernel, for each sample of the FFT
WHOLE_PERIODIC_SAMPLE = 6.35  # and for each sample of a period
WHOLE_KERNEL = 1190
WHOLE_PLAN_SAMPLE = 4.04  # the rest of a new plan
WHOLE_PLAN = 9340

# A change of rate by polyphase matrices
POLYPHASE_ENTRY = 0.0284  # a multiply-add
POLYPHASE_SAMPLE = 4.47
POLYPHASE_RESULT = 2.91
POLYPHASE_CHANNEL = 541
POLYPHASE_CALL = 4970

# A change of rate that treats each result as a point. The channels share the points' weights.
POINTS_SAMPLE = 16.4
POINTS_RESULT = 8.86
POINTS_TAP = 0.0444
POINTS_SHARED_SAMPLE = 3.21
POINTS_SHARED_RESULT = 10.1
POINTS_SHARED_TAP = 0.147
POINTS_CALL = 3230

# An anti-aliasing filter that spreads each sample over the results
DECIMATION_SAMPLE = 3.04
DECIMATION_TAP = 3.23
DECIMATION_CHANNEL = 338

# A change of rate by FFTs of blocks, or of whole channels
RATE_BLOCKS_FACTOR = 1.4
RATE_BLOCKS_SAMPLE = 1.66  # for each sample and each result
RATE_BLOCKS_CALL = 13100
RATE_PERIODIC_CHANNEL = 7110  # the periodic images, for blocks and for matrices
RATE_PERIODIC_CALL = 11500
RATE_WHOLE_FACTOR = 1.3
RATE_WHOLE_SAMPLE = 0.474
