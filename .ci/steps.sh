# The steps of .ci/run. Each is a function, which needs $root and $scratch.

python=$root/.venv/bin/python
newest_version=3.15
# The folders whose tests are about the sums, not about arguments or scheduling
numerics=(tests/{algorithms,api,kernels,plan} tests/core/test_every_loop.py
    -m "not once")
as_root=$([ "$(id -u)" = 0 ] || echo sudo)

steps() {
    local name start
    for name; do
        start=$SECONDS
        printf '\n== %s\n' "$name"
        "$name"
        printf -- '-- %s took %d s\n' "$name" $((SECONDS - start))
    done
}

# Install what these extras need; naming the project would build it again.
install_extras() {
    local into=$1
    shift
    "$into" - "$@" <<'LIST' | xargs -d '\n' "$into" -m pip install --quiet
import sys, tomllib
extras = tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]
print(*(each for name in sys.argv[1:] for each in extras.get(name, [name])), sep="\n")
LIST
}

copy_sources() {
    mkdir "$1"
    tar -c --exclude='*.so' --exclude=builds --exclude='*.egg-info' --exclude=__pycache__ \
        src tests docs benchmarks .ci setup.py pyproject.toml asv.conf.json MANIFEST.in README.md LICENSE |
        tar -x -C "$1"
}

# Run setup.py with the flags in the environment. It reuses the C that the first build generated.
build_into() {
    mkdir -p "$1"
    tar -c -C src --exclude='*.so' --exclude=builds --exclude=__pycache__ fastsinc | tar -x -C "$1"
    "$python" setup.py --quiet build_ext --parallel 1 --build-lib "$1" --build-temp "$1.objects" \
        "${@:2}" >"$1.log" 2>&1 || { cat "$1.log" && false; }
}

apt_install() {
    if ! dpkg -s "$@" >/dev/null 2>&1; then
        $as_root apt-get update -qq
        $as_root apt-get install -y -qq --no-install-recommends "$@" >/dev/null
    fi
}

system_packages() {
    apt_install build-essential git procps python3-dev python3-venv
}

readme_tests() {
    bash -c "$(grep -m1 '^python3 -m venv .*pytest$' README.md)"
}

# What `readme_tests` leaves behind, for steps that are run by name
package() {
    python3 -m venv .venv
    "$python" -m pip install --quiet ".[test]"
}

tools() {
    install_extras "$python" lint docs peers asv "setuptools>=77"
    touch "$scratch/tools-installed"
}

await_tools() {
    until [ -e "$scratch/tools-installed" ]; do sleep 2; done
}

# The wheel is built from the sdist, and first tried with nothing but what it requires.
newest_python() {
    local base=$scratch/base/bin/python new=$scratch/newest/bin/python
    micromamba create --quiet --yes -p "$scratch/base" -c conda-forge "python=$newest_version"
    "$base" -m venv "$scratch/tools"
    "$scratch/tools/bin/pip" install --quiet build twine auditwheel
    copy_sources "$scratch/sources"
    "$scratch/tools/bin/python" -m build --outdir "$scratch/dist" "$scratch/sources" \
        >"$scratch/build.log" 2>&1 || { cat "$scratch/build.log" && false; }
    "$scratch/tools/bin/twine" check --strict "$scratch"/dist/*
    tar -tf "$scratch"/dist/*.tar.gz | grep -E '/(asv.conf.json|benchmarks/__init__.py)$' | wc -l | grep -x 2
    "$scratch/tools/bin/auditwheel" show "$scratch"/dist/*.whl
    "$base" - "$scratch"/dist/*.whl <<'CHECK'
import sys, zipfile
names = zipfile.ZipFile(sys.argv[1]).namelist()
wanted = {"py.typed", "cython_api.pxd", "cython_api.pyi", "_core/cpu.pyi"}
assert {f"fastsinc/{name}" for name in wanted} <= set(names), names
assert not [name for name in names if name.endswith(".c")], names
CHECK
    "$base" -m venv "$scratch/newest"
    "$new" -m pip install --quiet "$scratch"/dist/*.whl
    (cd "$scratch" && "$new" -m fastsinc)
    "$new" .ci/check_build.py
    install_extras "$new" test
    "$new" -m pip list 2>/dev/null | grep -iE '^(numpy|scipy|dask) '
    FASTSINC_SIMD=avx2 "$new" -m pytest -q -p no:cacheprovider -m "not once"
}

# install_floors PYTHON build|test: install those requirements, each at the least version it allows
install_floors() {
    "$1" - "$2" <<'LIST' | xargs -d '\n' "$1" -m pip install --quiet
import sys, tomllib
settings = tomllib.load(open("pyproject.toml", "rb"))
project = settings["project"]
to_test = project["dependencies"] + project["optional-dependencies"]["test"]
for requirement in settings["build-system"]["requires"] if sys.argv[1] == "build" else to_test:
    package, *marker = requirement.partition(";")
    print(package.replace(">=", "=="), *marker, sep="")
LIST
}

# Built by the oldest tools that pyproject.toml allows, and tested with the oldest dependencies
floors() {
    local old=$scratch/floors/bin/python
    python3 -m venv "$scratch/floors"
    install_floors "$old" build
    copy_sources "$scratch/old-sources"
    (cd "$scratch/old-sources" && python=$old build_into "$scratch/old-build" --simd baseline)
    install_floors "$old" test
    "$old" -m pip list 2>/dev/null | grep -iE '^(cython|dask|numpy|pytest|scipy|setuptools) '
    PYTHONPATH=$scratch/old-build "$old" -m pytest -q -p no:cacheprovider -m "not once"
}

instruction_sets() {
    "$python" -c 'import fastsinc; print(fastsinc.show_config("dicts")["simd available"])' | tr -d ,
}

# The sums on the second widest instruction set, since the README's command takes the widest
narrower_vectors() {
    FASTSINC_SIMD=$(instruction_sets | awk '{ print $(NF > 1 ? NF - 1 : 1) }') \
        "$python" -m pytest -q -p no:cacheprovider "${numerics[@]}"
}

# What MSVC would build: no vectors, and a long double that is a double, as on Apple silicon too
one_lane() {
    CFLAGS="-DFASTSINC_ONE_LANE -mlong-double-64" build_into "$scratch/one-lane"
    grep 'this compiler has no vector extensions' "$scratch/one-lane.log"
    PYTHONPATH=$scratch/one-lane "$python" -c 'import fastsinc; fastsinc.show_config()' |
        grep '^advice: this build has no vector loops'
    PYTHONPATH=$scratch/one-lane:.ci "$python" -m pytest -q -p no:cacheprovider \
        -p short_long_double "${numerics[@]}" tests/test_references.py
}

# The widest and the narrowest vectors
sanitizers() {
    local simd sets checks=-fsanitize=address,undefined,float-cast-overflow
    sets=$(instruction_sets | awk '{ print $1 (NF > 1 ? "," $NF : "") }')
    CFLAGS="-w $checks -fno-sanitize-recover=all" LDFLAGS=$checks \
        build_into "$scratch/sanitized" --simd "$sets" --opt-level 1
    for simd in ${sets//,/ }; do
        FASTSINC_SIMD=$simd PYTHONPATH=$scratch/sanitized \
            LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)" \
            ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
            "$python" -m pytest -q -p no:cacheprovider -m every_loop
    done
}

# Dask's coming default, for every test that makes a Dask array
query_planning() {
    local files
    mapfile -t files < <(grep -rl --include='test_*.py' 'dask' tests)
    DASK_ARRAY__QUERY_PLANNING=True "$python" -m pytest -q -p no:cacheprovider "${files[@]}" \
        tests/test_examples.py
}

# PyInstaller must find our hook by itself.
frozen() {
    local simd
    install_extras "$python" pyinstaller
    (cd "$scratch" && "$python" -m PyInstaller --log-level ERROR --distpath frozen \
        --exclude-module={tqdm,matplotlib,pandas,numba,pytest,sphinx} "$root/.ci/frozen_program.py")
    for simd in $(instruction_sets); do
        FASTSINC_SIMD=$simd "$scratch/frozen/frozen_program/frozen_program" >"$scratch/frozen.log"
        grep "^simd: $simd" "$scratch/frozen.log"
        grep '^frozen_program.py: derivative: y is smooth' "$scratch/frozen.log" >/dev/null
    done
}

linters() {
    "$python" -m ruff check . .ci
    "$python" -m ruff format --check . .ci
    find src tests \( -name '*.pyx' -o -name '*.pxd' \) -print0 |
        PATH="$root/.venv/bin:$PATH" xargs -0 cython-lint
    "$root/.venv/bin/lint-imports" --no-cache | tail -n 5
    "$python" .ci/core_layers.py
    "$root/.venv/bin/check-jsonschema" --builtin-schema vendor.github-workflows .github/workflows/*.yml
    "$python" -m cibuildwheel --platform windows --print-build-identifiers | grep 't-win_amd64'
    "$python" -m mypy
    "$python" -m pytest -q tests/typing_checks
    local stubs
    mapfile -t stubs < <(cd src && find fastsinc -name '*.pyi' ! -name cython_api.pyi | sed 's/\.pyi$//' | tr / .)
    echo '.*\.__pyx_capi__' >"$scratch/allowed"
    (cd "$scratch" && "$python" -m mypy.stubtest --ignore-disjoint-bases --allowlist allowed "${stubs[@]}")
}

manual() {
    "$python" -m sphinx -W --keep-going -q docs "$scratch/html"
}

peers() {
    "$python" -m pytest -q tests/api/test_{peers,kramers_kronig}.py tests/test_examples.py \
        tests/api/test_gaps_held_out.py::test_on_recordings
}

# The tests run every case. This adds the peers, asv and valgrind, and judges no time.
benchmarks() {
    apt_install valgrind
    install_extras "$python" packages
    "$python" -m pytest -q tests/benchmark_suite
    HOME=$scratch "$python" -m asv machine --yes >/dev/null
    HOME=$scratch "$python" -m asv run --python=same --quick --show-stderr \
        --bench '^tracked\.(?!Instructions).*(discrete.hilbert; 64|import fastsinc; )' \
        >"$scratch/asv.log" || { cat "$scratch/asv.log" && false; }
    "$python" -c 'from benchmarks.suite.instructions import counts
assert counts(["shift; 64"])["shift; 64"] > 0'
}
