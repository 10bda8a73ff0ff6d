"""Build a commit in a folder that is kept, so that the next build compiles only what changed."""

import io
import os
import shlex
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
_TREES = ROOT / ".asv" / "trees"
_NEEDED = ["src", "setup.py", "pyproject.toml", "README.md", "LICENSE"]
_PRODUCTS = {".so", ".pyd"}


def git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=ROOT)


def _sources(commit):
    """Return the contents of each file that a build needs; for no commit, as they are on disk."""
    if commit is None:
        listed = git("ls-files", "-z", "--cached", "--others", "--exclude-standard", *_NEEDED)
        paths = map(Path, listed.decode().split("\0"))
        return {path: (ROOT / path).read_bytes() for path in paths if (ROOT / path).is_file()}
    with tarfile.open(fileobj=io.BytesIO(git("archive", commit, *_NEEDED))) as archive:
        return {Path(m.name): archive.extractfile(m).read() for m in archive if m.isfile()}


def _write(sources, tree):
    """Leave alone the files that have not changed, since the build goes by their dates."""
    modules = {path.with_suffix("") for path in sources if path.suffix == ".pyx"}
    for path in [each.relative_to(tree) for each in tree.glob("src/**/*") if each.is_file()]:
        if path not in sources and (
            path.suffix not in _PRODUCTS or _source_of(path) not in modules
        ):
            (tree / path).unlink()
    for path, contents in sources.items():
        target = tree / path
        if not target.exists() or target.read_bytes() != contents:
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(contents)


def _source_of(product):
    """Return the path of a compiled module's source, without its suffix."""
    parts = list(product.with_name(product.name.partition(".")[0]).parts)
    if "builds" in parts:
        del parts[parts.index("builds") : parts.index("builds") + 2]
    return Path(*parts)


def build(commit, side, simd):
    """Build the "old" or the "new" side, and return the folder from which to import it."""
    tree, old = _TREES / side, _TREES / "old"
    if not tree.exists() and old.exists():
        shutil.copytree(old, tree)
    _write(_sources(commit), tree)
    # valgrind cannot run AVX-512.
    sets = "avx2,avx512" if simd == "avx512" else simd
    header = shlex.quote(str(ROOT / "benchmarks" / "suite" / "old_valgrind.h"))
    flags = f"{os.environ.get('CPPFLAGS', '')} -include {header}"
    options = {"cwd": tree, "env": os.environ | {"CPPFLAGS": flags}, "text": True}
    # Compiled bytecode makes the time of an import that of an installed package.
    for command in [f"setup.py build_ext --inplace --simd {sets}", "-m compileall -f src"]:
        run = subprocess.run([sys.executable, *command.split()], capture_output=True, **options)
        if run.returncode:
            raise SystemExit(f"{run.stdout}{run.stderr}\nThe {side} side did not build.")
    return tree / "src"
