"""Copies the .m plugin to where EEGLAB finds it."""

import shutil
import sys
from pathlib import Path

from matlab_bridge.errors import MatlabFileError

SOURCE = Path(__file__).parent / "plugin"


def install_plugin(folder: Path, *, overwrite: bool = False) -> Path:
    """Put the plugin in EEGLAB's ``plugins``, or else straight in ``folder``, and return its place.

    It will call the Python that runs this.
    """
    if folder.exists() and not folder.is_dir():
        raise MatlabFileError(f"{folder} is a file; name EEGLAB's folder")
    is_eeglab = (folder / "eeglab.m").exists() or (folder / "plugins").is_dir()
    target = (folder / "plugins" if is_eeglab else folder) / "effint"
    if target.exists() and not overwrite:
        raise MatlabFileError(f"{target} exists; add --overwrite to update it")
    (target / "private").mkdir(parents=True, exist_ok=True)
    for source in SOURCE.rglob("*.m"):
        shutil.copyfile(source, target / source.relative_to(SOURCE))
    (target / "private" / "python.txt").write_text(f"{sys.executable}\n", "utf-8", newline="\n")
    return target


def rivals(target: Path) -> list[Path]:
    """The other plugins beside it that have functions of the same names."""
    found = target.parent.glob("*/calceffectiveintervals.m")
    return sorted(path.parent for path in found if path.parent != target)
