"""The Wayland and libei tables, against their list and against the distribution's XML."""

import re
from pathlib import Path
from xml.etree.ElementTree import parse

import pytest

from plexyd.protocol.generate import object_tables
from plexyd.protocol.generate.origins import TABLES, Protocol
from support.tools import ROOT, missing

SHARE = Path("/usr/share")
# Debian 12 has no XML for these. Real clients check the last two: libei and wtype.
NOT_SHIPPED = {
    *("cursor-shape-v1", "security-context-v1", "xdg-dialog-v1", "linux-drm-syncobj-v1"),
    *("ext-data-control-v1", "ext-foreign-toplevel-list-v1", "ext-workspace-v1"),
    *("ext-image-capture-source-v1", "ext-image-copy-capture-v1"),
    *("ei", "virtual-keyboard-unstable-v1"),
}
OLDER_NAMES = {"linux-dmabuf-v1": "linux-dmabuf-unstable-v1"}
TOY = """<protocol name="toy"><interface name="toy_box" version="3">
    <description summary="prose">More prose.</description>
    <request name="open" type="destructor" since="2">
      <arg name="id" type="new_id"/>
      <arg name="lid" type="object" interface="toy_box" allow-null="true" summary="prose"/>
    </request>
    <request name="shake" since="3"/>
    <enum name="error">
      <entry name="stuck" value="3" summary="prose"/>
      <entry name="broken" value="4" since="3"/>
    </enum>
    </interface></protocol>"""


def classes_in(text):
    names = {}
    exec(object_tables.HEADER + text, names)
    return {name: names[name] for name in re.findall(r"^class (\w+)", text, re.MULTILINE)}


def constants(table):
    return {name: value for name, value in vars(table).items() if name.isupper()}


def rows(messages, version):
    return [row for row in messages if row[2] <= version]


def shipped_protocols():
    for table, protocols in TABLES.items():
        for protocol in protocols:
            folders, marks = "wayland*", ()
            if protocol.origin == "wlroots":
                folders, marks = "cargo/registry/wayland-protocols-*", pytest.mark.slow
            elif protocol.origin == "Mesa":
                marks = pytest.mark.slow
            if protocol.file not in NOT_SHIPPED:
                yield pytest.param(table, protocol, folders, marks=marks, id=protocol.file)


@pytest.mark.parametrize("table", TABLES)
def test_a_table_holds_exactly_the_listed_protocols(table):
    text = (ROOT / table).read_text()
    assert object_tables.table(TABLES[table], [], text) == text
    for protocol in TABLES[table]:
        section = object_tables.sections(text)[object_tables.heading(protocol)]
        assert max(each.max_version for each in classes_in(section).values()) == protocol.version


@pytest.mark.parametrize(("table", "protocol", "folders"), list(shipped_protocols()))
def test_a_table_agrees_with_the_distribution(table, protocol, folders):
    """The distribution's copy may be older or newer, so the versions that both have count."""
    names = (protocol.file, OLDER_NAMES.get(protocol.file, protocol.file))
    paths = [path for name in names for path in SHARE.glob(f"{folders}/**/{name}.xml")]
    if not paths:
        missing(f"{protocol.file}.xml")
    theirs = classes_in(object_tables.classes(parse(paths[0]).getroot(), protocol.version))
    sections = object_tables.sections((ROOT / table).read_text())
    ours = classes_in(sections[object_tables.heading(protocol)])
    assert ours.keys() == theirs.keys()
    for name, our in ours.items():
        their = theirs[name]
        version = min(our.max_version, their.max_version)
        assert rows(our.requests, version) == rows(their.requests, version), name
        # Older XML does not mark the events that destroy their object.
        our_events, their_events = rows(our.events, version), rows(their.events, version)
        assert [row[:3] for row in our_events] == [row[:3] for row in their_events], name
        # Errors and formats are added without a new version.
        fewer, more = sorted((constants(our), constants(their)), key=len)
        assert fewer.items() <= more.items(), name


def test_tables_carry_facts_up_to_the_listed_version_and_no_prose(tmp_path):
    (tmp_path / "toy.xml").write_text(TOY)
    text = object_tables.table([Protocol("toy", 2, "a test")], [tmp_path])
    box = classes_in(text)["ToyBox"]
    assert box.max_version == 2
    assert box.requests == (("open", "s u n ?o:toy_box", 2, True),)
    assert constants(box) == {"ERROR_STUCK": 3}
    assert "prose" not in text


def test_a_raised_version_needs_xml_that_has_it(tmp_path):
    (tmp_path / "toy.xml").write_text(TOY)
    previous = object_tables.table([Protocol("toy", 3, "a test")], [tmp_path])
    with pytest.raises(object_tables.SourceError, match=r"toy\.xml of version 4 \(a test\)"):
        object_tables.table([Protocol("toy", 4, "a test")], [tmp_path], previous)


def test_additions_fill_in_only_what_the_xml_lacks(tmp_path):
    additions = tmp_path / "additions.xml"
    additions.write_text("""<protocol name="toy"><interface name="toy_box" version="4">
        <request name="shake" since="3"/><request name="drop" since="4"/></interface>
        <interface name="toy_lid" version="1"/></protocol>""")
    (tmp_path / "toy.xml").write_text(TOY)
    protocol = Protocol("toy", 4, "a test", str(additions))
    classes = classes_in(object_tables.table([protocol], [tmp_path]))
    assert [row[0] for row in classes["ToyBox"].requests] == ["open", "shake", "drop"]
    assert [each.max_version for each in classes.values()] == [4, 1]
