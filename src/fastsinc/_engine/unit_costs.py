"""The constants of the cost model in `costs.py`, in nanoseconds with AVX2.

`python -m benchmarks.costs --update` fits them to measured times, and rewrites the values here. A
name that ends in FACTOR multiplies other costs. A result is one entry of the output.
"""

# An FFT that has a channel or a block in each lane of a vector, for each vector of samples
FFT_LEVEL = 0.33  # for each halving of the length
FFT_PRIME_PASS = 0.9  # a pass for a prime above 7, in place of its levels
FFT_PRIME_STEP = 0.11  # and for each unit of that prime
FFT_MOVING = 0.31  # loading and storing
FFT_CACHE_MISSES = 0.0526  # for each thousand samples of the length
FFT_BATCH = 19  # once for each batch of lanes

# The FFT of one channel, spread over the lanes as a matrix
SPREAD_FACTOR = 1.2
SPREAD_LARGE_FACTOR = 0.6  # added to that, in full once the matrix has left the caches
SPREAD_UNKEPT_FACTOR = 0.8  # added too, if its tables must be made for each call
SPREAD_BLUESTEIN_FACTOR = 2.2  # Bluestein's algorithm, against one FFT of the padded length
SPREAD_SAMPLE = 0.5
SPREAD_CHANNEL = 70

# The FMM's far field beside overlap-save
FAR_BLOCK = 1600
FAR_BLOCK_SINGLE = 420
FAR_SAMPLE = 0.98  # for each sample and each result
FAR_SAMPLE_SINGLE = 0.87
FAR_CHANNEL = 1400
FAR_PERIODIC_CHANNEL = 7840  # the periodic images
FAR_CALL = 6600

# A sum on the grid by matrices: a local kernel, a dense matrix for short channels, or the FMM
FILTER_RESULT = 1.3
FILTER_RADIUS = 0.085  # for each result and each sample of the kernel's radius
DENSE_RESULT = 2
DENSE_SHARED_ENTRY = 0.035  # a multiply-add, if several channels share the matrix
DENSE_OWN_ENTRY = 0.057
DENSE_DELAY = 990  # the matrix of each further delay
TREE_RESULT = 8.8
TREE_SAMPLE = 2.1
TREE_PERIODIC_SAMPLE = 1.7
TREE_SINGLE_FACTOR = 0.62
TREE_CHANNEL = 390
TREE_PERIODIC_CHANNEL = 12000
TREE_DELAY = 3100  # the matrices of each further delay
TREE_CALL = 3800

# A sum on the grid by overlap-save
BLOCKS_RESULT = 0.36
BLOCKS_CALL = 1500
BLOCKS_KERNEL_SAMPLE = 7.3  # the near field of a new delay, for each sample of a block
BLOCKS_KERNEL = 4500  # and its far field
TRANSPOSING = 1.5  # each sample and result of interleaved channels, also for matrices

# A sum on the grid by one FFT of each channel
WHOLE_RESULT = 0.32
WHOLE_CHANNEL = 19
WHOLE_KERNEL_SAMPLE = 1.8  # sampling the kernel, for each sample of the FFT
WHOLE_PERIODIC_SAMPLE = 5.2  # and for each sample of a period
WHOLE_KERNEL = 860
WHOLE_PLAN_SAMPLE = 10  # the rest of a new plan
WHOLE_PLAN = 30000

# A change of rate by polyphase matrices
POLYPHASE_ENTRY = 0.045  # a multiply-add
POLYPHASE_SAMPLE = 2.5
POLYPHASE_RESULT = 1.7
POLYPHASE_CHANNEL = 640
POLYPHASE_CALL = 3100

# A change of rate that treats each result as a point. The channels share the points' weights.
POINTS_SAMPLE = 17
POINTS_RESULT = 7.5
POINTS_TAP = 0.049
POINTS_SHARED_SAMPLE = 3.1
POINTS_SHARED_RESULT = 9.6
POINTS_SHARED_TAP = 0.147
POINTS_CALL = 3300

# A change of rate by FFTs of blocks, or of whole channels
RATE_BLOCKS_FACTOR = 1.4
RATE_BLOCKS_SAMPLE = 0.33  # for each sample and each result
RATE_BLOCKS_CALL = 2500
RATE_PERIODIC_CHANNEL = 12000  # the periodic images, for blocks and for matrices
RATE_PERIODIC_CALL = 24000
RATE_WHOLE_FACTOR = 1.2
RATE_WHOLE_SAMPLE = 0.33
