"""plexy-config: prints what a C compiler needs to build a client."""

import argparse
import shlex
from pathlib import Path

from plexyd import __version__

_FLAGS = {
    "--cflags": "the -I flags for plexy_protocol.h and plexy_client.h",
    "--sources": "the C library's source files, to compile with yours",
    "--libs": "the flags that link the shared library, and let the program find it",
    "--static-libs": "the same for the static library",
}
_FOLDERS = {
    "--pkgconfig-dir": ("lib/pkgconfig", "the folder of plexy-client.pc, for PKG_CONFIG_PATH"),
    "--cmake-dir": ("lib/cmake/plexy-client", "that of the CMake package, for CMAKE_PREFIX_PATH"),
    "--examples-dir": ("examples", "that of the example programs"),
}


def _directories() -> list[Path]:
    """Where the headers are; all the rest is in the last."""
    package = Path(__file__).resolve().parent
    if (package / "c").is_dir():
        return [package / "c"]
    checkout = package.parents[2]
    return [checkout / "include", checkout / "clients" / "c"]


def _words(flag: str, directories: list[Path]) -> list[str]:
    lib = directories[-1] / "lib"
    if flag == "--cflags":
        return [f"-I{directory}" for directory in directories]
    if flag == "--sources":
        return sorted(str(source) for source in directories[-1].glob("*.c"))
    if flag == "--libs":
        # -Wl would split a path at its commas.
        run_path = ["-Xlinker", f"-rpath={lib}"] if "," in str(lib) else [f"-Wl,-rpath,{lib}"]
        return [f"-L{lib}", *run_path, "-lplexy-client"]
    return [str(lib / "libplexy-client.a"), "-ldl"]


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="plexy-config",
        description="Print the compiler flags for a C client. "
        "With no option, print those of --cflags and --sources.",
        epilog="example: cc app.c $(plexy-config --cflags --libs) -o app",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    helps = _FLAGS | {flag: text for flag, (_, text) in _FOLDERS.items()}
    for flag, text in helps.items():
        parser.add_argument(flag, dest="wanted", action="append_const", const=flag, help=text)
    wanted = set(parser.parse_args().wanted or ["--cflags", "--sources"])
    if len(wanted) > 1 and wanted & set(_FOLDERS):
        parser.error("ask for a folder by itself")
    if len(wanted - {"--cflags"}) > 1:
        parser.error("choose one of --sources, --libs and --static-libs")
    directories = _directories()
    if (
        wanted - {"--cflags", "--sources", "--examples-dir"}
        and not (directories[-1] / "lib").is_dir()
    ):
        parser.exit(1, f"{parser.prog}: the C library is not built: run `make build`\n")
    if wanted <= set(_FOLDERS):
        print(directories[-1] / _FOLDERS[wanted.pop()][0])
    else:
        flags = [flag for flag in _FLAGS if flag in wanted]
        print(shlex.join(word for flag in flags for word in _words(flag, directories)))
