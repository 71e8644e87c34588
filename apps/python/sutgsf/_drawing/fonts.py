"""Finds installed fonts for the letters that Matplotlib's own lacks."""
from __future__ import annotations

import functools
import sys

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text


@functools.lru_cache(maxsize=None)
def letters_of(path: str) -> frozenset[int]:
    try:
        font = FT2Font(path)
        return frozenset(font.get_charmap() if font.scalable else ())
    except (OSError, RuntimeError):
        return frozenset()


@functools.lru_cache(maxsize=None)
def family_with(letter: str) -> str | None:
    """None where no font has it. Matplotlib's own list may be older than the newest font."""
    for path in [font_manager.findfont(font_manager.FontProperties()), *sorted(font_manager.findSystemFonts())]:
        if ord(letter) in letters_of(path):
            font_manager.fontManager.addfont(path)
            return str(FT2Font(path).family_name)
    print(f"sutgsf: warning: no installed font has {letter!r}, so the figures show its code; install one, such as "
          "fonts-noto-core or fonts-noto-cjk", file=sys.stderr)
    return None


def choose_fonts(figure: Figure) -> None:
    """A letter that no font has is spelled by its code, so that two names never look alike."""
    for text in figure.findobj(Text):
        families = {letter: family_with(letter) for letter in text.get_text() if not letter.isascii()}
        if families:
            text.set_text("".join(letter if families.get(letter, True) else f"<{ord(letter):X}>"
                                  for letter in text.get_text()))
            text.set_fontfamily([*matplotlib.rcParams["font.family"], *dict.fromkeys(filter(None, families.values()))])
