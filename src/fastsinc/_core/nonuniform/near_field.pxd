from fastsinc._core.nonuniform.points cimport MOST_IN_LEAF, NonuniformPoints
from fastsinc._core.simd.indices cimport Index

cdef enum:
    # The number of weights from three full leaves of sources to one of targets
    SHARED_WEIGHTS = 3 * MOST_IN_LEAF * MOST_IN_LEAF
    LATTICE_LEAF = 16


cdef struct NearSums:
    # The sources have one more leaf on either side. A source within `radius` of a target is left
    # out, and noted in `hits`, if that is given.
    NonuniformPoints sources
    NonuniformPoints targets
    double radius
    Index* hits
    # Whether the sources are real, and the targets are the lattice in leaves of LATTICE_LEAF
    bint onto_lattice
    # How far past its charge each source has its dipole; 0 if none has. Dipoles need the lattice.
    Index dipoles


cdef void near_sums(NearSums near, const double* charges, Index stride, Index lines, double* spare,
                    double* out) noexcept nogil
