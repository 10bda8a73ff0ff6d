"""Recomputing a Dask array's chunks for each pass, so that Dask need not hold them in memory.

`dask.graph_manipulation.bind` is meant for this, but leaves the references inside sliced or
rechunked arrays as they were. So a task is never edited here: it runs whole, on its inputs.
"""

import graphlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import dask
from dask.core import get_dependencies, istask

Key = Hashable
Spot = tuple[Any, int]
"""A chunk's batch of channels, and its place among that batch's chunks."""

# The name prefixes of our own small results. Recomputing those would make chunks wait for them.
_SMALL = ("fastsinc-edge", "fastsinc-points")
# A task whose chunks span more places than this is not worth running twice in one pass.
_NEIGHBOURS = 8


def nothing(_awaited: Any) -> None:
    """Do nothing, as a task that only waits for others."""


def _itself(value: Any) -> Any:
    return value


def _name(key: Key) -> str:
    return str(key[0] if isinstance(key, tuple) else key)


def _is_of_cluster(task: Any) -> bool:
    """Tell whether a task belongs to the distributed scheduler, as the steps of its shuffles do."""
    if not istask(task):
        return False
    function = task[0] if isinstance(task, tuple) else getattr(task, "func", None)
    owners = (type(task), getattr(function, "func", function))
    return any(str(getattr(each, "__module__", "")).startswith("distributed.") for each in owners)


def _holds_future(task: Any) -> bool:
    """Tell whether a task has a future among its arguments.

    Older Dask puts the future itself there, and does not list it as an input.
    """
    if type(task) in (tuple, list):
        return any(map(_holds_future, task))
    return type(task).__module__.startswith("distributed.")


class _Rerun:
    """A task of another graph, wrapped so that Dask cannot see into it."""

    def __init__(self, key: Key, task: Any, inputs: Sequence[Key]) -> None:
        self.key, self.task, self.inputs = key, task, inputs

    def __call__(self, values: Sequence[Any], _awaited: Any) -> Any:
        known = zip(self.inputs, values, strict=True)
        graph = {key: (partial(_itself, value),) for key, value in known}
        return dask.get(graph | {self.key: self.task}, self.key, callbacks=())


class Rereading:
    """The tasks that recompute an array's `chunks`, which `add` adds to a graph for each pass.

    Plain data is never recomputed. Nor is a result that all places depend on, such as a mean, or a
    task that is bound to certain workers or resources, or that takes part in a peer-to-peer
    shuffle.
    """

    def __init__(self, array: Any, chunks: Mapping[Spot, Key], add: Callable[..., Any]) -> None:
        self.chunks, self.add = chunks, add
        graph = array.__dask_graph__()
        # Under query planning a graph has no layers, and so no annotations.
        layers = getattr(graph, "layers", {"": graph})
        annotated = {name for name, layer in layers.items() if getattr(layer, "annotations", None)}
        homes = {key: name for name, layer in layers.items() for key in layer}
        self.tasks = {key: task for layer in layers.values() for key, task in layer.items()}
        self.inputs = {key: self._inputs_of(key) for key in sorted(self.tasks, key=str)}
        # The batches, and the first and last place, that each task serves
        self.batches = {key: {batch} for (batch, _), key in chunks.items()}
        self.spans = {key: (place, place) for (_, place), key in chunks.items()}
        whole = (0, max((place for _, place in chunks), default=0))
        self.repeated: list[Key] = []
        self.takers: dict[Key, list[Key]] = {}
        # A kept task is one that is not recomputed. These are the kept tasks that have inputs and
        # serve all places, and the layers of all kept tasks.
        self.reductions: list[Key] = []
        self.kept_layers: set[str] = set()
        # Whether a chunk may be made from its neighbours' samples, as by map_overlap
        self.mixes = False
        for key in reversed(list(graphlib.TopologicalSorter(self.inputs).static_order())):
            if key not in self.spans:
                continue
            is_common = self.spans[key] == whole
            if is_common or homes[key] in annotated or not self._can_rerun(key):
                self.kept_layers.add(homes[key])
                self.reductions += [key] if is_common and whole[1] and self.inputs[key] else []
            else:
                self._repeat(key)
        widths = (self.spans[key][1] - self.spans[key][0] for key in self.repeated)
        self.overlap = max((width for width in widths if width < _NEIGHBOURS), default=0)

    def _inputs_of(self, key: Key) -> list[Key]:
        """Return a task's inputs, sorted so that every process numbers the new tasks alike."""
        found = {*get_dependencies(self.tasks, key), *getattr(self.tasks[key], "dependencies", ())}
        return sorted(found - {key}, key=str)

    def _can_rerun(self, key: Key) -> bool:
        inputs = self.inputs[key]
        if _name(key).startswith(_SMALL) or not (inputs or istask(self.tasks[key])):
            return False
        # An input from outside the graph is a future, which only the scheduler can resolve. A
        # shuffle hands out each of its results once, to the task that the scheduler expects.
        return not _holds_future(self.tasks[key]) and all(
            each in self.tasks and not _is_of_cluster(self.tasks[each]) for each in (key, *inputs)
        )

    def _repeat(self, key: Key) -> None:
        self.repeated.append(key)
        takers = self.takers.get(key, [])
        if len({self.spans[each] for each in takers}) > 1:
            self.mixes |= not all(_name(each).startswith("rechunk") for each in takers)
        for each in self.inputs[key]:
            ends = (*self.spans[key], *self.spans.get(each, ()))
            self.spans[each] = min(ends), max(ends)
            self.takers.setdefault(each, []).append(key)
            self.batches.setdefault(each, set()).update(self.batches[key])

    def first_pass(self, step: Callable[[Spot, Key], Any]) -> dict[Spot, Any]:
        """Add each chunk's `step` for the first pass.

        The steps read the array's own tasks, unless that would hold chunks in memory for long, as
        reductions and overlaps do. Then they read recomputed chunks.
        """
        if not (self.reductions or self.overlap):
            return {spot: step(spot, key) for spot, key in self.chunks.items()}
        done = self.add("done", nothing, self.reductions)
        return self.later_pass(step, dict.fromkeys(self.chunks, done))

    def later_pass(
        self, step: Callable[[Spot, Key], Any], awaited: Mapping[Spot, Key], is_last: bool = False
    ) -> dict[Spot, Any]:
        """Add tasks that recompute the chunks after their `awaited`, and then each `step`.

        Dask takes the chunks in any order, and would hold the inputs that neighbours share. So each
        group of places gets its own copy of those inputs. The exception is the last pass if chunks
        are made from their neighbours: a result that is stored over its source may have replaced
        the neighbours by then.
        """
        size = 0 if is_last and self.mixes else 2 * (self.overlap + 1) * bool(self.overlap)
        copies: dict[tuple[Key, int], Key] = {}
        gates: dict[tuple[Any, int], Key] = {}

        def groups(key: Key) -> range:
            low, high = self.spans[key]
            is_local = size and high - low < _NEIGHBOURS
            return range(low // size, high // size + 1) if is_local else range(-1, 0)

        def copy(key: Key, group: int) -> Key:
            return copies.get((key, group), copies.get((key, -1), key))

        def gate(batch: Any, key: Key, group: int) -> Key:
            own = awaited[batch, max(self.spans[key][0], group * size)]
            if group >= 0 and (own, group) not in gates:
                gates[own, group] = self.add("done", nothing, own)
            return gates.get((own, group), own)

        for key in reversed(self.repeated):
            rerun = _Rerun(key, self.tasks[key], self.inputs[key])
            for group in groups(key):
                inputs = [copy(each, group) for each in rerun.inputs]
                is_first = inputs == rerun.inputs
                first = [gate(b, key, group) for b in sorted(self.batches[key])] if is_first else []
                copies[key, group] = self.add("load" if is_first else "redo", rerun, inputs, first)
        return {
            spot: step(spot, copy(key, spot[1] // size if size else -1))
            for spot, key in self.chunks.items()
        }
