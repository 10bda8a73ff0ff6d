"""An `out` that shares a file with the input."""

import mmap
import os

import numpy as np
import pytest
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from fastsinc import hilbert_transform
from references import samples

VIEWS = {
    "window": lambda m: sliding_window_view(m, 1)[:, 0],
    "strided": as_strided,
    "buffer": lambda m: np.asarray(memoryview(m)),
    "plain": np.asarray,
}


@pytest.mark.parametrize("view", VIEWS.values(), ids=VIEWS)
def test_two_maps_of_one_file(view, tmp_path):
    y = samples("noise", 300_000)
    y.tofile(tmp_path / "y")
    source, out = np.memmap(tmp_path / "y", float, "r"), np.memmap(tmp_path / "y", float, "r+")
    hilbert_transform(view(source), out=view(out) if view is not VIEWS["window"] else out)
    np.testing.assert_array_equal(out, hilbert_transform(y))


def test_maps_without_a_name(tmp_path):
    y = samples("noise", 300_000)
    y.tofile(tmp_path / "y")
    with open(tmp_path / "y", "r+b") as file:
        source, out = (np.frombuffer(mmap.mmap(file.fileno(), 0)) for _ in range(2))
    np.testing.assert_array_equal(hilbert_transform(source, out=out), hilbert_transform(y))


@pytest.fixture
def no_inodes(monkeypatch):
    """As under Wine, and on some drives of Windows."""
    stat = os.stat

    def blind(*arguments, **options):
        mode, _, *rest = stat(*arguments, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(os, "stat", blind)


def test_large_files_without_inode_numbers(no_inodes, tmp_path):
    y = samples("noise", (1 << 23) + 1)
    y.tofile(tmp_path / "y")
    source = np.memmap(tmp_path / "y", float, "r")
    out = np.memmap(tmp_path / "out", float, "w+", shape=y.shape)
    np.testing.assert_array_equal(hilbert_transform(source, out=out), hilbert_transform(y))
    with pytest.raises(ValueError, match="overlaps y on disk"):
        hilbert_transform(source, out=np.memmap(tmp_path / "y", float, "r+"))


def test_links_without_inode_numbers(no_inodes, tmp_path):
    y = samples("noise", 300_000)
    y.tofile(tmp_path / "y")
    os.link(tmp_path / "y", tmp_path / "link")
    source, out = np.memmap(tmp_path / "y", float, "r"), np.memmap(tmp_path / "link", float, "r+")
    np.testing.assert_array_equal(hilbert_transform(source, out=out), hilbert_transform(y))


def test_a_large_copy_on_write_map_as_its_own_out(tmp_path):
    y = samples("noise", (1 << 23) + 1)
    y.tofile(tmp_path / "y")
    private = np.memmap(tmp_path / "y", float, "c")
    np.testing.assert_array_equal(hilbert_transform(private, out=private), hilbert_transform(y))
