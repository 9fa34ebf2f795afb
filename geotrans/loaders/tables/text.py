"""Bytes to text, however a file was saved."""

import codecs
import re
import unicodedata
from pathlib import Path

from geotrans.errors import InputError
from geotrans.model import limits
from geotrans.wording import counted

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LATIN_CODE_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_STRAY = re.compile("[\udc80-\udcff]")  # what a lenient decoding makes of an invalid byte
# Fixed-width exports pad a cell with NULs. A long run, or one inside a cell, is damage.
_PADDING = re.compile(r'(?<=[^\x00\r\n])\x00{1,254}(?=[,;|"\t\r\n])')
_SAMPLE_BYTES = 2**16


def read_bytes(path: Path, most: int = -1) -> bytes:
    """The contents of a file, or the first `most` bytes."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if most < 0:
            limits.check_size(path.stat().st_size, limits.UNPACKED_BYTES, "bytes", path.name)
        with path.open("rb") as file:
            return file.read(most)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path and its rights.") from None


def damaged(label: str) -> InputError:
    """The error for a file that its own format's library cannot open."""
    return InputError(f"{label} is cut short or damaged. Save or download it again.")


def read_text(path: Path, notes: list[str], encoding: str | None = None) -> str:
    """The text of a file, as `decode` gives it."""
    return decode(read_bytes(path), path.name, notes, encoding)


def decode(data: bytes, label: str, notes: list[str], encoding: str | None = None) -> str:
    """Text with plain line ends and no marks. `encoding` applies only where the bytes are not Unicode."""
    if unicode := _unicode_encoding(data):
        text = _decode_as(data, unicode, label, "The file is cut short or damaged. Save it again as UTF-8.")
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = _decode_legacy(data, label, notes, encoding)
    if "\x00" in text:
        text = _PADDING.sub("", text.rstrip("\x00"))
    if _CONTROL.search(text, 0, _SAMPLE_BYTES) or "\x00" in text:
        raise InputError(f"{label} is not a text file, or is damaged. Check that it is the right file.")
    # DOS programs end a file with Ctrl-Z, and joining files leaves byte-order marks inside.
    text = text.replace("\x1a", "").replace("\ufeff", "").replace("\N{ZERO WIDTH SPACE}", "")
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError(f"{label} is empty. Check that it was saved or downloaded in full.")
    return unicodedata.normalize("NFC", text)


def guess_code_page(data: bytes, label: str, notes: list[str]) -> str:
    """The likeliest legacy encoding. The bytes cannot settle it, so the guess is reported with a sample."""
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data)[:2000]
    oddities = {
        page: sum(_is_odd(word.decode(page, "replace")) for word in words) for page in _LATIN_CODE_PAGES
    }
    page = min(oddities, key=oddities.__getitem__)
    if oddities[page] > len(words) / 3:
        page = _other_script(data, words, page)
    sample = words[0].decode(page, "replace")[:30] if words else ""
    notes.append(f'{label} is not UTF-8 and was read as {page}. If "{sample}" is wrong, give --encoding.')
    return page


def _other_script(data: bytes, words: list[bytes], fallback: str) -> str:
    """The code page of text that is not in a Latin script."""
    from charset_normalizer import from_bytes

    pages = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", fallback]
    # Two-byte scripts, read as Cyrillic, have capitals and symbols all through their words.
    if sum(not _is_word(word.decode("cp1251", "replace")) for word in words) > len(words) / 3:
        joined = b" ".join(words)
        # Korean is valid as Chinese too, but more than a few Chinese characters are seldom all Hangul.
        korean = set(re.findall(r"[^\x00-\x7f]", joined.decode("euc_kr", "replace")))
        if len(korean) > 4 and sum("가" <= letter <= "힣" for letter in korean) > 0.95 * len(korean):
            return "cp949"
        if "\N{REPLACEMENT CHARACTER}" not in joined.decode("gb2312", "replace"):
            return "gb18030"
        pages += ["cp932", "gb18030", "cp950", "cp949"]
    lines = b"\n".join([line for line in data.splitlines() if not line.isascii()][:500])
    best = from_bytes(lines, cp_isolation=pages).best()
    return best.encoding if best else fallback


def _is_odd(word: str) -> bool:
    """Whether a word is unlike any in a Latin script: a symbol or a capital inside it, or no plain letter."""
    letters = word.strip("\N{NO-BREAK SPACE}°ºª«»£€“”\N{EN DASH}\N{EM DASH}…²³")
    parts = re.split("[\N{NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}\N{EN DASH}]", letters)
    return any(
        not _is_word(part) or (len(part) > 2 and not re.search("[A-Za-z]", part)) for part in parts if part
    )


def _is_word(text: str) -> bool:
    return text.isalpha() and (text.islower() or text.isupper() or text.istitle() or text.isascii())


def _unicode_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark states, or that every second byte being zero betrays."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return encoding
    return None


def _decode_legacy(data: bytes, label: str, notes: list[str], encoding: str | None) -> str:
    if encoding is None and _CONTROL.search(data[:_SAMPLE_BYTES].decode("latin-1")):
        return data.decode("latin-1")  # binary, which the caller refuses
    lenient = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(lenient))
    if encoding is None and _is_mostly_utf8(lenient, strays):
        notes.append(f"{label} is UTF-8 but for {counted(strays, 'byte')}, read as cp1252.")
        return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), lenient)
    page = encoding or guess_code_page(data, label, notes)
    return _decode_as(data, page, label, "Name its code page with --encoding, or save it as UTF-8.")


def _is_mostly_utf8(lenient: str, strays: int) -> bool:
    """Other code pages make valid UTF-8 now and then by chance, but hardly ever an accented letter."""
    accented, foreign = (len(re.findall(span, lenient)) for span in ("[\xc0-\u017f]", "[\u0180-\ud7ff]"))
    return strays <= accented + foreign / 4


def _decode_as(data: bytes, encoding: str, label: str, remedy: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{label} line {line} is not valid {encoding}. {remedy}") from None
