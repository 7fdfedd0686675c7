import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relgate_connectors.plain_text import one_line

PIECES = [
    ":",
    "::",
    "#",
    "##",
    "[",
    "vso",
    " ",
    "\n",
    "\r",
    "\x00",
    "\x1b[0m",
    "\u202e",
    "\xa0",
    "a",
]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_no_text_passes_for_a_log_command(text):
    safe = one_line(text)
    assert safe.replace("\xa0", " ").isprintable()
    assert not safe.lstrip().startswith("::")
    assert "##[" not in safe
    assert "##vso[" not in safe


@pytest.mark.parametrize(
    ("text", "safe"),
    [
        ("  std::vector  #12 [ui] é 不具合", "  std::vector  #12 [ui] é 不具合"),
        ("one\r\ntwo", "one two"),
        ("\x1b[31mred\x1b]0;title\x07", "red"),
        (" ::error::x", " : :error::x"),
        ("a #\x00#vso[task.complete]", "a ## vso[task.complete]"),
    ],
)
def test_only_what_is_harmful_changes(text, safe):
    assert one_line(text) == safe
