"""What the product never loads, and users need not carry."""

import shutil
from pathlib import Path

_STANDARD_MODULES = ("ensurepip", "idlelib", "lib2to3", "pydoc_data", "test", "tkinter", "turtledemo", "venv")
_LIBRARY_MODULES = (
    *(f"scipy.{name}" for name in ("cluster", "datasets", "fftpack", "io", "ndimage", "odr", "signal", "stats")),
    *("numpy.distutils", "pyarrow.parquet"),
    *(f"lxml.{name}" for name in ("builder", "html", "includes", "isoschematron", "objectify", "sax")),
)
UNUSED_MODULES = (*_STANDARD_MODULES, *_LIBRARY_MODULES)
_LIBRARY_FILES = (
    *(f"pyarrow/*{part}*" for part in ("flight", "substrait", "dataset", "parquet", "s3")),
    *("pyarrow/include", "pyarrow/includes", "pyarrow/src", "numpy/_core/include", "numpy/_core/lib"),
    *("lxml/builder.*", "lxml/objectify.*", "lxml/sax.*", "lxml/*.h", "docx/templates/default-docx-template"),
    *("PIL/_avif.*", "matplotlib/mpl-data/sample_data", "pylopdf_fonts_zh_cn/NotoSerifSC-Regular.otf"),
    *("*.data", "*.dist-info/RECORD", "*.dist-info/WHEEL", "*.dist-info/sboms"),
)
_ANYWHERE = ("__pycache__", "tests", "*.lib", "*.a", "*.pdb", "*.pyi", "*.pxd", "*.pyx", "*.pxi", "*.whl")


def trim(python: Path) -> None:
    patterns = [
        *("DLLs/*_test*", "DLLs/xxlimited*", "DLLs/_tkinter.pyd"),
        *(f"Lib/{name}" for name in _STANDARD_MODULES),
        *(f"Lib/site-packages/{name.replace('.', '/')}" for name in _LIBRARY_MODULES),
        *(f"Lib/site-packages/{pattern}" for pattern in _LIBRARY_FILES),
        *(f"Lib/**/{pattern}" for pattern in _ANYWHERE),
    ]
    product = python / "Lib" / "site-packages" / "audit"
    for pattern in patterns:
        for path in [path for path in python.glob(pattern) if product not in path.parents]:
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
