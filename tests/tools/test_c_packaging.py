"""`make install`, the C library of a checkout, and its own declarations of others' interfaces."""

import os
import shlex
import subprocess

import pytest

from plexyd import __version__
from support import docs
from support.clients import c_flags
from support.tools import ROOT, need

DECLARATIONS = """
#include "plexy_xkb.h"
#include "plexy_kernel.h"
#include <libdrm/drm.h>
#include <linux/dma-buf.h>
#include <linux/udmabuf.h>
#include <xkbcommon/xkbcommon.h>
#include <xkbcommon/xkbcommon-compose.h>
#include <type_traits>

template <class T> using plain = std::conditional_t<std::is_enum_v<T>, int, T>;
template <class R, class... A> auto without_enums(R (*)(A...)) -> plain<R> (*)(plain<A>...);
#define SAME_TYPES(result, name, ...) \\
    static_assert(std::is_same_v<decltype(without_enums(xkb_##name)), result (*)(__VA_ARGS__)>);
#define SAME_XKB_VALUE(name, value) static_assert(XKB_##name == value);
PLEXY_XKB_FUNCTIONS(SAME_TYPES)
PLEXY_XKB_CONSTANTS(SAME_XKB_VALUE)
"""
KERNEL_VALUES = """UDMABUF_CREATE UDMABUF_FLAGS_CLOEXEC DRM_IOCTL_MODE_CREATE_DUMB
DRM_IOCTL_PRIME_HANDLE_TO_FD DMA_BUF_IOCTL_SYNC DMA_BUF_SYNC_RW DMA_BUF_SYNC_END"""
KERNEL_FIELDS = {
    "udmabuf_create": "memfd flags offset size",
    "drm_mode_create_dumb": "height width bpp flags handle pitch size",
    "drm_prime_handle": "handle flags fd",
}


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def pkg_config(folder, *options):
    variables = {**os.environ, "PKG_CONFIG_PATH": str(folder)}
    return shlex.split(run(need("pkg-config"), *options, "plexy-client", env=variables))


def assert_builds_and_runs(desktop, folder, flags, cmake_path):
    (folder / "hello.c").write_text(docs.examples("c-clients.md", "c")[0])
    (folder / "CMakeLists.txt").write_text(docs.examples("c-clients.md", "cmake")[0])
    run("cc", "hello.c", *flags, "-o", "hello", cwd=folder)
    cmake = need("/usr/bin/cmake")
    run(cmake, "-S", ".", "-B", "cmake", f"-DCMAKE_PREFIX_PATH={cmake_path}", cwd=folder)
    run(cmake, "--build", "cmake", cwd=folder)
    for program in "hello", "cmake/hello":
        process = desktop.launch([folder / program])
        desktop.close(desktop.wait_for_window("Hello"))
        assert process.wait(30) == 0
        desktop.wait_for_no_window()


@pytest.mark.slow
def test_the_declarations_agree_with_the_real_headers():
    need("/usr/include/xkbcommon/xkbcommon.h")
    need("/usr/include/libdrm/drm.h")
    checks = [f"static_assert(PLEXY_{name} == ({name}));" for name in KERNEL_VALUES.split()]
    checks += [
        f"static_assert(offsetof(plexy_{struct}, {field}) == offsetof({struct}, {field}));"
        for struct, fields in KERNEL_FIELDS.items()
        for field in fields.split()
    ]
    command = [need("g++"), "-std=c++17", "-fsyntax-only", *c_flags("--cflags"), "-xc++", "-"]
    run(*command, input=DECLARATIONS + "\n".join(checks))


@pytest.mark.slow
def test_an_editable_install_has_pkg_config_and_cmake(plexy_desktop, tmp_path):
    pkgconfig, cmake = (run("plexy-config", f"--{n}-dir").strip() for n in ("pkgconfig", "cmake"))
    assert pkg_config(pkgconfig, "--modversion") == [__version__]
    flags = pkg_config(pkgconfig, "--cflags", "--libs")
    assert_builds_and_runs(plexy_desktop, tmp_path, flags, cmake)


def make(target, **variables):
    settings = [f"{name}={value}" for name, value in {"CFLAGS": "-O0", **variables}.items()]
    return subprocess.run(["make", target, *settings], cwd=ROOT, capture_output=True, text=True)


@pytest.mark.slow
def test_make_install_stages_what_then_works_at_its_prefix(plexy_desktop, tmp_path):
    prefix, stage = tmp_path / "a prefix", tmp_path / "stage"
    assert make("install", PREFIX=prefix, DESTDIR=stage).returncode == 0
    assert not prefix.exists()
    stage.joinpath(*prefix.parts[1:]).rename(prefix)
    assert not any(path.is_file() for path in stage.rglob("*"))
    assert os.readlink(prefix / "lib/libplexy-client.so") == "libplexy-client.so.0"
    assert sorted(os.listdir(prefix / "include")) == ["plexy_client.h", "plexy_protocol.h"]
    assert (prefix / "share/doc/plexy-client/examples/paint.c").exists()
    flags = pkg_config(prefix / "lib/pkgconfig", "--cflags", "--libs")
    assert_builds_and_runs(plexy_desktop, tmp_path, flags, prefix)
    assert make("uninstall", PREFIX=prefix).returncode == 0
    assert [path for path in prefix.rglob("*") if not path.is_dir()] == []


@pytest.mark.slow
def test_a_system_folder_gets_no_run_path(tmp_path):
    libdir = "/usr/lib/x86_64-linux-gnu"
    assert make("install", PREFIX="/usr", LIBDIR=libdir, DESTDIR=tmp_path).returncode == 0
    flags = pkg_config(f"{tmp_path}{libdir}/pkgconfig", "--libs")
    assert "-lplexy-client" in flags and "rpath" not in str(flags)


def test_mistakes_are_named(tmp_path):
    assert "PREFIX must be an absolute path" in make("install", PREFIX="a", DESTDIR=tmp_path).stderr
    for flags, reason in [
        ("--libs --sources", "choose one"),
        ("--cflags --cmake-dir", "by itself"),
    ]:
        result = subprocess.run(["plexy-config", *flags.split()], capture_output=True, text=True)
        assert result.returncode == 2 and reason in result.stderr
