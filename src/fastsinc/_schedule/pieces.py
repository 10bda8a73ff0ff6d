"""A job's steps on pieces of a record, as tasks that may run in different processes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._arguments import checks
from .._core import core
from .._engine.job import Job
from .._typing import Array, Floats
from .jobs import drive

Levels = list[tuple[int, Floats]]
"""For each kept level of a pyramid, its first box and its moments as [line, box, node]."""


class Findings(NamedTuple):
    rows: Floats
    # The index in the whole array, and the value, of the first sample that is not finite
    fault: tuple[tuple[int, ...], Any] | None


def _copy_common(source: tuple[int, Floats], target: tuple[int, Floats]) -> None:
    (first, boxes), (target_first, target_boxes) = source, target
    low = max(first, target_first)
    high = max(min(first + boxes.shape[1], target_first + target_boxes.shape[1]), low)
    target_boxes[:, low - target_first : high - target_first] = boxes[:, low - first : high - first]


class Pieces(NamedTuple):
    """What every task knows: the job, whose samples have no array, and the blocks' size."""

    job: Job
    block: int
    workers: int

    def _record(self, first: int, parts: Sequence[Array], adjustments: Floats) -> core.Record:
        """The samples from `first` on, standing in for the whole record."""
        samples = self.job.samples
        arrays = [checks.numbers(part, samples.name) for part in parts]
        array = arrays[0] if len(arrays) == 1 else np.concatenate(arrays, samples.axis)
        record = core.Record(array, samples.axis, self.job.beyond, False)
        record.stand_for(samples.length, first, self.block, adjustments)
        return record

    def _pyramids(self, adjustments: Floats, clip: tuple[int, int] | None) -> list[core.Pyramid]:
        """Empty pyramids of the whole record."""
        record = core.Record(np.empty((len(adjustments), 0)), 1, self.job.beyond, False)
        record.stand_for(self.job.samples.length, 0, self.block, adjustments)
        return list(self.job.steps(record).new_pyramids(clip).values())

    def has_tree(self) -> bool:
        return bool(self._pyramids(np.empty((0, 3)), None))

    def inspect(self, corner: tuple[int, ...], chunk: Array) -> Findings:
        """What one chunk, which starts at the index `corner`, adds to the record's adjustments."""
        samples = self.job.samples
        array = checks.numbers(chunk, samples.name)
        steps = self.job.bare().steps(core.Record(array, samples.axis, self.job.beyond, False))
        drive(steps, samples, 1)
        rows = steps.findings()
        faulty = samples.check_finite and np.isinf(rows[:, 0]).any()
        place = checks.first_not_finite(array) if faulty else None
        if place is None:
            return Findings(rows, None)
        return Findings(rows, (tuple(np.add(corner, place).tolist()), array[place]))

    def adjust(self, findings: Sequence[Findings]) -> Floats:
        faults = [each.fault for each in findings if each.fault]
        if faults:
            raise self.job.samples.refusal(*min(faults, key=lambda fault: fault[0]))
        rows = np.array([each.rows for each in findings])
        return core.adjustments_for(rows, self.job.samples.length, self.job.beyond)

    def summarize(self, start: int, adjustments: Floats, parts: Sequence[Array]) -> Levels:
        """For each pyramid, the moments of the blocks from `start` on."""
        record = self._record(start, parts, adjustments)
        drive(self.job.steps(record), self.job.samples, 1)
        blocks = (pyramid.levels()[0] for pyramid in record.pyramids.values())
        return [(first, boxes.copy()) for first, boxes in blocks]

    def join(self, adjustments: Floats, summaries: Sequence[Levels]) -> list[Levels]:
        pyramids = self._pyramids(adjustments, None)
        for pyramid, pieces in zip(pyramids, zip(*summaries, strict=True), strict=True):
            origin, blocks = pyramid.levels()[0]
            # Pieces hold whole sibling pairs, of which another piece's box is zero.
            for first, boxes in pieces:
                blocks[:, first - origin : first - origin + boxes.shape[1]] += boxes
            pyramid.join()
        return [pyramid.levels() for pyramid in pyramids]

    def clip(
        self, reach: tuple[int, int], adjustments: Floats, joined: list[Levels]
    ) -> list[Levels]:
        """The few boxes of each level that targets within `reach` read."""
        clipped = [pyramid.levels() for pyramid in self._pyramids(adjustments, reach)]
        for levels, own in zip(joined, clipped, strict=True):
            for source, target in zip(levels, own, strict=True):
                _copy_common(source, target)
        return clipped

    def finish(
        self,
        first: int,
        reach: tuple[int, int],
        entries: range,
        adjustments: Floats,
        clipped: list[Levels],
        parts: Sequence[Array],
        points: Array | None = None,
    ) -> Array:
        """Some entries, or those at packed points, from the samples from `first` on."""
        job = self.job if points is None else self.job.at(points, True)
        record, axis = self._record(first, parts, adjustments), job.samples.axis
        record.pyramids.update(job.steps(record).new_pyramids(reach))
        for pyramid, levels in zip(record.pyramids.values(), clipped, strict=True):
            for source, target in zip(levels, pyramid.levels(), strict=True):
                _copy_common(source, target)
        shape = list(np.shape(parts[0]))
        shape[axis] = len(entries if points is None else points)
        result = np.empty(shape, job.dtype)
        if result.size:
            drive(job.steps(record, result, axis, entries.start), job.samples, self.workers)
        return result
