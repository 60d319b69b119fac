"""The files in a ZIP archive, unpacked in memory."""

import io
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import PurePosixPath

from labdb.core.errors import InputError, Problem, quoted
from labdb.core.wording import natural_order
from labdb.readers.decoding import lab_code_page, one_reading
from labdb.readers.dialect import DETECT, Dialect
from labdb.readers.formats import document_kind, is_zip, workbook_format
from labdb.readers.limits import check_size

File = tuple[str, bytes]
"""A name and the content."""

_SYSTEM_FILES = {"__macosx", "thumbs.db", "desktop.ini"}
_SYSTEM_PREFIXES = (".", "~$")
_ENCRYPTED, _NAMED_IN_UTF8 = 0x1, 0x800
_DOS_PAGES = {"cp1250": "cp852", "cp1251": "cp866", "cp1252": "cp850"}
MOST_FILES = 10_000
# Python bounds the memory of one read for these methods alone.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError, NotImplementedError)


def is_archive(data: bytes) -> bool:
    """A ZIP file that is neither a workbook nor a document."""
    return is_zip(data) and not workbook_format(data) and not document_kind(data)


def files_in(data: bytes, file: str, dialect: Dialect = DETECT) -> list[File]:
    """Those of an archive, or else the file itself."""
    return unpack(data, file, dialect) if is_archive(data) else [(file, data)]


def without_documents(files: Sequence[File]) -> tuple[list[File], list[Problem]]:
    """The files to read, and a note for each of the others. With nothing else there, all stay, to be refused."""
    kinds = [document_kind(content) for _, content in files]
    if all(kinds):
        return list(files), []
    judged = list(zip(files, kinds, strict=True))
    notes = [Problem(f"This is {kind}, and was skipped.", file=name) for (name, _), kind in judged if kind]
    return [file for file, kind in judged if not kind], notes


def unpack(data: bytes, file: str, dialect: Dialect = DETECT) -> list[File]:
    """Each file's path inside the archive and its bytes, with `test 2` before `test 10`."""
    check_size(len(data), file)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [(_name(each, file, dialect), each) for each in _members(archive, file)]
            members.sort(key=lambda each: natural_order(each[0]))
            return [(name, _content(archive, member, name, file)) for name, member in members]
    except _DAMAGE:
        raise InputError(f"{file} is damaged or cut off. Make the ZIP archive again.") from None


def _name(member: zipfile.ZipInfo, file: str, dialect: Dialect) -> str:
    """macOS writes names in UTF-8 without saying so, and Windows in the DOS code page that goes with its own."""
    name = member.filename.replace("\\", "/")
    if member.flag_bits & _NAMED_IN_UTF8:
        return name
    written = name.encode("cp437")
    with suppress(UnicodeDecodeError):
        return written.decode()
    own = dialect.encoding if dialect.encoding in _DOS_PAGES else lab_code_page(dialect)
    readings = {
        page: written.decode(_DOS_PAGES.get(page, page), "replace") for page in ([own] if own else _DOS_PAGES)
    }
    return readings[one_reading(readings, file)]


def is_wanted(name: str) -> bool:
    """Whether a path in an archive or a folder is of a file, and neither hidden nor the system's own."""
    parts = [part for part in PurePosixPath(name.casefold()).parts if part != ".."]
    is_system = any(part in _SYSTEM_FILES or part.startswith(_SYSTEM_PREFIXES) for part in parts)
    return not is_system and not name.endswith("/")


def _members(archive: zipfile.ZipFile, file: str) -> list[zipfile.ZipInfo]:
    members = [member for member in archive.infolist() if is_wanted(member.filename.replace("\\", "/"))]
    if not members:
        raise InputError(f"{file} holds no files.")
    if len(members) > MOST_FILES:
        raise InputError(f"{file} holds more than {MOST_FILES} files. Split it into smaller archives.")
    if any(member.flag_bits & _ENCRYPTED for member in members):
        raise InputError(f"{file} is protected by a password. Make a ZIP archive without one.")
    if any(member.compress_type not in _METHODS for member in members):
        raise InputError(f"{file} is compressed in an unusual way. Make it again with the Deflate method.")
    check_size(sum(member.file_size for member in members), file, unpacked=True)
    return members


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str, file: str) -> bytes:
    """No more is unpacked than the archive states. If there is more, its checksum fails."""
    with archive.open(member) as stream:
        data = stream.read(member.file_size + 1)
    if is_archive(data):
        raise InputError(
            f"{file} holds another archive, {quoted(name)}. Unpack that one, or import it on its own."
        )
    return data
