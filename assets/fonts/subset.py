"""Rebuild roman.ttf and italic.ttf: python subset.py FOLDER_WITH_THE_KATEX_TTF_FILES."""

import string
import sys
import unicodedata
from pathlib import Path

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

ASCII = "".join(map(chr, range(32, 127)))
GREEK_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"
GREEK = "αβγδεζηθικλμνξοπρςστυφχψωϑϕϖϱϵ"
SYMBOLS = "£§¨°±¸Æ×Øßæ÷øıŒœˆˇˉˊˋ˘˙˚˜˝–—‘’“”†‡…′⃗ℏℓ←↑→↓↔⇒∂∇∈−∓∗∘∙√∝∞∣∥∼≃≈≡≤≥≪≫⊕⊗⊙⊥⋅⋆⟨⟩"
NOTICE = (
    "Copyright (c) 2009-2010 Design Science, Inc. Copyright (c) 2014-2018 Khan Academy. "
    "Modified for chainmix."
)


def script_capital(letter: str) -> str:
    """Unicode's script form of a capital, which lies in one of two blocks."""
    try:
        return unicodedata.lookup(f"MATHEMATICAL SCRIPT CAPITAL {letter}")
    except KeyError:
        return unicodedata.lookup(f"SCRIPT CAPITAL {letter}")


def build(source: Path, style: str, parts: dict[str, dict[str, str]]) -> None:
    """Write one font from parts: for each source font, a map from its characters to ours."""
    glyphs = {".notdef": TTGlyphPen(None).glyph()}
    metrics = {".notdef": (500, 0)}
    characters = {}
    for part, wanted in parts.items():
        font = TTFont(source / f"KaTeX_{part}.ttf")
        outlines = font.getGlyphSet()
        for theirs, ours in wanted.items():
            original = font.getBestCmap()[ord(theirs)]
            name = f"u{ord(ours):04X}"
            pen = TTGlyphPen(outlines)
            outlines[original].draw(pen)
            glyphs[name] = pen.glyph()
            metrics[name] = font["hmtx"][original]
            characters[ord(ours)] = name
    builder = FontBuilder(1000, isTTF=True)
    builder.updateHead(created=3_600_000_000, modified=3_600_000_000)
    builder.font.recalcTimestamp = False
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(characters)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(metrics)
    builder.setupHorizontalHeader(ascent=900, descent=-270)
    builder.setupNameTable(
        {
            "copyright": NOTICE,
            "familyName": "Chainmix Math",
            "styleName": style,
            "fullName": f"Chainmix Math {style}",
            "psName": f"ChainmixMath-{style}",
            "licenseDescription": "SIL Open Font License, Version 1.1",
        },
        mac=False,
    )
    builder.setupOS2(
        sTypoAscender=900, sTypoDescender=-270, usWinAscent=900, usWinDescent=310, fsType=0
    )
    builder.setupPost(keepGlyphNames=False)
    builder.save(Path(__file__).with_name("roman.ttf" if style == "Regular" else "italic.ttf"))


def unchanged(characters: str) -> dict[str, str]:
    """A map that keeps each character's code."""
    return {character: character for character in characters}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    roman = {
        "Main-Regular": unchanged(ASCII.replace("`", "") + GREEK_CAPITALS + SYMBOLS),
        "Caligraphic-Regular": {c: script_capital(c) for c in string.ascii_uppercase},
        "Size1-Regular": unchanged("∑∏∫"),
    }
    build(folder, "Regular", roman)
    build(folder, "Italic", {"Math-Italic": unchanged(" " + string.ascii_letters + GREEK)})
