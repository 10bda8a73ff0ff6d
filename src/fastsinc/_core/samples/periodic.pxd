cdef enum:
    IMAGES = 7

# The Gauss rule for the images, in cycles
cdef double[IMAGES] IMAGE_PLACES
cdef double[IMAGES] IMAGE_WEIGHTS
