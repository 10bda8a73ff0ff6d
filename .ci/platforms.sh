# The steps of .ci/run for other platforms, which build from x86-64 Linux.

# The tests of files and threads, which differ most among systems
files_and_threads=(tests/validation/test_overlaps.py tests/run/test_long_calls.py tests/test_cache.py)
# What the tests import, but for packages whose tests are skipped without them
test_packages=(numpy scipy pytest hypothesis mpmath tqdm "dask[array,distributed]" xarray PyWavelets
    pandas astropy pint)

cross_compilers() {
    apt_install gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user wine wine64 gcc-mingw-w64-x86-64-win32
}

# pip_for FOLDER PLATFORM PACKAGE...: unpack wheels for the version of Python that built the core
pip_for() {
    "$python" -m pip install --quiet --no-compile --only-binary=:all: --target "$1" \
        --platform "$2" "${@:3}"
}

# python_for FOLDER PLATFORM: that version from conda-forge
python_for() {
    local version
    version=$("$python" -c 'import sys; print("%d.%d" % sys.version_info[:2])')
    micromamba create --quiet --yes -p "$1" --platform "$2" "${@:3}" -c conda-forge "python=$version"
}

in_wine() {
    local win=$scratch/windows
    # Wine's own C library lacks functions that NumPy needs, and its debugger would wait for ever.
    WINEPREFIX=$win/prefix WINEARCH=win64 WINEDEBUG=-all WINEPATH="$win/python;$win/python/Library/bin" \
        WINEDLLOVERRIDES="mscoree,mshtml=;winedbg.exe=d${native_ucrt-;ucrtbase=n,b}" \
        PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 wine "$@" </dev/null 2>&1 | cat
}

windows_python() {
    local win=$scratch/windows
    python_for "$win/python" win-64
    # The first would hide `Lib`, and the second aborts the import of SciPy under Wine.
    rm -rf "$win/python/lib" "$win/python/DLLs/_wmi.pyd"
    pip_for "$win/python/Lib/site-packages" win_amd64 "${test_packages[@]}" colorama tzdata
    native_ucrt='' in_wine wineboot -i
    native_ucrt='' in_wine winecfg -v win10
}

# setup.py finds the compiler by itself. Debian's links with an older C library unless told not to.
windows_wheel() {
    local win=$scratch/windows tag
    tag=$("$python" -c 'import sys; print("%d%d" % sys.version_info[:2])')
    x86_64-w64-mingw32-gcc -dumpspecs | sed 's/-lmsvcrt/-lucrt/g' >"$win/ucrt.specs"
    # The empty macros are those of windows.h, which a later Python may include.
    cat >"$win/gcc" <<WRAPPER
#!/bin/sh
case " \$* " in *" -c "* | *" -E "*) ;; *) set -- "\$@" "$win/python/python$tag.dll" ;; esac
exec x86_64-w64-mingw32-gcc -specs="$win/ucrt.specs" -D_UCRT -D__MSVCRT_VERSION__=0xE00 -Dnear= -Dfar= \\
    -I"$win/python/include" -I"$win/python/Lib/site-packages/numpy/_core/include" "\$@"
WRAPPER
    chmod +x "$win/gcc"
    printf '[build]\nbuild_base=%s\n[build_ext]\nparallel=1\n' "$win/build" >"$win/setup.cfg"
    CC=$win/gcc _PYTHON_HOST_PLATFORM=win-amd64 SETUPTOOLS_EXT_SUFFIX=.cp$tag-win_amd64.pyd \
        DIST_EXTRA_CONFIG=$win/setup.cfg "$python" -m pip wheel --quiet --no-deps \
        --no-build-isolation --wheel-dir "$win/dist" .
}

windows() {
    local exe=$scratch/windows/python/python.exe
    cross_compilers
    windows_python
    windows_wheel
    pip_for "$scratch/windows/python/Lib/site-packages" win_amd64 --no-deps "$scratch"/windows/dist/*.whl
    in_wine "$exe" .ci/check_build.py
    FASTSINC_SIMD=avx2 in_wine "$exe" -c 'import fastsinc; fastsinc.show_config()' | grep '^simd: avx2'
    in_wine "$exe" -m pytest -q -p no:cacheprovider -m every_loop
    FASTSINC_SIMD=avx2 in_wine "$exe" -m pytest -q -p no:cacheprovider \
        tests/core/test_every_loop.py "${files_and_threads[@]}"
}

# Compiled and linked by Zig's Clang, but not run
macos_arm64() {
    local mac=$scratch/macos
    python_for "$mac/python" osx-arm64 --no-deps
    pip_for "$mac/site" macosx_14_0_arm64 numpy
    "$python" -m pip install --quiet --target "$mac/zig" ziglang
    cat >"$mac/cc" <<WRAPPER
#!/bin/sh
exec "$mac/zig/ziglang/zig" cc -target aarch64-macos.11.0 -I"$(echo "$mac"/python/include/python3*)" \\
    -I"$mac/site/numpy/_core/include" "\$@" -Wno-unused-function
WRAPPER
    chmod +x "$mac/cc"
    CC=$mac/cc LDSHARED="$mac/cc -shared -undefined dynamic_lookup" ZIG_GLOBAL_CACHE_DIR=$mac/cache \
        _PYTHON_HOST_PLATFORM=macosx-11.0-arm64 SETUPTOOLS_EXT_SUFFIX=.so build_into "$mac/ours" \
        --opt-level 1
    # The first eight bytes of a Mach-O file for arm64
    od -An -tx1 -N8 "$mac/ours/fastsinc/_core/builds/baseline/simd/matmul.so" |
        grep 'cf fa ed fe 0c 00 00 01'
}

free_threaded() {
    local free=$scratch/free/bin/python simd
    micromamba create --quiet --yes -p "$scratch/free" -c conda-forge python=3.14 python-freethreading pip
    "$free" -m pip install --quiet "setuptools>=77" Cython "${test_packages[@]}"
    simd=$(instruction_sets | awk '{ print $NF }')
    # Its own NumPy and Cython generate other C, which the later builds must not find.
    copy_sources "$scratch/free-sources"
    (cd "$scratch/free-sources" && python=$free build_into "$scratch/free-threaded" --simd "$simd")
    PYTHONPATH=$scratch/free-threaded "$free" .ci/check_build.py "$simd"
    # The tests import other packages, which might turn the GIL on.
    local tests=(env PYTHONPATH="$scratch/free-threaded" PYTHON_GIL=0 "$free" -m pytest -q -p no:cacheprovider)
    "${tests[@]}" -m every_loop
    "${tests[@]}" "${files_and_threads[@]}"
}

# The system's Python for arm64, unpacked beside it and run under qemu
aarch64() {
    local arm=$scratch/arm version package
    local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o "Dir::State::Lists=$arm/lists" -o "Dir::State::status=$arm/status"
        -o "Dir::Cache=$arm/cache" -o Debug::NoLocking=1 -o "APT::Sandbox::User=$(id -un)")
    cross_compilers
    version=$(/usr/bin/python3 -c 'import sys; print("%d.%d" % sys.version_info[:2])')
    mkdir -p "$arm"/{lists/partial,cache/archives/partial,root}
    touch "$arm/status"
    "${apt[@]}" update
    "${apt[@]}" install -yd --no-install-recommends "python$version" "libpython$version-dev" libstdc++6
    for package in "$arm"/cache/archives/*.deb; do dpkg -x "$package" "$arm/root"; done
    "$python" -m pip install --quiet --target "$arm/site" --only-binary=:all: \
        --python-version "$version" --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
        --no-compile numpy scipy mpmath pytest hypothesis
    /usr/bin/python3 -m compileall -qq "$arm/root/usr/lib/python$version" "$arm/site" || true
    _PYTHON_HOST_PLATFORM=linux-aarch64 SETUPTOOLS_EXT_SUFFIX=.cpython-${version/./}-aarch64-linux-gnu.so \
        CC=aarch64-linux-gnu-gcc LDSHARED="aarch64-linux-gnu-gcc -shared" \
        CPPFLAGS="-I$arm/root/usr/include/python$version -I$arm/site/numpy/_core/include -idirafter $arm/root/usr/include" \
        build_into "$arm/ours"
    PYTHONPATH=$arm/ours:$arm/site qemu-aarch64 -L "$arm/root" "$arm/root/usr/bin/python$version" \
        -m pytest -q -p no:cacheprovider tests/core/test_every_loop.py
}
