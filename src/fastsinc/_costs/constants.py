"""The constants of the cost model in `model.pyx`, in nanoseconds with AVX2.

`python -m benchmarks.costs --update` fits them to measured times, and rewrites the values here. A
name that ends in FACTOR multiplies other costs. A result is one entry of the output.
"""

# An FFT that has a channel or a block in each lane of a vector, for each vector of samples
FFT_LEVEL = 0.182  # for each halving of the length
FFT_PRIME_PASS = 0.9  # a pass for a prime above 7, in place of its levels
FFT_PRIME_STEP = 0.11  # and for each unit of that prime
FFT_MOVING = 1.68  # loading and storing
FFT_CACHE_MISSES = 0.0132  # for each thousand samples of the length
FFT_BATCH = 20.7  # once for each batch of lanes

# The FFT of one channel, spread over the lanes as a matrix
SPREAD_FACTOR = 1.25
SPREAD_MEDIUM_FACTOR = 0.246  # added to that, in full once the matrix has left the second cache
SPREAD_LARGE_FACTOR = 0.604  # and the third
SPREAD_UNKEPT_FACTOR = 0.8  # added too, if its tables must be made for each call
SPREAD_BLUESTEIN_FACTOR = 2.2  # Bluestein's algorithm, against one FFT of the padded length
SPREAD_SAMPLE = 0.464
SPREAD_CHANNEL = 76.6

# The FMM's far field beside overlap-save
FAR_BLOCK = 1380
FAR_BLOCK_SINGLE = 315
FAR_SAMPLE = 0.171  # for each sample and each result
FAR_SAMPLE_SINGLE = 0.0569
FAR_CHANNEL = 1550
FAR_PERIODIC_CHANNEL = 30100  # the periodic images
FAR_CALL = 2420

# A sum on the grid by matrices: a local kernel, a dense matrix for short channels, or the FMM
FILTER_RESULT = 1.75
FILTER_RADIUS = 0.0882  # for each result and each sample of the kernel's radius
DENSE_RESULT = 2.06
DENSE_SHARED_ENTRY = 0.0403  # a multiply-add, if several channels share the matrix
DENSE_OWN_ENTRY = 0.0464
DENSE_DELAY = 441  # the matrix of each further delay
TREE_RESULT = 7.14
TREE_SAMPLE = 1.98
TREE_PERIODIC_SAMPLE = 1.6
TREE_SINGLE_FACTOR = 0.598
TREE_CHANNEL = 488
TREE_PERIODIC_CHANNEL = 14300
TREE_DELAY = 1390  # the matrices of each further delay
TREE_CALL = 2110

# A sum on the grid by overlap-save
BLOCKS_RESULT = 0.902
BLOCKS_END_SAMPLE = 1.22  # the blocks at a channel's ends are copied; for each sample of a block
BLOCKS_CALL = 459
BLOCKS_KERNEL_SAMPLE = 0.71  # the near field of a new delay, for each sample of a block
BLOCKS_KERNEL = 1220  # and its far field
TRANSPOSING = 0.682  # each sample and result of interleaved channels, also for matrices

# A sum on the grid by one FFT of each whole channel
WHOLE_RESULT = 0.162
WHOLE_CHANNEL = 18.2
WHOLE_KERNEL_SAMPLE = 0.857  # sampling the kernel, for each sample of the FFT
WHOLE_PERIODIC_SAMPLE = 6.04  # and for each sample of a period
WHOLE_KERNEL = 335
WHOLE_PLAN_SAMPLE = 1.14  # the rest of a new plan
WHOLE_PLAN = 1290

# A change of rate by polyphase matrices
POLYPHASE_ENTRY = 0.0394  # a multiply-add
POLYPHASE_SAMPLE = 2.96
POLYPHASE_RESULT = 1.94
POLYPHASE_CHANNEL = 367
POLYPHASE_CALL = 2050
POLYPHASE_FILTER_ENTRY = 0.0318  # these three are for a local kernel, which has no tree
POLYPHASE_FILTER_SAMPLE = 2.18
POLYPHASE_FILTER_RESULT = 1.1
POLYPHASE_LOADING_FACTOR = 1.29  # added to the multiply-adds of its first period

# A change of rate that treats each result as a point. The channels share the points' weights.
POINTS_SAMPLE = 15.8
POINTS_RESULT = 7.99
POINTS_TAP = 0.0356
POINTS_SHARED_SAMPLE = 3.91
POINTS_SHARED_RESULT = 9.71
POINTS_SHARED_TAP = 0.146
POINTS_CALL = 3510

# An anti-aliasing filter that spreads each sample over the results
DECIMATION_SAMPLE = 3.05
DECIMATION_TAP = 3.55
DECIMATION_CHANNEL = 349

# A change of rate by FFTs of blocks, or of whole channels
RATE_BLOCKS_FACTOR = 1.06
RATE_BLOCKS_SAMPLE = 1.45  # for each sample and each result
RATE_BLOCKS_CALL = 5810
RATE_PERIODIC_CHANNEL = 4240  # the periodic images, for blocks and for matrices
RATE_PERIODIC_CALL = 4430
RATE_EDGE_RESULT = 2.2  # after a fall in rate, they also double the tone at the filter's edge
RATE_EDGE_CALL = 20000
RATE_WHOLE_FACTOR = 1.31
RATE_WHOLE_SAMPLE = 0.266
