"""The one cache of plans and tables, which is bounded in bytes.

An entry counts all the memory that it keeps alive. A table that several plans share is thus counted
for each of them, so the true total is never above the count.

A new entry is on trial, in a queue that takes a sixteenth of the limit, or a few entries of any
size. It joins the main queue if it is used there, or if it is made again soon after it was dropped.
Calls that never repeat thus hold little memory, and oust little. The main queue drops its oldest
entry that was not used since it was last looked at. This is the policy S3-FIFO, of Yang and others
(2023). A hit needs no lock.
"""

cimport cython
from cpython.list cimport PyList_GET_ITEM
from cpython.object cimport Py_TYPE, PyObject, PyObject_Hash, visitproc
from cpython.type cimport PyType_Check
from libc.stdint cimport uint64_t

import collections
import functools
import os
import types

import numpy as np

cdef enum Kind:
    # The kinds of argument and value. A call with an argument that may change is not cached.
    MUTABLE
    CONSTANT
    # A tuple, whose items decide
    TUPLE
    # Our own classes, all of which are immutable if they can be hashed; and those of them that own
    # memory, and report it by `__sizeof__`
    OURS
    OURS_WITH_MEMORY

cdef enum:
    # The bytes taken for an entry's bookkeeping, an object's attributes, and a small value
    ENTRY_BYTES = 400
    OBJECT_BYTES = 200
    SMALL_BYTES = 32
    MOST_DROPPED = 2048
    # One call may make this many tables, and need the first again. They stay on trial if they fit.
    FEW_ENTRIES = 16


@cython.final
@cython.no_gc
cdef class Entry:
    """A call of a cached function, and then its value. An entry is its own key."""

    cdef object function, value
    cdef tuple arguments
    # The digest of the arguments' types, and the hash of all
    cdef uint64_t digest
    cdef Py_hash_t hash
    cdef Py_ssize_t size
    cdef bint was_used

    def __hash__(self):
        return self.hash

    def __eq__(self, other):
        cdef Entry own = other
        return (self.function is own.function and self.digest == own.digest
                and self.arguments == own.arguments)


@cython.final
cdef class Queue:
    """Entries from the oldest to the newest, and the bytes of them all."""

    cdef object entries
    cdef Py_ssize_t size

    def __cinit__(self):
        self.entries = collections.deque()

    cdef int push(self, Entry entry) except -1:
        with cython.critical_section(self):
            self.size += entry.size
        self.entries.append(entry)
        return 0

    cdef Entry pop(self):
        cdef Entry entry
        try:
            entry = self.entries.popleft()
        except IndexError:
            return None
        with cython.critical_section(self):
            self.size -= entry.size
        return entry


cdef double limit_from(str text) except -1:
    try:
        megabytes = float(text.strip() or 64)
    except ValueError:
        megabytes = -1
    if not megabytes >= 0:
        raise ValueError(f"FASTSINC_CACHE_MB is {text!r}; unset it, or use a number from 0 up")
    return megabytes * 1e6


cdef double limit = limit_from(os.environ.get("FASTSINC_CACHE_MB", ""))
cdef dict entries = {}
# The same entries by the identity of their values, and in their queues
cdef dict holders = {}
cdef Queue on_trial = Queue(), main = Queue()
# The hashes of the keys that were lately dropped from trial
cdef set dropped = set()

cdef dict kinds = {complex: CONSTANT, bytes: CONSTANT, tuple: TUPLE}
cdef tuple CONSTANT_TYPES = (np.number, type, np.dtype, types.FunctionType)
cdef object ndarray = np.ndarray, partial = functools.partial


cdef Kind kind_of(kind) except *:
    known = kinds.get(kind)
    if known is not None:
        return known
    if "fastsinc" in [str(base.__module__).partition(".")[0] for base in kind.__mro__]:
        known = OURS if kind.__sizeof__ is object.__sizeof__ else OURS_WITH_MEMORY
    elif (kind.__module__, kind.__name__) == ("fractions", "Fraction"):
        known = CONSTANT
    else:
        # Times of different units are equal, yet give different grids.
        is_constant = issubclass(kind, CONSTANT_TYPES) and kind is not np.timedelta64
        known = CONSTANT if is_constant else MUTABLE
    kinds[kind] = known
    return known


cdef inline bint is_small(value) noexcept:
    return (value is None or type(value) is int or type(value) is bool or type(value) is float
            or type(value) is str)


cdef bint mix_types(uint64_t* digest, tuple arguments) except -1:
    """Mix the types of the arguments into a digest, or return False if an argument may change.

    A key needs the types, since a call may take 2 and refuse 2.0.
    """
    cdef Kind kind
    for each in arguments:
        digest[0] = (digest[0] + <size_t>Py_TYPE(each)) * <uint64_t>0x9E3779B97F4A7C15
        digest[0] ^= digest[0] >> 32
        kind = CONSTANT if is_small(each) else kind_of(type(each))
        if kind == MUTABLE or (kind == TUPLE and not mix_types(digest, <tuple>each)):
            return False
    return True


cdef bint describe(Entry entry) except -1:
    """Give an entry its digest and its hash, or return False if an argument may change."""
    if not mix_types(&entry.digest, entry.arguments):
        return False
    try:
        entry.hash = PyObject_Hash(entry.arguments) ^ entry.digest ^ <size_t><void*>entry.function
    except TypeError:
        # One of our own classes holds an array.
        return False
    return True


cdef int add_if_new(PyObject* value, void* found) except -1:
    """Append an object to the list `found`. An entry has few, so a search is quicker than a set."""
    cdef Py_ssize_t i
    if is_small(<object>value) or PyType_Check(<object>value):
        return 0
    for i in range(len(<list>found)):
        if PyList_GET_ITEM(<list>found, i) == value:
            return 0
    (<list>found).append(<object>value)
    return 0


cdef Py_ssize_t bytes_held_by(list found) except -1:
    """Count the bytes of these objects, and of all that they refer to. The list grows meanwhile."""
    cdef Py_ssize_t size = 0
    cdef Kind kind
    for each in found:
        if isinstance(each, tuple):
            size += SMALL_BYTES * <Py_ssize_t>len(<tuple>each)
        elif type(each) in (ndarray, bytes, list, dict, partial):
            size += <Py_ssize_t>each.__sizeof__()
        elif (kind := kind_of(type(each))) < OURS:
            size += SMALL_BYTES
            continue
        elif (holder := holders.get(<size_t><void*>each)) is not None:
            size += (<Entry>holder).size
            continue
        else:
            size += OBJECT_BYTES
            size += <Py_ssize_t>each.__sizeof__() if kind == OURS_WITH_MEMORY else 0
        if type(each) is ndarray:
            base = each.base
            add_if_new(<PyObject*>base, <void*>found)
        elif Py_TYPE(each).tp_traverse != NULL:
            # This is how the garbage collector finds what an object refers to.
            with cython.critical_section(each):
                Py_TYPE(each).tp_traverse(<PyObject*>each, <visitproc>add_if_new, <void*>found)
    return size


cdef int drop(Entry entry) except -1:
    entries.pop(entry, None)
    holders.pop(<size_t><void*>entry.value, None)
    return 0


cdef bint needs_shorter_trial(Py_ssize_t size) except -1:
    """Tell whether the trial queue must give up an entry, before one of this size is added."""
    return on_trial.size + size > limit / 16 and (
        len(on_trial.entries) > FEW_ENTRIES or on_trial.size + main.size + size > limit)


cdef int make_room(Py_ssize_t size) except -1:
    """Drop entries until one of this size fits, or until none is left."""
    cdef Entry entry
    while needs_shorter_trial(size) and (entry := on_trial.pop()) is not None:
        if entry.was_used:
            entry.was_used = False
            main.push(entry)
            continue
        if len(dropped) >= MOST_DROPPED:
            dropped.clear()
        dropped.add(entry.hash)
        drop(entry)
    # Other threads may keep using entries, so the second chances are limited.
    cdef Py_ssize_t chances = len(main.entries)
    while on_trial.size + main.size + size > limit and (entry := main.pop()) is not None:
        if entry.was_used and chances:
            entry.was_used, chances = False, chances - 1
            main.push(entry)
        else:
            drop(entry)
    return 0


cdef object keep(Entry entry, value):
    """Store a value, and return it or the one that a quicker thread has stored."""
    entry.value, entry.size = value, ENTRY_BYTES + bytes_held_by([entry.arguments, value])
    cdef Entry other = entries.setdefault(entry, entry)
    if other is not entry:
        return other.value
    holders[<size_t><void*>value] = entry
    # The new entry joins a queue last, so it stays even if it exceeds the limit alone.
    cdef Queue queue = main if entry.hash in dropped else on_trial
    make_room(entry.size)
    queue.push(entry)
    return value


@cython.final
cdef class cached:
    """A decorator that keeps a function's results, for positional arguments that cannot change.

    With any other argument, such as an array, the function is simply called.
    """

    cdef object function
    cdef dict __dict__

    def __init__(self, function):
        self.function = function
        functools.update_wrapper(self, function, updated=())

    def __call__(self, *arguments):
        cdef Entry entry = Entry.__new__(Entry)
        entry.function, entry.arguments = self, arguments
        if limit == 0 or not describe(entry):
            return self.function(*arguments)
        found = entries.get(entry)
        if found is None:
            return keep(entry, self.function(*arguments))
        (<Entry>found).was_used = True
        return (<Entry>found).value

    def __reduce__(self):
        return self.__qualname__


cdef class Value:
    """The base of a frozen dataclass that enters keys, and so must be quick to hash and compare."""

    cdef tuple fields
    cdef Py_hash_t hash

    cdef tuple identity(self):
        with cython.critical_section(self):
            if self.fields is not None:
                return self.fields
        fields = tuple([getattr(self, name) for name in self.__dataclass_fields__])
        cdef Py_hash_t own = hash((type(self), fields))
        with cython.critical_section(self):
            self.hash, self.fields = own, fields
        return fields

    def __hash__(self):
        self.identity()
        return self.hash

    def __eq__(self, other):
        return type(other) is type(self) and self.identity() == (<Value>other).identity()

    def __reduce__(self):
        return type(self), self.identity()


def clear(kind=object):
    """Drop all entries, or those whose values are of some class."""
    cdef Entry entry
    cdef Queue queue
    for queue in (on_trial, main):
        for _ in range(len(queue.entries)):
            if (entry := queue.pop()) is None:
                break
            if isinstance(entry.value, kind):
                drop(entry)
            else:
                queue.push(entry)
    dropped.clear()


def held_bytes():
    return on_trial.size + main.size


def set_limit(double size):
    """Set the most bytes that entries may take, and return the old limit."""
    global limit
    old, limit = limit, size
    clear()
    return old
