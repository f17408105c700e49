"""Reading a text file in whichever encoding and line ends it was saved."""

import codecs
import re
import stat
from pathlib import Path

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import InputError, Position, did_you_mean

MEGABYTE = 1024 * 1024

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_KANA = re.compile("[\u3040-\u30ff]")
_NARROW_KANA = re.compile("[\uff66-\uff9f]{3,}")
_JAPANESE = re.compile("[\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]")
_LONE_KANJI_IN_A_WORD = re.compile("[a-z][\u4e00-\u9fff](?![\u3000-\u9fff])|[\u4e00-\u9fff][a-z]")


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """A regular file's content, refused at once if it is over `max_bytes`."""
    try:
        if stat.S_ISDIR(path.stat().st_mode):
            raise InputError.of(FileCode.UNREADABLE, "this is a folder, not a file", Position(path))
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError.of(
            FileCode.UNREADABLE,
            f"cannot read the file: {cause.lower()}",
            Position(path),
            nearby_file_hint(path),
        ) from error
    if len(content) > max_bytes:
        message = f"the file is larger than the limit of {max_bytes / MEGABYTE:g} MB"
        raise InputError.of(FileCode.TOO_LARGE, message, Position(path), "split it")
    return content


def read_text(path: Path, max_bytes: int = 8 * MEGABYTE) -> str:
    """A file's text, with no byte-order mark and with `\\n` for every line end."""
    return with_plain_line_ends(decode(read_bytes(path, max_bytes), path))


def with_plain_line_ends(text: str) -> str:
    """Text with `\\n` for every line end."""
    return text.replace("\r\n", "\n").replace("\r", "\n")


def decode(content: bytes, path: Path) -> str:
    """Bytes as text, with their line ends as they are."""
    encoding = encoding_of(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        message = f"the byte 0x{content[error.start]:02X} is not valid {error.encoding.upper()}"
        raise InputError.of(
            FileCode.ENCODING, message, Position(path, line), "save the file as UTF-8"
        ) from error
    if "\0" in text:
        position = Position(path, text.count("\n", 0, text.index("\0")) + 1)
        raise InputError.of(
            FileCode.ENCODING, "this is not a text file", position, "save it as UTF-8 text"
        )
    return text


def encoding_of(content: bytes) -> str:
    """The codec that a file was most likely saved with."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:512]
    for encoding, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[0::2])):
        if zeros.count(0) * 2 > len(zeros) > 0:
            return encoding
    if _try_decode(content, "utf-8") is not None or _is_damaged_utf8(content):
        return "utf-8"
    japanese = _try_decode(content, "cp932")
    # Shift-JIS's signs, such as ‰ and ℃, begin with a byte that Windows-1252 lacks.
    if japanese and (_reads_as_japanese(japanese) or _try_decode(content, "cp1252") is None):
        return "cp932"
    return "cp1252"


def nearby_file_hint(path: Path) -> str:
    """A hint that offers a similarly named file in the same folder."""
    try:
        names = [entry.name for entry in path.parent.iterdir() if entry.name != path.name]
    except (OSError, ValueError):
        return ""
    return did_you_mean(path.name, names)


def _try_decode(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None


def _is_damaged_utf8(content: bytes) -> bool:
    """Whether most of what is not ASCII is good UTF-8, which no other encoding gives by chance."""
    text = content.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return text.count("\ufffd") * 4 < beyond_ascii


def _reads_as_japanese(text: str) -> bool:
    """Tell Shift-JIS from Western text, whose accents decode as stray kanji inside Latin words."""
    strays = len(_LONE_KANJI_IN_A_WORD.findall(text))
    has_kana = _KANA.search(text) or any(map(_is_no_western_word, _NARROW_KANA.findall(text)))
    return bool(has_kana) or len(_JAPANESE.findall(text)) > 2 * strays


def _is_no_western_word(narrow_kana: str) -> bool:
    """Half-width kana have the bytes of Western capitals and signs, which a word seldom mixes."""
    western = narrow_kana.encode("cp932").decode("cp1252")
    signs = [each for each in western if not each.isalpha() and each not in "«»¿"]
    return len(set(western)) > 2 and bool(signs) and any(each.isupper() for each in western)
