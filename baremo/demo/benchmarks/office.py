"""LibreOffice, made to calculate a workbook from scratch."""

import io
import re
import zipfile
from pathlib import Path

from baremo.demo.benchmarks.processes import Measurement, timed
from baremo.demo.benchmarks.services import program

FIRST_SHEET_AS_CSV = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,false,false"
_STORED_RESULT = re.compile(rb'(?: t="str")?(>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>))<v>[^<]*</v>')


def without_results(workbook: bytes) -> bytes:
    """With no stored result to fall back on, whatever opens it must calculate every formula."""
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            target.writestr(name, _STORED_RESULT.sub(lambda cell: cell[1], source.read(name)))
    return buffer.getvalue()


def convert(folder: Path, to: str, *workbooks: Path) -> Measurement:
    """Into `folder/converted`. The first run in a folder also makes LibreOffice's profile there."""
    profile = f"-env:UserInstallation={(folder / 'office').as_uri()}"
    options = ["--headless", "--norestore", "--convert-to", to, "--outdir", folder / "converted"]
    return timed([program("soffice"), profile, *options, *workbooks])
