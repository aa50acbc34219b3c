"""A wheel, an sdist and a git URL each give an ordinary user a working plexyd."""

import os
import pwd
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from PIL import Image

from support import docs
from support.tools import ROOT, need

pytestmark = [pytest.mark.slow, pytest.mark.timeout(1800)]

PYTHON_CLIENT = """
import plexy
with plexy.connect() as display:
    window = display.window("from Python", 80, 80)
    window.on_draw = lambda frame: frame.fill((10, 200, 30))
    display.run()
"""
SESSION = """
cc julia.c $(plexy-config) -lm -o julia
./julia &
python client.py &
python -c 'import plexy.examples.editor'
plexyctl wait --title Julia --timeout 60
plexyctl wait --title 'from Python' --timeout 60
id=$(plexyctl --json windows | python -c 'import json, sys
print(*(each["id"] for each in json.load(sys.stdin) if each["title"] == "from Python"))')
plexyctl screenshot window.png --window "$id"
plexy-bridge --help >/dev/null
"""
# Each way to link, and one from a copy of the library that has moved.
LINKING = """
cp -r "$(dirname "$(plexy-config --examples-dir)")" 'moved away'
cc hello.c $(plexy-config --cflags --libs) -o shared
cc hello.c $(plexy-config --cflags --static-libs) -o static
export PKG_CONFIG_PATH="$(plexy-config --pkgconfig-dir)"
cc hello.c $(pkg-config --cflags --libs plexy-client) -o pkg-config
cc "$(plexy-config --examples-dir)/paint.c" $(pkg-config --cflags --libs plexy-client cairo)
PKG_CONFIG_PATH="$PWD/moved away/lib/pkgconfig"
eval "cc hello.c $(pkg-config --cflags --libs plexy-client) -o moved"
cmake -S . -B cmake -DCMAKE_PREFIX_PATH="$(plexy-config --cmake-dir)"
cmake --build cmake
for program in shared static pkg-config moved cmake/hello cmake/static; do
    ./$program &
    plexyctl wait --title Hello --timeout 60
    plexyctl key ctrl+q
    wait $!
    plexyctl wait --title Hello --gone
done
"""
STATIC_TARGET = """
add_executable(static hello.c)
target_link_libraries(static plexy::client-static)
"""


class Home:
    """A folder outside the checkout, and a user without privileges who owns it."""

    def __init__(self, path):
        self.path = path
        self.identity = {}
        if os.getuid() == 0:
            nobody = pwd.getpwnam("nobody")
            self.identity = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}

    def run(self, *command):
        kept = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "XDG", "PLEXY"))}
        variables = {**kept, "HOME": str(self.path), "PATH": f"{self.path}/env/bin:/usr/bin:/bin"}
        result = subprocess.run(
            command, cwd=self.path, env=variables, capture_output=True, text=True, **self.identity
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout


@pytest.fixture
def home():
    with tempfile.TemporaryDirectory(prefix="plexyd-install-") as folder:
        home, source = Home(Path(folder)), Path(folder, "source")
        listing = [need("git"), "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
        for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
            if (ROOT / name).is_file():
                (source / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, source / name)
        shutil.copy(ROOT / "clients/c/examples/julia.c", folder)
        (home.path / "client.py").write_text(PYTHON_CLIENT)
        if home.identity:
            subprocess.run(["chown", "-R", "nobody", folder], check=True)
        home.run(need("/usr/bin/python3"), "-m", "venv", "env")
        yield home


def built(home, kind):
    home.run("pip", "install", "build")
    home.run("python", "-m", "build", f"--{kind}", "--outdir", "dist", "source")
    shutil.rmtree(home.path / "source")
    [file] = (home.path / "dist").iterdir()
    return str(file)


def committed(home):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in ["init"], ["add", "."], [*author, "commit", "-m", "Source"]:
        home.run("git", "-C", "source", *step)
    return f"git+file://{home.path}/source"


def check_linking(home):
    need("/usr/bin/cmake")
    need("pkg-config")
    (home.path / "hello.c").write_text(docs.examples("c-clients.md", "c")[0])
    [project] = docs.examples("c-clients.md", "cmake")
    (home.path / "CMakeLists.txt").write_text(project + STATIC_TARGET)
    home.run("plexyd", "--backend", "headless", "--", "sh", "-ec", LINKING)
    assert "moved away/" in home.run("ldd", "moved")
    for program in "shared", "static", "cmake/hello", "cmake/static":
        assert ("libplexy-client.so.0" in home.run("ldd", program)) == ("static" not in program)


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_an_install_runs_c_and_python_clients(home, kind):
    home.run("pip", "install", committed(home) if kind == "git" else built(home, kind))
    home.run("plexyd", "--backend", "headless", "--", "sh", "-ec", SESSION)
    with Image.open(home.path / "window.png") as picture:
        assert picture.convert("RGB").getcolors() == [(6400, (10, 200, 30))]

    if kind != "git":
        check_linking(home)

    modules = [str(path) for path in home.path.glob("env/lib/*/site-packages/plexy*/**/*.so")]
    linked = re.findall(r"NEEDED.*\[(lib\w+|ld)", home.run(need("readelf"), "-d", *modules))
    assert {"libc"} <= set(linked) <= {"libc", "libm", "libpthread", "ld"}, "no -dev package"
