"""The first packets of an uploaded capture, to choose from."""

from io import BytesIO
from itertools import islice

from p4interp.dataplane.packets.layers import dissect
from p4interp.dataplane.packets.reading import Capture
from p4interp.servers.playground.answers import Files
from p4interp.servers.playground.limits import MAX_LISTED_FRAMES
from p4interp.servers.playground.requests import Json, Upload
from p4interp.support.diagnostics import Diagnostic, P4Error


def list_frames(upload: Upload) -> Json:
    """A damaged capture gives the frames before the damage, and a finding."""
    frames: list[Json] = []
    problems: tuple[Diagnostic, ...] = ()
    try:
        for _, data in islice(Capture(upload.name, BytesIO(upload.data)), MAX_LISTED_FRAMES):
            frames.append({"summary": dissect(data).summary(), "packet": data.hex(" ", -4)})
    except P4Error as error:
        problems = error.diagnostics
    is_whole = not problems and len(frames) < MAX_LISTED_FRAMES
    return Files().answer(problems, frames=frames, is_whole=is_whole)
