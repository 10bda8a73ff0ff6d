"""The constants of the cost model in `model.pyx`, in nanoseconds with AVX2.

`python -m benchmarks.costs --update` fits them to measured times, and rewrites the values here. A
name that ends in FACTOR multiplies other costs. A result is one entry of the output.
"""

# An FFT that has a channel or a block in each lane of a vector, for each vector of samples
FFT_LEVEL = 0.128  # for each halving of the length
FFT_SMALL_PRIME = 0.0678  # added for a factor of 3, 5 or 7, for each unit above 2
FFT_PRIME_PASS = 0.794  # a pass for a prime above 7, in place of its levels
FFT_PRIME_STEP = 0.0612  # and for each unit of that prime
FFT_MOVING = 1.53  # loading and storing
FFT_CACHE_MISSES = 0.0294  # for each thousand samples of the length
FFT_BATCH = 21.4  # once for each batch of lanes

# The FFT of one channel, spread over the lanes as a matrix
SPREAD_MOVING = 0.607  # each vector into and out of the FFT of its columns or rows
SPREAD_TURNING = 2.75  # the twiddle factor and the transposing of a complex vector
SPREAD_BATCH = 11.1  # each FFT of a group of columns or rows
SPREAD_CHANNEL = 41.3
SPREAD_BLUESTEIN_FACTOR = 2.17  # Bluestein's algorithm, against one FFT of the padded length
SPREAD_MEDIUM_FACTOR = 0.225  # added to all, in full once the matrix has left the second cache
SPREAD_LARGE_FACTOR = 0.513  # and the third
SPREAD_UNKEPT_FACTOR = 0.3  # added too, if its tables must be made for each call

# The FMM's far field beside overlap-save
FAR_BLOCK = 1270
FAR_BLOCK_SINGLE = 359
FAR_SAMPLE = 0.268  # for each sample and each result
FAR_SAMPLE_SINGLE = 0.0703
FAR_CHANNEL = 1750
FAR_PERIODIC_CHANNEL = 25300  # the periodic images
FAR_CALL = 1690

# A sum on the grid by matrices: a local kernel, a dense matrix for short channels, or the FMM
FILTER_RESULT = 1.99
FILTER_RADIUS = 0.0783  # for each result and each sample of the kernel's radius
DENSE_RESULT = 2.06
DENSE_SHARED_ENTRY = 0.0359  # a multiply-add, if several channels share the matrix
DENSE_OWN_ENTRY = 0.0416
DENSE_DELAY = 425  # the matrix of each further delay
TREE_RESULT = 6.83
TREE_SAMPLE = 1.96
TREE_PERIODIC_SAMPLE = 1.38
TREE_SINGLE_FACTOR = 0.627
TREE_CHANNEL = 514
TREE_PERIODIC_CHANNEL = 13500
TREE_DELAY = 1100  # the matrices of each further delay
TREE_CALL = 2350

# A sum on the grid by overlap-save
BLOCKS_RESULT = 1.18
BLOCKS_END_SAMPLE = 1.64  # the blocks at a channel's ends are copied; for each sample of a block
BLOCKS_CALL = 518
BLOCKS_KERNEL_SAMPLE = 0.61  # the near field of a new delay, for each sample of a block
BLOCKS_KERNEL = 986  # and its far field
TRANSPOSING = 0.565  # each sample and result of interleaved channels, also for matrices

# A sum on the grid by one FFT of each whole channel
WHOLE_RESULT = 0.115
WHOLE_CHANNEL = 17.4
WHOLE_KERNEL_SAMPLE = 0.681  # sampling the kernel, for each sample of the FFT
WHOLE_PERIODIC_SAMPLE = 5.71  # and for each sample of a period
WHOLE_KERNEL = 337
WHOLE_PLAN_SAMPLE = 0.629  # the rest of a new plan
WHOLE_PLAN = 851

# A change of rate by polyphase matrices
POLYPHASE_ENTRY = 0.0398  # a multiply-add
POLYPHASE_SAMPLE = 2.64
POLYPHASE_RESULT = 1.71
POLYPHASE_CHANNEL = 329
POLYPHASE_CALL = 1830
POLYPHASE_FILTER_ENTRY = 0.0325  # these three are for a local kernel, which has no tree
POLYPHASE_FILTER_SAMPLE = 2.08
POLYPHASE_FILTER_RESULT = 0.648
POLYPHASE_LOADING_FACTOR = 1.14  # added to the multiply-adds of its first period
FILTER_HALO_SAMPLE = 0.7  # a sample within the radius of a local kernel, before or after a channel

# A change of rate that treats each result as a point. The channels share the points' weights.
POINTS_SAMPLE = 15.1
POINTS_RESULT = 7.83
POINTS_TAP = 0.0315
POINTS_SHARED_SAMPLE = 4.24
POINTS_SHARED_RESULT = 9.5
POINTS_SHARED_TAP = 0.145
POINTS_CALL = 3650

# An anti-aliasing filter that spreads each sample over the results
DECIMATION_SAMPLE = 3.05
DECIMATION_TAP = 3.64
DECIMATION_CHANNEL = 352

# A change of rate by FFTs of blocks, or of whole channels
RATE_BLOCKS_FACTOR = 1.01
RATE_BLOCKS_SAMPLE = 1.41  # for each sample and each result
RATE_BLOCKS_CALL = 5860
RATE_PERIODIC_CHANNEL = 8400  # the periodic images, for blocks and for matrices
RATE_PERIODIC_CALL = 4770
RATE_EDGE_RESULT = 4.27  # after a fall in rate, they also double the tone at the filter's edge
RATE_EDGE_CALL = 28100
RATE_WHOLE_FACTOR = 1.63
RATE_WHOLE_SAMPLE = 0.0726
RATE_SPREAD_SAMPLE = 1.19  # putting the spectrum of a spread FFT in order, in doubles
