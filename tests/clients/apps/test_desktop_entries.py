import os
import subprocess
import sys

import pytest
from PIL import Image

from plexy_apps.panel.entries import find_entries, search
from plexy_apps.panel.icons import icon
from plexy_apps.panel.launching import launch
from plexyd.system.desktop_entries import LaunchError, command_of
from support.command_line import wait_for


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_DATA_DIRS", str(tmp_path / "system"))
    monkeypatch.setenv("XDG_CURRENT_DESKTOP", "plexyd")
    monkeypatch.setenv("LC_ALL", "C")

    def write(lines, name="app", where="system", encoding="utf-8"):
        path = tmp_path / where / "applications" / f"{name}.desktop"
        path.parent.mkdir(parents=True, exist_ok=True)
        defaults = "Type=Application\nName=My App\nExec=true\n"
        path.write_bytes(f"[Desktop Entry]\n{lines}\n{defaults}".encode(encoding))
        return next((entry for entry in find_entries() if entry.path == path), None)

    return write


@pytest.mark.parametrize(
    ("line", "command"),
    [
        ("foot  --server", ["foot", "--server"]),
        ('"/opt/My App/run" "" x', ["/opt/My App/run", "", "x"]),
        (r'say "a \\"b\\" \\$HOME \\`id\\` \\\\"', ["say", 'a "b" $HOME `id` \\']),
        (r'say "one\stwo\nthree"', ["say", "one two\nthree"]),
        ("say $HOME; `id` | ~ * > x", ["say", "$HOME;", "`id`", "|", "~", "*", ">", "x"]),
        ("sh -c 'echo \"a b\"'", ["sh", "-c", 'echo "a b"']),
        ("view %f %F %u %U %d %m --url=%u", ["view", "--url="]),
        ("view %i --title=%c 100%% %%f", ["view", "--icon", "pic", "--title=My App", "100%", "%f"]),
        ("env A=b run", ["env", "A=b", "run"]),
    ],
)
def test_exec_lines(install, line, command):
    assert command_of(install(f"Icon=pic\nExec={line}")) == command


def test_expanded_text_stays_one_word_and_is_not_expanded_again(install):
    entry = install('Name=a "b" %f; rm\nExec=say %c %k %i')
    assert command_of(entry) == ["say", 'a "b" %f; rm', str(entry.path)]


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ('Exec=say "open', "unfinished quote"),
        ("Exec=say %z", "unknown code '%z'"),
        ("Exec=%U", "names no program"),
        ("Exec=no-such-program", "'no-such-program': No such file"),
        ("Path=/no/such/folder", "'/no/such/folder': No such file"),
        ("Exec=a\0b", "null"),
    ],
)
def test_what_cannot_start_says_why(install, lines, reason):
    with pytest.raises(LaunchError, match=reason):
        launch(install(lines))


def test_a_terminal_program_runs_in_the_terminal_and_its_folder(install, tmp_path, monkeypatch):
    monkeypatch.setenv("TERMINAL", """sh -c 'echo "$@" > part; mv part ran' sh""")
    launch(install(f"Exec=vim %F x\nTerminal=true\nPath={tmp_path}"))
    wait_for((tmp_path / "ran").exists)
    assert (tmp_path / "ran").read_text() == "-e vim x\n"


@pytest.mark.parametrize(
    ("lines", "shown"),
    [
        ("", True),
        ("NoDisplay=true", False),
        ("Hidden=true", False),
        ("Type=Link", False),
        ("TryExec=no-such-program", False),
        ("TryExec=sh", True),
        ("OnlyShowIn=GNOME;", False),
        ("OnlyShowIn=GNOME;plexyd;", True),
        ("NotShowIn=plexyd;", False),
        ("# NoDisplay=true", True),
    ],
)
def test_which_entries_are_listed(install, lines, shown):
    install(lines)
    assert len(search(find_entries(), "")) == shown


def test_the_users_file_hides_the_systems(install):
    install("", name="kde/edit")
    install("Name=Mine", name="kde-edit", where="home")
    assert [(entry.id, entry.name) for entry in find_entries()] == [("kde-edit", "Mine")]
    install("Hidden=true", name="kde-edit", where="home")
    assert find_entries() == []


@pytest.mark.parametrize(
    ("locale", "name"),
    [("sr_RS.UTF-8@latin", "latin"), ("sr_ME", "sr"), ("de_AT.UTF-8", "AT"), ("fr_FR", "My App")],
)
def test_names_follow_the_locale(install, monkeypatch, locale, name):
    monkeypatch.setenv("LC_ALL", locale)
    assert install("Name[sr]=sr\nName[sr@latin]=latin\nName[de]=de\nName[de_AT]=AT").name == name


def test_odd_files_do_no_harm(install, tmp_path):
    assert install("Name = Café\r", encoding="utf-8-sig").name == "Café"
    folder = tmp_path / "system/applications"
    (folder / "junk.desktop").write_bytes(bytes(range(256)))
    (folder / "broken.desktop").symlink_to("nowhere")
    os.mkfifo(folder / "pipe.desktop")
    (folder / "action.desktop").write_text("[Desktop Action a]\nType=Application\nName=a\nExec=a")
    assert [entry.name for entry in find_entries()] == ["Café"]


def test_search_puts_names_first(install):
    install("Name=Alpha\nKeywords=term;", name="a")
    install("Name=My Terminal", name="b")
    install("Name=Terminal", name="c")
    install("Name=Other", name="d")
    assert [e.name for e in search(find_entries(), "TERM")] == ["Terminal", "My Terminal", "Alpha"]


def test_icons_come_from_drawings_pictures_or_a_letter(install, tmp_path):
    theme = tmp_path / "system/icons/hicolor"
    for folder in ("scalable", "48x48"):
        (theme / folder / "apps").mkdir(parents=True)
    (theme / "scalable/apps/drawn.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2">'
        '<rect width="1" height="2" fill="#f80"/></svg>'
    )
    Image.new("RGB", (48, 48), "lime").save(theme / "48x48/apps/pixels.png")
    (theme / "48x48/apps/damaged.png").write_bytes(b"\x89PNG")
    drawn = icon("drawn", "x", 50)
    assert (drawn.getpixel((24, 9)), drawn.getpixel((25, 9))[3]) == ((255, 136, 0, 255), 0)
    assert icon("pixels", "x", 27).getcolors() == [(27 * 27, (0, 255, 0, 255))]
    assert icon("damaged", "x", 32) == icon("", "x", 32) != icon("", "y", 32)


@pytest.mark.parametrize(("size", "command"), [(1 << 20, "true"), ((1 << 20) + 2, "tru")])
def test_only_the_first_mebibyte_of_a_file_is_read(install, size, command):
    rest = install("").path.stat().st_size
    assert install("#" * (size - rest)).exec_line == command


def test_a_name_is_cut_at_1024_characters(install):
    assert [len(install("Name=" + "n" * size).name) for size in (1024, 1025)] == [1024, 1024]


def test_icons_are_limited_to_2048_pixels_squared_and_16_mebibytes(install, tmp_path):
    def is_drawn(size, padded_to=0):
        path = tmp_path / f"{size[0]}-{padded_to}.png"
        Image.new("1", size).save(path)
        os.truncate(path, max(padded_to, path.stat().st_size))
        return icon(str(path), "x", 32) != icon("", "x", 32)

    assert is_drawn((2048, 2048)) and is_drawn((8, 8), 16 << 20)
    assert not is_drawn((2049, 2048)) and not is_drawn((8, 8), (16 << 20) + 1)


@pytest.mark.slow
def test_no_icon_takes_much_memory_or_time(tmp_path):
    Image.new("1", (12000, 12000)).save(tmp_path / "huge.png")
    start = '<svg xmlns="http://www.w3.org/2000/svg" xmlns:x="http://www.w3.org/1999/xlink" '
    start += 'viewBox="0 0 9 9">'
    (tmp_path / "embeds.svg").write_text(
        f'{start}<image width="9" height="9" x:href="huge.png"/></svg>'
    )
    noise = '<feTurbulence baseFrequency="9" numOctaves="9"/>' * 200
    shapes = '<rect width="9" height="9" filter="url(#f)"/>' * 5000
    (tmp_path / "slow.svg").write_text(f'{start}<filter id="f">{noise}</filter>{shapes}</svg>')
    script = """if True:
        import resource, sys
        from plexy_apps.panel.icons import icon
        for path in sys.argv[1:]:
            assert icon(path, "x", 32).size == (32, 32)
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        own = open("/proc/self/status").read().partition("VmHWM:")[2].split()[0]
        print(max(used.ru_maxrss, int(own)) >> 10, round(used.ru_utime))
    """
    output = subprocess.check_output([sys.executable, "-c", script, *tmp_path.iterdir()])
    megabytes, cpu_seconds = map(int, output.split())
    assert megabytes < 200 and cpu_seconds <= 3
