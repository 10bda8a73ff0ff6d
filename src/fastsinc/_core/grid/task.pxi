# What the sums on the grid know of their job, and how their results are written.

cdef enum:
    MAX_ROUNDS = 3


cdef struct Round:
    # One sum for each member. The members share out the lines in order.
    Index count
    const Member* members
    Sampled sampled
    # The derivative that it takes of the baseline
    int order
    # Whether a whole shift must give the samples' very bits
    bint interpolates
    # Whether it is added times i
    bint turned
    # A lone member's kernel and matrices are made ahead.
    Lags lone
    Matrices matrices


cdef struct GridMethod:
    Method method
    int count
    Round rounds[MAX_ROUNDS]


cdef struct GridTask:
    const Job* job
    const Round* round
    const Member* member
    # In a periodic record, the member for the entries that lie past its end
    Member lapped
    # Whether an earlier round has written this part of the result
    bint adding
    Arena arena
    double* samples
    double* values
    double* spare
    Window window
    # Those of a member that is not alone
    double* taps
    Lags kernel
    Matrices matrices
    Fitted fitted


cdef inline Index lines_each(const Job* job, const Round* round) noexcept nogil:
    return job.record.source.lines // round.count


cdef inline Tile take_member(GridTask* task, Tile tile, Index line) noexcept nogil:
    """Turn to the member of `line`. Return its part of the tile, in indices of the record."""
    cdef Index share = lines_each(task.job, task.round), number = line // share
    task.member = &task.round.members[number]
    cdef Index start = <Index>task.member.start
    return Tile(line, min((number + 1) * share, tile.stop_line), tile.start + start,
                tile.stop + start)


cdef inline int lap_count(const Job* job) noexcept nogil:
    return 1 + (job.record.beyond == PERIODIC)


cdef inline Tile take_lap(GridTask* task, Tile own, int lap) noexcept nogil:
    """The part of a member's tile before a periodic record's end; then that after, from 0 on."""
    cdef Index length = task.job.record.length
    if lap:
        task.lapped = task.member[0]
        task.lapped.start -= length
        task.member = &task.lapped
        own.start, own.stop = max(own.start - length, 0), own.stop - length
    elif lap_count(task.job) > 1:
        own.stop = min(own.stop, length)
    return own


cdef inline bint only_moves(const GridTask* task) noexcept nogil:
    """Tell whether the member's entries within the record are its samples."""
    cdef const Member* member = task.member
    return (task.round.interpolates and member.offset == 0 and member.fraction == 0
            and member.height == 0 and member.gain == member.weight[0] == 1
            and member.weight[1] == member.diagonal[0] == member.diagonal[1] == 0)


cdef inline bint is_copy(const GridTask* task, Tile tile) noexcept nogil:
    return only_moves(task) and tile.start >= 0 and tile.stop <= task.job.record.length


cdef inline Index line_step(const Job* job) noexcept nogil:
    """2 if real lines have complex results."""
    return 1 + (job.target.parts > job.record.source.parts)


cdef inline Index target_line(const GridTask* task, Index line) noexcept nogil:
    return line * line_step(task.job) ^ task.round.turned


cdef void emit(const GridTask* task, Index line, Index first, Index stop,
               double* values) noexcept nogil:
    """Write the sums at the indices first..stop-1 of the record; `values` is used up."""
    cdef const Job* job = task.job
    cdef const Member* member = task.member
    cdef bint negated = task.round.turned and job.record.source.parts == 2 and line & 1
    cdef Restoring by = restoring(job, line, task.round.order,
                                  -member.gain if negated else member.gain)
    cdef Index entry = first - <Index>member.start
    if by.trend.slope != 0:
        by.trend.level += by.trend.slope * ((member.start + member.offset) + member.fraction)
    add_trend(values, stop - first, by.trend, entry)
    if task.adding:
        add_scaled(job.target, target_line(task, line), entry, values, stop - first, by.gain,
                   by.second_gain)
    else:
        write_scaled(job.target, target_line(task, line), entry, NULL, values, stop - first,
                     by.gain, by.second_gain)


cdef void emit_rows(const void* own, Tile tile, double* rows, Index stride) noexcept nogil:
    cdef const GridTask* task = <const GridTask*>own
    cdef const Job* job = task.job
    cdef Index line, first = target_line(task, tile.first_line), start = <Index>task.member.start
    if (restores_alike(job) and not task.adding
            and not (task.round.turned and job.record.source.parts == 2)):
        write_rows(job.target, Tile(first, first + tile.stop_line - tile.first_line,
                                    tile.start - start, tile.stop - start),
                   line_step(job), rows, stride, restoring(job, 0, 0, task.member.gain).gain)
        return
    for line in range(tile.first_line, tile.stop_line):
        emit(task, line, tile.start, tile.stop, rows + (line - tile.first_line) * stride)
