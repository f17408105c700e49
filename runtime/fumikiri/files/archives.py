"""Zip files, with each way that they fail in plain words."""

import io
import lzma
import zipfile
import zlib
from pathlib import Path

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import InputError, Position

_ENCRYPTED = 0x1
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    RuntimeError,
    EOFError,
    OSError,
    ValueError,
)


def open_archive(content: bytes) -> zipfile.ZipFile | None:
    """The archive, or None if this is no zip file or has been cut short."""
    try:
        return zipfile.ZipFile(io.BytesIO(content))
    except _DAMAGE:
        return None


def unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo, path: Path) -> bytes:
    """No more of a member than its stated size. Raises `InputError`, at `path`."""
    if member.flag_bits & _ENCRYPTED:
        cause, hint = "is locked with a password", "save it again without one"
    elif member.compress_type not in _METHODS:
        cause, hint = "is packed in a way that is not supported", "pack it again with Deflate"
    else:
        try:
            with archive.open(member) as packed:
                return packed.read(member.file_size)
        except _DAMAGE:
            cause, hint = "is damaged", "get a new copy of the file"
    message = f"'{member.filename[:100]}' in the zip file {cause}"
    raise InputError.of(FileCode.UNREADABLE, message, Position(path), hint)
