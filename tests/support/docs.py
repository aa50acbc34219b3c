"""The examples in the manual, so that tests can run them."""

import re

from support.tools import ROOT


def examples(page, language):
    """The fenced blocks in one language of a page of docs/, or of README.md."""
    text = (ROOT / page if page == "README.md" else ROOT / "docs" / page).read_text()
    blocks = re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
    assert blocks, f"{page} has no {language} example"
    return blocks
