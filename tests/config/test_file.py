import codecs
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plexyd.config import Config, ConfigError, DeviceRule, OutputConfig, Rule, keyboard
from plexyd.config.file import MAX_FILE_BYTES, read_config
from plexyd.config.model import DEFAULT_BINDINGS
from plexyd.protocol.constants import Transform
from support.docs import examples
from support.tools import ROOT

EXAMPLE = (ROOT / "plexyd/config/data/config.toml").read_text()
UNCOMMENTED = re.sub(r"(?m)^#(?=\S)", "", EXAMPLE).replace("DejaVu Sans", "Grüße 日本語")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("config") / "config.toml"

    def read(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_config(str(path))

    read.path = path
    return read


def test_the_example_shows_the_defaults(read):
    assert read(EXAMPLE) == Config() == read("")


def test_the_example_with_every_line_switched_on(read):
    config = read(UNCOMMENTED)
    assert config.outputs["HDMI-A-1"] == OutputConfig(
        (2560, 1440, 60000),
        1.5,
        (1920, 0),
        Transform.ROTATE_90,
        True,
        enabled=True,
        mirror="eDP-1",
        serial="CN0123",
    )
    assert config.rules == (Rule(app_id="firefox*", fullscreen=True, decorations=False),)
    assert config.keyboard[:2] == ("us,de", ",nodeadkeys")
    assert config.theme.font == "Grüße 日本語"
    assert config.bindings["super+enter"] == "spawn foot"
    assert "alt+f4" not in config.bindings
    assert config.idle == (0, "swaylock", 300)


@pytest.mark.parametrize(
    "page", [page.name for page in sorted(ROOT.glob("docs/*.md")) if "```toml" in page.read_text()]
)
def test_the_manuals_examples_parse_and_change_something(read, page):
    for example in examples(page, "toml"):
        assert read(example) != Config()


def test_the_manual_names_every_key_and_action():
    page = "".join((ROOT / f"docs/{name}.md").read_text() for name in ("configuration", "keys"))
    sections = [value for value in Config() if hasattr(value, "_fields")]
    keys = {
        key for kind in (Config, DeviceRule, OutputConfig, Rule, *sections) for key in kind._fields
    }
    for word in (*keys, *keyboard.ACTIONS):
        assert re.search(rf"`\[*{word}\b", page), word


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: text.rstrip().encode(),
        lambda text: text.replace("= true", "= True").replace("= false", "= FALSE").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(read, save):
    assert read(save(UNCOMMENTED)) == read(UNCOMMENTED)


@pytest.mark.parametrize(
    ("odd", "clean"),
    [
        ('size = "800X600"', 'size = "800x600"'),
        ('size = " 800 × 600 "', "size = [800, 600]"),
        ('Backend = "HEADLESS"', 'backend = "headless"'),
        ('drm-device = "/a"', 'drm_device = "/a"'),
        ("no-decorations = true", 'decorations = "Off"'),
        ('refresh = "75 Hz"', "refresh = 75"),
        ('lease = "DP-1, DP-2"', 'lease = ["DP-1", "DP-2"]'),
        ('autostart = "foot"', 'autostart = ["foot"]'),
        ('[Outputs.EDP-1]\nmode = "8X6@59.94HZ"', '[outputs.eDP-1]\nmode = "8x6@59.94"'),
        ('outputs.a.transform = "Flipped_90"', 'outputs.a.transform = "flipped-90"'),
        ("outputs.a.transform = 90", 'outputs.a.transform = "90"'),
        ('outputs.a.position = "-5, 7"', "outputs.a.position = [-5, 7]"),
        ('bindings."SUPER + Return" = "Snap LEFT"', 'bindings."super+enter" = "snap left"'),
        ('bindings."Win+Control+X" = "FORCE_CLOSE"', 'bindings."ctrl+super+x" = "force-close"'),
        (
            'keyboard = {layout = "DE", variant = "NoDeadKeys", options = "CTRL:NoCaps"}',
            'keyboard = {layout = "de", variant = "nodeadkeys", options = "ctrl:nocaps"}',
        ),
        ('keyboard.layout = ["us", "de"]', 'keyboard.layout = "us, de"'),
        ('theme.background = "#A0f"', 'theme.background = "aa00ff"'),
        ('theme.font = "Noto\xa0Sans "', 'theme.font = "Noto Sans"'),
        ('limits.queued_bytes = "1.5 MIB"', "limits.queued_bytes = 1572864"),
    ],
)
def test_other_spellings_read_like_the_clean_one(read, odd, clean):
    assert read(odd) == read(clean) != Config()


def test_letter_case_is_kept_where_it_matters(read):
    config = read(
        'bindings.Print = "Spawn Echo True"\n[[rules]]\ntitle = "= True"\nmaximized = True'
    )
    assert config.bindings["print"] == "spawn Echo True"
    assert config.rules == (Rule(title="= True", maximized=True),)


def test_the_default_bindings_are_spelt_so_that_a_file_can_replace_them():
    spelt = {keyboard.combination(key): keyboard.action(a) for key, a in DEFAULT_BINDINGS.items()}
    assert spelt == DEFAULT_BINDINGS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("decoratoins = false", "decoratoins: unknown key; did you mean decorations?"),
        ('[keybaord]\nlayout = "us"', "keybaord: unknown key; did you mean keyboard?"),
        ("[pointer]\nsped = 1", "pointer.sped: unknown key; did you mean speed?"),
        ('[theme]\nautostart = ["a"]', "theme.autostart: unknown key here; it belongs at the top"),
        ('layout = "de"', "layout: unknown key here; it belongs under [keyboard]"),
        ('backend = "headles"', "backend: unknown value 'headles'; did you mean headless?"),
        ("scale = 0", "scale: expected a number from 0.25 to 8, not 0"),
        ("scale = nan", "scale: expected a number from 0.25 to 8, not nan"),
        ("scale = true", "scale: expected a number"),
        ("workspaces = 2.5", "workspaces: expected a whole number from 1 to 32"),
        ('size = "16385x1"', "size: expected a size such as 1920x1080"),
        ("eis = 2", "eis: expected true or false, not 2"),
        ('outputs.DP-1.mode = "big"', "outputs.DP-1.mode: expected a mode"),
        ("[[rules]]\n[[rules]]\nsize = 3", "rules[2].size: expected a size"),
        ("[[rules]]\nworkspace = 5", "rules[1].workspace: there are only 4 workspaces"),
        ("[rules]\nfullscreen = true", "rules: each rule needs the heading [[rules]]"),
        ("[devices]\nspeed = 1", "devices: each device needs the heading [[devices]]"),
        ('[[devices]]\nkind = "tuchpad"', "devices[1].kind: unknown value 'tuchpad'; did you mean"),
        ("[[devices]]\n[[devices]]\nspeed = 2", "devices[2].speed: expected a number from -1"),
        ("[[devices]]\ncursor_size = 9", "devices[1].cursor_size: unknown key here; it belongs"),
        ('pointer.scroll_method = "egde"', "pointer.scroll_method: unknown value 'egde'"),
        ("keyboard.num_lock = 2", "keyboard.num_lock: expected true or false"),
        ("keyboard = 3", "keyboard: expected a table"),
        ('keyboard.layout = "klingon"', "keyboard: XKB has no keymap for layout 'klingon'"),
        ('bindings."Super+Entr" = "close"', "bindings.Super+Entr: 'Entr' in 'Super+Entr' is not"),
        ('bindings.F1 = "clsoe"', "bindings.F1: unknown action 'clsoe'; did you mean close?"),
        ("bindings.F1 = {locked = true}", "bindings.F1: needs an action"),
        ('bindings.F1 = {press = "clsoe"}', "bindings.F1.press: unknown action 'clsoe'"),
        ('bindings.F1 = {release = "close", repeat = true}', "bindings.F1.repeat: needs press"),
        ('bindings.F1 = {press = "close", repaet = true}', "did you mean repeat?"),
        ('bindings.Mouse4 = "close"', "'Mouse4' in 'Mouse4' is none of mouse-left"),
        ('bindings.F1 = "move-to-output"', "move-to-output: expected left, right"),
        ('bindings.F1 = "snap up"', "bindings.F1: snap: unknown value 'up'"),
        ('bindings.F1 = "workspace two"', "workspace: expected a number, next or previous"),
        ('bindings.F1 = "spawn"', "bindings.F1: spawn: expected a command"),
        ('bindings = {F1 = "quit", f1 = "close"}', "bindings.f1: already set, as 'F1'"),
        ('idle.command = "lock"', "idle.command: needs command_after"),
        ('limits.mapped_bytes = "4 GB"', "limits.mapped_bytes: expected 4096 bytes or more"),
        ('autostart = ["a\\u0000"]', "autostart: expected text"),
        ('"\\u001b[2J\\n" = 1', "'\\x1b[2J\\n': unknown key"),
        ("\nsize = 800x600", "line 2: 'size = 800x600': not a TOML value; text needs quotes"),
        ("scale = 1,5", "line 1: 'scale = 1,5': write a decimal point"),
        ("scale = 1\nscale = 2", "line 2: 'scale = 2': this key is set twice"),
        ("backend = “kms”", "line 1: 'backend = “kms”': use plain quotes"),
        ('[bindings]\nSuper+Q = "close"', "put the key combination in quotes"),
        ('autostart = ["a",', "is a quote or a bracket still open?"),
        ('\n\ntheme.font = "Grüße"'.encode("cp1252"), "line 3: not UTF-8"),
        pytest.param("a = " + "[" * 5000, "nested too deeply", id="deep"),
    ],
)
def test_an_error_is_one_line_with_file_key_and_cause(read, content, message):
    with pytest.raises(ConfigError) as caught:
        read(content)
    assert str(caught.value).startswith(f"{read.path}: ")
    assert message in str(caught.value)
    assert str(caught.value).isprintable()


def test_the_size_limit(read):
    assert read("#" * MAX_FILE_BYTES) == Config()
    with pytest.raises(ConfigError, match="larger than 1 MiB"):
        read("#" * (MAX_FILE_BYTES + 1))


VALUES = [
    "true",
    "-1",
    "1e400",
    "9" * 400,
    '""',
    '"x"',
    "[]",
    "[[1], 2]",
    "{}",
    "{a = 1}",
    "00:00:01",
]
SETTINGS = [n for n, line in enumerate(UNCOMMENTED.splitlines()) if re.match(r"[^#\s]+ =", line)]


@settings(max_examples=50)
@given(st.sampled_from(SETTINGS), st.sampled_from(VALUES))
def test_any_value_under_any_key_is_taken_or_explained(read, number, value):
    lines = UNCOMMENTED.splitlines()
    key = lines[number].split(" =")[0]
    lines[number] = f"{key} = {value}"
    try:
        assert isinstance(read("\n".join(lines)), Config)
    except ConfigError as error:
        assert key.strip('"') in str(error)
