"""Peak memory of `replay` on a capture, and on one ten times as long."""

import argparse
import gzip
import tempfile
from itertools import product
from pathlib import Path

from workloads import ROOT, measure

from p4interp.dataplane.packets.pcap import FILE_HEADER_BYTES
from p4interp.dataplane.packets.reading import open_capture

ROUTER = ROOT / "examples/router"
SAMPLE = ROOT / "pcaps/router.pcap"


def write_capture(path: Path, packets: int) -> None:
    """The sample's packets, over and over."""
    with open_capture(SAMPLE) as capture:
        repeats = packets // len(list(capture))
    sample = SAMPLE.read_bytes()
    with gzip.open(path, "wb", 1) if path.suffix == ".gz" else path.open("wb") as file:
        file.write(sample[:FILE_HEADER_BYTES])
        for _ in range(repeats):
            file.write(sample[FILE_HEADER_BYTES:])


def replay(captures: list[Path], out: Path, engine: str) -> tuple[int, float]:
    """The packets read, and the peak resident memory in MiB."""
    program = ROUTER / "router.p4", "--entries", ROUTER / "routes.yaml"
    run = measure("replay", *program, "--out", out, "--engine", engine, "-i", *captures)
    return run.records[0]["packets_in"], run.peak_mib


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--packets", type=int, default=270_000, help="in the shorter run")
    packets = parser.parse_args().packets
    cases = {"one pcap": ["a.pcap"], "two merged, one gzipped": ["a.pcap", "b.pcap.gz"]}
    with tempfile.TemporaryDirectory() as folder:
        # This fills the cache, so that the compiler's memory does not count.
        replay([SAMPLE], Path(folder, "out"), "native")
        for engine, (case, names) in product(("native", "compiled"), cases.items()):
            captures, peaks = [Path(folder, name) for name in names], []
            for total in (packets, 10 * packets):
                for capture in captures:
                    write_capture(capture, total // len(captures))
                count, peak = replay(captures, Path(folder, "out"), engine)
                peaks.append(peak)
                print(f"{engine}, {case}: {count:>9,} packets, peak {peak:.1f} MiB")
            print(f"{engine}, {case}: ratio {peaks[1] / peaks[0]:.2f}")


if __name__ == "__main__":
    main()
