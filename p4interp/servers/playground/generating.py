"""Tests that cover the program, as a ZIP file that has the program too."""

from base64 import b64encode
from io import BytesIO
from pathlib import PurePath
from zipfile import ZIP_DEFLATED, ZipFile

from p4interp.analysis import testgen
from p4interp.loading import RunOptions, link, load_program
from p4interp.servers.playground.limits import GENERATE_SECONDS
from p4interp.servers.playground.requests import Json, Program
from p4interp.servers.playground.sources import as_one_file


def generate(request: Program) -> Json:
    """Each test brings the entries that it needs, so the page's own play no part."""
    pipeline = link(load_program(*request), request.options, RunOptions())
    suite = testgen.generate(pipeline, GENERATE_SECONDS)
    stem, archive = PurePath(request.source.name).stem, BytesIO()
    folder = f"{stem}_tests"
    with ZipFile(archive, "w", ZIP_DEFLATED) as files:
        files.writestr(f"{folder}/{stem}.p4", as_one_file(request))
        files.writestr(f"{folder}/report.txt", "".join(f"{line}\n" for line in suite.lines()))
        for number, test in enumerate(suite.tests, 1):
            files.writestr(f"{folder}/{stem}-{number}-{test.name}.stf", test.text)
    figures = {name: each for name, each in suite.as_json().items() if isinstance(each, int)}
    zipped = b64encode(archive.getvalue()).decode()
    return {"findings": [], "folder": folder, "base64": zipped, **figures}
