"""Files of a rendered book, as text that can stand inside a page."""

import base64
import io
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

from PIL import Image

_MEDIA_TYPES = {
    ".csv": "text/csv;charset=utf-8",
    ".jpg": "image/jpeg",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
"""The standard library's table varies from one machine to the next."""
_IMPORT = re.compile(r"""@import\s+["']([^"']+)["'];?""")
_URL = re.compile(r"""url\(["']?([\w./-]+)["']?\)""")
_SOURCE_MAP = re.compile(r"/\*# sourceMappingURL=\S+\s*\*/")


def is_local(address: str) -> bool:
    parts = urlsplit(address)
    return not (parts.scheme or parts.netloc)


def locate(address: str, source: Path, site: Path) -> Path:
    """The file that ``source`` means by ``address``. It must be in the folder ``site``."""
    relative = unquote(urlsplit(address).path)
    path = (source.parent / relative).resolve() if relative else source
    if not (is_local(address) and path.is_relative_to(site) and path.is_file()):
        raise ValueError(f"{source.name} needs {address}, which is not in the report: rerun it")
    return path


def data_address(path: Path) -> str:
    return _address(path.read_bytes(), _MEDIA_TYPES.get(path.suffix, "application/octet-stream"))


def image_address(path: Path) -> str:
    """A PNG becomes a lossless WebP, which has the same pixels in about a third of the bytes."""
    if path.suffix != ".png":
        return data_address(path)
    content = io.BytesIO()
    with Image.open(path) as image:
        image.save(content, "webp", lossless=True, method=1)  # higher ones gain little, slowly
    return _address(content.getvalue(), "image/webp")


def _address(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def style_element(path: Path, site: Path) -> str:
    return "<style>" + _styles(path, site).replace("</", r"<\/") + "</style>"


def _styles(path: Path, site: Path) -> str:
    """A style sheet, with the images and other sheets that it names."""
    text = _SOURCE_MAP.sub("", path.read_text(encoding="utf-8-sig"))
    text = _URL.sub(lambda found: f'url("{data_address(locate(found[1], path, site))}")', text)
    return _IMPORT.sub(lambda found: _styles(locate(found[1], path, site), site), text)


def script_element(code: str, kind: str = "text/javascript") -> str:
    # Even in a string, either of these would change where a browser ends the element.
    inert = re.sub(r"<(?=/script|!--)", r"\\x3C", code, flags=re.IGNORECASE)
    return f'<script type="{kind}">{inert}</script>'
