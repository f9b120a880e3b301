"""Photographs, made small enough for a report."""

import base64
import io
from pathlib import Path
from typing import IO

from PIL import Image, ImageOps

_LONGEST_SIDE_PX = 1000


def as_jpeg(source: Path | IO[bytes]) -> bytes | None:
    """Upright, as the camera was held. None if it is missing, or no JPEG, PNG or WebP picture."""
    try:
        with Image.open(source, formats=("JPEG", "PNG", "WEBP")) as image:
            image.thumbnail((_LONGEST_SIDE_PX, _LONGEST_SIDE_PX))
            ImageOps.exif_transpose(image).convert("RGB").save(small := io.BytesIO(), "JPEG", quality=80)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    return small.getvalue()


def data_address(path: Path) -> str:
    jpeg = as_jpeg(path)
    return f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}" if jpeg else ""
