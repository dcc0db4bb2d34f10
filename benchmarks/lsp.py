"""Times the language server as an editor meets it, and watches its memory over many edits."""

import asyncio
import os
import sys
import time
from pathlib import Path
from statistics import median

from workloads import CORPUS, ROOT, require

sys.path.insert(0, str(ROOT / "tests"))
from helpers.editor import Editor, started

TUTORIALS = [
    CORPUS / "tutorials/basic/solution/basic.p4",
    CORPUS / "tutorials/firewall/solution/firewall.p4",
    CORPUS / "tutorials/mri/solution/mri.p4",
]
FABRIC_PART = CORPUS / "p4c/p4_16_samples/fabric_20190420/include/control/next.p4"
EDITS = 21
EDITS_FOR_MEMORY = 1000
SECONDS_BETWEEN_KEYS = 0.1


def summary(seconds: list[float]) -> str:
    return f"{median(seconds) * 1000:5.0f} {max(seconds) * 1000:5.0f}"


def typed(text: str, words: str) -> str:
    """The text with some words at the start of its last `apply` block."""
    before, block, after = text.rpartition("apply {")
    return f"{before}{block}\n{words}\n{after}"


async def diagnostics_after_edit(editor: Editor, path: Path, text: str, count: int) -> float:
    """Every other edit leaves the program broken, as typing does."""
    start = time.perf_counter()
    editor.edit(path, typed(text, f"bit<8> n{count} = 1{';' if count % 2 else ''}"))
    codes = {each.code for each in await editor.diagnostics(path)}
    if ("unused" if count % 2 else "syntax") not in codes:
        raise SystemExit(f"unexpected diagnostics for {path}: {codes}")
    return time.perf_counter() - start


async def completion_after_edit(editor: Editor, path: Path, text: str, count: int) -> float:
    await asyncio.sleep(SECONDS_BETWEEN_KEYS)
    start = time.perf_counter()
    editor.edit(path, typed(text, f"/* {count} */ hdr.ipv4."))
    if "ttl" not in await editor.complete(path, "*/ hdr.ipv4.|"):
        raise SystemExit(f"`ttl` was not offered in {path}")
    return time.perf_counter() - start


def megabytes(editor: Editor) -> float:
    pages = int(Path(f"/proc/{editor.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


async def main() -> None:
    print(f"Milliseconds after an edit is sent: the median of {EDITS}, and the longest")
    print(f"{'':12} diagnostics  completion")
    async with started() as editor:
        for path in map(require, [*TUTORIALS, FABRIC_PART]):
            text = path.read_text()
            editor.open(path)
            await editor.diagnostics(path)
            times = [
                [await measure(editor, path, text, count) for count in range(EDITS)]
                for measure in (diagnostics_after_edit, completion_after_edit)
            ]
            name = "fabric" if path == FABRIC_PART else path.stem
            print(f"{name:12} {' '.join(map(summary, times))}")
            editor.close(path)

    path, sizes = TUTORIALS[0], []
    async with started() as editor:
        editor.open(path)
        for count in range(1, EDITS_FOR_MEMORY + 1):
            await diagnostics_after_edit(editor, path, path.read_text(), count)
            if count in (EDITS_FOR_MEMORY // 10, EDITS_FOR_MEMORY) and sys.platform == "linux":
                sizes.append(f"{megabytes(editor):.1f} MB after {count} edits")
    print(f"Memory: {', '.join(sizes)}")


if __name__ == "__main__":
    asyncio.run(main())
