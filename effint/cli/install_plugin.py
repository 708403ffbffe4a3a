"""``effint install-plugin``."""

import argparse
import warnings

from effint.errors import EffintWarning
from matlab_bridge.installing import install_plugin, rivals


def run(args: argparse.Namespace) -> int:
    """Install the .m functions."""

    target = install_plugin(args.folder.absolute(), overwrite=args.overwrite)
    step = "Restart EEGLAB" if target.parent.name == "plugins" else "Add that to MATLAB's path"
    print(f"Installed the plugin in {target}\n{step} to use it.")
    for rival in rivals(target):
        message = f"{rival} has functions of the same names. Move it away, or it may be called."
        warnings.warn(message, EffintWarning, stacklevel=1)
    return 0
