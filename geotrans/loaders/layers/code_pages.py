"""The names that ArcGIS and others write in a shapefile's .cpg file."""

import codecs
import re

# Windows's own pages hold all of these, and more that files so labelled use.
_WIDER = {
    "iso8859-1": "cp1252", "ascii": "cp1252", "shift_jis": "cp932", "euc_kr": "cp949", "gb2312": "gbk",
    "big5": "cp950", "mac-roman": "macintosh",
}  # fmt: skip


def code_page_named(written: bytes) -> str | None:
    """ANSI 1252, OEM 850, 88592, SJIS and the like, as both Python and GDAL know them. None where unknown."""
    name = re.sub(r"[^a-z0-9]+", " ", written.replace(b"\0", b"").decode("ascii", "ignore").lower()).strip()
    if iso := re.fullmatch(r"(?:iso ?)?8859 ?(\d\d?)|2859(\d)", name):
        name = f"iso8859-{iso[1] or iso[2]}"
    elif number := re.fullmatch(r"(?:ansi|oem|cp|windows|win|ibm|dos|ms)? ?(\d{3,5})", name):
        name = f"cp{number[1]}"
    try:
        "a".encode(name)
    except LookupError:
        return None
    known = codecs.lookup(name).name
    # Python takes these two for the code pages of the computer that reads the file.
    return None if known in ("mbcs", "oem") else _WIDER.get(known, known).replace("iso8859", "iso-8859")
