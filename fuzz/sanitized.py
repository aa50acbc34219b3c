"""Builds a copy of the tree under AddressSanitizer and UBSan, and runs tests on it.

python -m fuzz.sanitized PYTEST_ARGUMENT...
"""

import filecmp
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
FLAGS = (
    "-O1 -g1 -fno-omit-frame-pointer -fno-sanitize-recover=all "
    "-fsanitize=address,undefined,float-cast-overflow"
)
_PACKAGE_ROOTS = (".", "clients/python", "clients/bridge", "clients/apps")
_BUILT = ("*.so", "__pycache__", "*.egg-info")
_PRINT_FILES = """
import importlib.util, sys
for name in sys.argv[1:]:
    print(importlib.util.find_spec(name).origin)
"""


def _copy_if_changed(source: str, target: str) -> None:
    """An unchanged file keeps its time, so it is not compiled again."""
    if not (os.path.exists(target) and filecmp.cmp(source, target, shallow=False)):
        shutil.copy(source, target)


def build(name: str, compiler: str, flags: str) -> Path:
    """Returns the copy. The checkout's own modules stay as they are."""
    copy = ROOT / "build" / name
    recipe = copy / "recipe"
    if not recipe.exists() or recipe.read_text() != f"{compiler} {flags}":
        shutil.rmtree(copy, ignore_errors=True)
        copy.mkdir(parents=True)
        recipe.write_text(f"{compiler} {flags}")
    for folder in ("plexyd", "clients", "include"):
        for old in (copy / folder).rglob("*"):
            is_stale = old.is_file() and not (ROOT / old.relative_to(copy)).exists()
            if is_stale and old.suffix not in (".so", ".pyc"):
                old.unlink()
        shutil.copytree(
            ROOT / folder,
            copy / folder,
            ignore=shutil.ignore_patterns(*_BUILT),
            copy_function=_copy_if_changed,
            dirs_exist_ok=True,
        )
    for file in ("setup.py", "pyproject.toml", "README.md"):
        _copy_if_changed(str(ROOT / file), str(copy / file))
    variables = {"CC": compiler, "LDSHARED": f"{compiler} -shared", "PLEXYD_SANITIZE_FLAGS": flags}
    command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    subprocess.run(command, cwd=copy, env=os.environ | variables, check=True)
    return copy


def environment(copy: Path, runtime: str, reports: Path | None = None) -> dict[str, str]:
    """Makes Python, and every Python that it starts, import from the copy."""
    log = f":log_path={reports / 'report'}" if reports else ""
    return os.environ | {
        "LD_PRELOAD": runtime,
        "PYTHONPATH": os.pathsep.join([*(str(copy / root) for root in _PACKAGE_ROOTS), str(ROOT)]),
        "PYTHONSAFEPATH": "1",
        "PYTHONMALLOC": "malloc",  # so that each object has its own red zones
        # The interpreter frees little at exit. `make soak` is what looks for leaks.
        "ASAN_OPTIONS": f"detect_leaks=0:malloc_context_size=6:allocator_may_return_null=1{log}",
        "UBSAN_OPTIONS": f"print_stacktrace=1{log}",
    }


def check_modules(copy: Path, variables: dict[str, str]) -> None:
    """Exits unless every native module that Python would import has both sanitizers."""
    names = [
        ".".join(source.relative_to(copy / root).with_suffix("").parts)
        for root in _PACKAGE_ROOTS
        for source in (copy / root).glob("plexy*/**/*.pyx")
    ]
    command = [sys.executable, "-c", _PRINT_FILES, *names]
    files = subprocess.check_output(command, env=variables, text=True).splitlines()
    for name, file in zip(names, files, strict=True):
        binary = Path(file).read_bytes()
        if b"__asan_init" not in binary or b"__ubsan_handle" not in binary:
            sys.exit(f"{name} comes from {file}, which was built without the sanitizers")


def main() -> int:
    copy = build("sanitized", "gcc", FLAGS)
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    reports = copy / "reports"
    shutil.rmtree(reports, ignore_errors=True)
    reports.mkdir()
    variables = environment(copy, runtime, reports)
    check_modules(copy, variables)
    command = [sys.executable, "-m", "pytest", *sys.argv[1:]]
    status = subprocess.run(command, cwd=ROOT, env=variables, check=False).returncode
    # A server may also fail in a test that expects it to die.
    for report in sorted(reports.iterdir()):
        text = report.read_text(errors="replace")
        if "ERROR: " in text or "runtime error: " in text:
            print(text, file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
