"""A file's bytes as text."""

import re


def decode(content: bytes) -> str:
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("gb18030" if re.search(rb"[\x81-\xfe]{4}", content) else "cp1252", "replace")
