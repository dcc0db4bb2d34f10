import zipfile
from importlib import metadata

import pytest

from p4interp.support.entry_points import entry_points

GROUP = "p4interp.targets"
LISTING = f"[other]\nno = n:N\n\n[{GROUP}]\n# a = b\nmine = my.target:Mine\n\n[last]\nnor = n:N\n"


def as_python_finds():
    return {point.name: point.value for point in metadata.entry_points(group=GROUP)}


@pytest.mark.parametrize("packaging", ["dist-info", "egg-info", "zip"])
def test_an_installed_target_is_found_as_python_finds_it(packaging, tmp_path, monkeypatch):
    folder = f"mine-1.{packaging.replace('zip', 'dist-info')}"
    files = {f"{folder}/entry_points.txt": LISTING, f"{folder}/METADATA": "Name: mine\n"}
    with zipfile.ZipFile(tmp_path / "mine.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
        archive.extractall(tmp_path / "site")
    monkeypatch.syspath_prepend(tmp_path / ("mine.zip" if packaging == "zip" else "site"))
    found = entry_points.__wrapped__(GROUP)
    assert found["mine"] == "my.target:Mine"
    assert found == as_python_finds()
