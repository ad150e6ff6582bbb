"""The fonts for a PDF. The computer's own are searched only for text that the shipped one cannot set."""

import unicodedata
from functools import cache

import typst

from stridemap.core.files import resource

_ALWAYS_THERE = set("–’")
# PDF/A forbids the box that stands for a missing letter, so typst refuses to write one.
_PROBE = b"""
#set document(date: datetime(year: 2000, month: 1, day: 1))
#text(font: "Noto Sans", sys.inputs.text)
"""


def fonts_for(text: str) -> tuple[typst.Fonts, list[str]]:
    """The fonts to use, and the scripts in the text that none of them can set."""
    unusual = sorted(
        letter for letter in set(text) - _ALWAYS_THERE if letter > "\xff" and letter.isprintable()
    )
    if not unusual or _can_set("".join(unusual), _shipped()):
        return _shipped(), []
    fonts = typst.Fonts(font_paths=[resource("fonts")])  # afresh, to find one that was just installed
    scripts: dict[str, str] = {}
    for letter in unusual:
        name = unicodedata.name(letter, "").partition(" ")[0] if letter.isalpha() else ""
        script = {"CJK": "Chinese, Japanese or Korean", "": "symbol"}.get(name, name.title())
        scripts[script] = scripts.get(script, "") + letter
    return fonts, [script for script, letters in scripts.items() if not _can_set(letters, fonts)]


@cache
def _shipped() -> typst.Fonts:
    return typst.Fonts(
        include_system_fonts=False, include_embedded_fonts=False, font_paths=[resource("fonts")]
    )


def _can_set(text: str, fonts: typst.Fonts) -> bool:
    try:
        typst.Compiler(_PROBE, font_paths=fonts, sys_inputs={"text": text}).compile(pdf_standards="a-2b")
    except typst.TypstError:
        return False
    return True
