"""The folder of generated tests: and what may be replaced there."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path

from p4interp.analysis.stubs import stub_text
from p4interp.analysis.testgen.suite import Test
from p4interp.support.diagnostics import InputError
from p4interp.support.diagnostics.render import printable
from p4interp.support.writing import write_file


class Folder:
    """Only a file that begins with our mark is ever replaced or removed."""

    def __init__(self, path: Path, program: str, defines: Mapping[str, str]) -> None:
        """Raises `InputError` at once if the tests could not find their program there."""
        self._path, self._stem = path, Path(program).stem
        mark = (
            f"Written by `p4interp generate` for {Path(program).name}. Delete this line to keep it."
        )
        self._marks = f"# {printable(mark)}", f"// {printable(mark)}"
        self.program = path / f"{self._stem}.p4"  # The one that `test` will find.
        self._stub = None
        if self.program.resolve() == Path(program).resolve():
            return
        if self.program.exists() and not self._is_ours(self.program):
            message = f"{self.program} is another program, and `test` would run the tests on that"
            raise InputError.of("output-is-input", message, hint="choose another --out")
        self._stub = stub_text(program, path, defines)

    def write(self, tests: Sequence[Test]) -> None:
        """The tests of an earlier run go only once all the new ones are there."""
        if self._stub:
            write_file(self.program, f"{self._marks[1]}\n{self._stub}")
        paths: dict[str, Path] = {}  # By a name in one case, since some file systems ignore case.
        for test in tests:
            path = next(p for p in self._candidates(test.name) if p.name.lower() not in paths)
            paths[path.name.lower()] = path
            write_file(path, f"{self._marks[0]}\n{test.text}")
        for path in sorted(self._path.glob("*.stf")):
            new = paths.get(path.name.lower())
            if self._is_ours(path) and not (new and path.samefile(new)):
                path.unlink()

    def _candidates(self, name: str) -> Iterator[Path]:
        for number in count(1):
            path = self._path / f"{self._stem}-{name}{f'-{number}' if number > 1 else ''}.stf"
            if not path.exists() or self._is_ours(path):
                yield path

    def _is_ours(self, path: Path) -> bool:
        if not path.is_file():
            return False
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.readline(len(self._marks[1]) + 2).rstrip() in self._marks
