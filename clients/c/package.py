"""Builds the C library, and lays it out for a wheel, for a checkout or for `make install`.

It needs nothing but Python, a C compiler and `ar`, and honours CC, CFLAGS, LDFLAGS and AR.
"""

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
# Its number changes only if a released program would break, which is to say never.
SONAME = "libplexy-client.so.0"
LINK_NAME = "libplexy-client.so"
ARCHIVE = "libplexy-client.a"
PUBLIC_HEADERS = [ROOT / "include/plexy_protocol.h", HERE / "plexy_client.h"]
EXAMPLES = sorted((HERE / "examples").glob("*.c"))
TEMPLATES = {
    "plexy-client.pc": "pkgconfig",
    "plexy-client-config.cmake": "cmake/plexy-client",
    "plexy-client-config-version.cmake": "cmake/plexy-client",
}


def _words(variable: str, default: str = "") -> list[str]:
    return shlex.split(os.environ.get(variable) or default)


def _compile(objects: Path) -> None:
    """Leaves the shared and the static library in `objects`."""
    objects.mkdir(parents=True, exist_ok=True)
    compiler = [*_words("CC", "cc"), "-O2", *_words("CFLAGS"), "-fPIC", "-DPLEXY_LINKS_LIBDL"]
    shared = [Path(__file__), *PUBLIC_HEADERS, *HERE.glob("*.h")]

    def compile_one(source: Path) -> Path:
        target = objects / f"{source.stem}.o"
        newest = max(each.stat().st_mtime for each in (source, *shared))
        if not target.exists() or target.stat().st_mtime <= newest:
            command = [*compiler, f"-I{ROOT / 'include'}", "-c", str(source), "-o", str(target)]
            subprocess.run(command, check=True)
        return target

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        files = [str(file) for file in pool.map(compile_one, sorted(HERE.glob("*.c")))]
    linking = ["-shared", f"-Wl,-soname,{SONAME}", "-ldl"]
    command = [*compiler, *_words("LDFLAGS"), *files, *linking, "-o", str(objects / SONAME)]
    subprocess.run(command, check=True)
    (objects / ARCHIVE).unlink(missing_ok=True)
    subprocess.run([*_words("AR", "ar"), "rcs", str(objects / ARCHIVE), *files], check=True)


def _put(target: Path, content: bytes, mode: int = 0o644) -> None:
    """A new file, since running programs have the old library mapped."""
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)
    target.write_bytes(content)
    target.chmod(mode)


def _copy(files: list[Path], folder: Path) -> None:
    for file in files:
        _put(folder / file.name, file.read_bytes())


def _lay_out(objects: Path, lib: Path, includes: list[str], variables: dict[str, str]) -> None:
    """`includes` lead from `lib` to the headers, and `variables` fill the pkg-config file."""
    _compile(objects)
    _put(lib / SONAME, (objects / SONAME).read_bytes(), 0o755)
    _copy([objects / ARCHIVE], lib)
    [version] = re.findall(r'__version__ = "(.+)"', (ROOT / "plexyd/__init__.py").read_text())
    values = {
        "VERSION": version,
        "SONAME": SONAME,
        "RELATIVE_INCLUDES": " ".join(f'"{folder}"' for folder in includes),
        "CFLAGS": "-I${includedir}",
        "RPATH": " -Wl,-rpath,${libdir}",
        **variables,
    }
    for name, folder in TEMPLATES.items():
        text = re.sub(r"@(\w+)@", lambda found: values[found[1]], (HERE / f"{name}.in").read_text())
        _put(lib / folder / name, os.fsencode(text))


def _lay_out_relocatable(objects: Path, home: Path, *more_includes: str) -> None:
    """The headers are in `home`, and in `more_includes` as seen from there."""
    variables = {
        "PREFIX": "${pcfiledir}/../..",
        "LIBDIR": "${prefix}/lib",
        "INCLUDEDIR": "${prefix}",
        "CFLAGS": " ".join(["-I${includedir}", *(f"-I${{prefix}}/{f}" for f in more_includes)]),
    }
    _lay_out(objects, home / "lib", ["..", *(f"../{f}" for f in more_includes)], variables)
    # A wheel cannot hold a symbolic link.
    _put(home / "lib" / LINK_NAME, (objects / SONAME).read_bytes(), 0o755)


def build_in_place(objects: Path) -> None:
    _lay_out_relocatable(objects, HERE, "../../include")


def build_for_wheel(objects: Path, home: Path) -> None:
    shutil.rmtree(home, ignore_errors=True)
    _copy([*PUBLIC_HEADERS, *HERE.glob("*.[ch]")], home)
    _copy(EXAMPLES, home / "examples")
    _lay_out_relocatable(objects, home)


class Installation:
    def __init__(self, prefix: Path, libdir: Path, destdir: str) -> None:
        self._prefix, self._libdir = prefix, libdir
        self._lib = Path(f"{destdir}{libdir}")
        self._include = Path(f"{destdir}{prefix}/include")
        self._examples = Path(f"{destdir}{prefix}/share/doc/plexy-client/examples")

    def install(self) -> None:
        def escaped(path: Path) -> str:
            return re.sub(r"""([\s\\'"#])""", r"\\\1", str(path))

        variables = {
            "PREFIX": escaped(self._prefix),
            "LIBDIR": escaped(self._libdir),
            "INCLUDEDIR": "${prefix}/include",
        }
        # The loader looks here by itself, and distributions want no run path for it.
        if re.match(r"(/usr)?/lib(64)?(/[^/]+-linux-[^/]+)?$", str(self._libdir)):
            variables["RPATH"] = ""
        os.umask(0o022)
        with tempfile.TemporaryDirectory() as objects:
            includes = [os.path.relpath(self._include, self._lib)]
            _lay_out(Path(objects), self._lib, includes, variables)
        (self._lib / LINK_NAME).unlink(missing_ok=True)
        (self._lib / LINK_NAME).symlink_to(SONAME)
        _copy(PUBLIC_HEADERS, self._include)
        _copy(EXAMPLES, self._examples)

    def uninstall(self) -> None:
        for file in (
            *(self._lib / name for name in (SONAME, LINK_NAME, ARCHIVE)),
            *(self._lib / folder / name for name, folder in TEMPLATES.items()),
            *(self._include / header.name for header in PUBLIC_HEADERS),
            *(self._examples / example.name for example in EXAMPLES),
        ):
            file.unlink(missing_ok=True)
        for folder in (self._lib / "cmake/plexy-client", self._examples, self._examples.parent):
            if folder.is_dir() and not any(folder.iterdir()):
                folder.rmdir()


def main() -> None:
    parser = argparse.ArgumentParser(description="Install or remove the C library.")
    parser.add_argument("action", choices=["install", "uninstall"])
    parser.add_argument("--prefix", type=Path, required=True)
    parser.add_argument("--libdir", type=Path, required=True)
    parser.add_argument("--destdir", default="")
    options = parser.parse_args()
    for name, path in (("PREFIX", options.prefix), ("LIBDIR", options.libdir)):
        if not path.is_absolute():
            parser.error(f"{name} must be an absolute path, not {str(path)!r}")
    try:
        getattr(Installation(options.prefix, options.libdir, options.destdir), options.action)()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"cannot {options.action} the C library: {error}")


if __name__ == "__main__":
    main()
