"""Builds every .pyx file into a module, and the C library."""

import os
import re
import runpy
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build import build
from setuptools.command.build_ext import build_ext

ROOTS = {
    "plexyd": ".",
    "plexy": "clients/python",
    "plexy_bridge": "clients/bridge",
    "plexy_apps": "clients/apps",
    "plexy_portal": "clients/portal",
    "plexy_run": "clients/run",
}


def extension(source: Path, root: str) -> Extension:
    """A module takes along the C files that its `# c-sources: GLOB...` line names."""
    named = re.search(r"^# c-sources: (.+)$", source.read_text(), re.MULTILINE)
    patterns = named[1].split() if named else []
    c_files = sorted(file for pattern in patterns for file in source.parent.glob(pattern))
    return Extension(
        ".".join(source.relative_to(root).with_suffix("").parts),
        [str(file) for file in (source, *c_files)],
        depends=sorted(str(h) for top in ("include", "plexyd") for h in Path(top).rglob("*.h")),
        include_dirs=["include", "plexyd/render", str(source.parent)],
        define_macros=[("_GNU_SOURCE", "1")],
        extra_compile_args=[*OPTIMISE, *QUIET, *SANITIZE],
        extra_link_args=SANITIZE,
    )


class BuildOnce(build_ext):
    """An editable install would compile in a temporary folder, and the next build all again."""

    def run(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        if self.editable_mode:
            usual = build(self.distribution)
            usual.ensure_finalized()
            self.build_lib, self.build_temp = usual.build_platlib, usual.build_temp
        super().run()
        c_library = runpy.run_path("clients/c/package.py")
        objects = Path(self.build_temp, "c")
        if self.inplace:
            c_library["build_in_place"](objects)
        else:
            c_library["build_for_wheel"](objects, Path(self.build_lib, "plexy", "c"))


# Without trapping math, floor and ceil are inlined and a frame never enters libm.
OPTIMISE = ["-O2", "-g0", "-fvisibility=hidden", "-fno-plt", "-fno-trapping-math"]
# Cython emits helpers that it does not use.
QUIET = ["-Wno-unused-function"]
SANITIZE = os.environ.get("PLEXYD_SANITIZE_FLAGS", "").split()

setup(
    packages=[
        package
        for name, root in ROOTS.items()
        for package in find_packages(root, include=[name, f"{name}.*"])
    ],
    package_dir={name: str(Path(root, name)) for name, root in ROOTS.items()},
    package_data={"": ["py.typed", "*.pyi", "data/*"]},
    include_package_data=False,
    ext_modules=cythonize(
        [
            extension(source, root)
            for name, root in ROOTS.items()
            for source in sorted(Path(root, name).rglob("*.pyx"))
        ],
        build_dir="build/cython",
        quiet=True,
        nthreads=os.cpu_count() or 1,
        include_path=["."],
        compiler_directives={"language_level": 3, "auto_pickle": False, "binding": False},
    ),
    cmdclass={"build_ext": BuildOnce},
)
