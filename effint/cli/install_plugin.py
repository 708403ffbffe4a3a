"""``effint install-plugin``."""

import argparse
import warnings

from effint.cli import arguments
from effint.errors import EffintWarning


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    text = "EEGLAB's folder; any other gets a subfolder effint, to add to MATLAB's path"
    parser.add_argument("folder", type=arguments.path, help=text)
    arguments.add_overwrite_flag(parser)


def run(args: argparse.Namespace) -> int:
    """Install the .m functions."""
    from matlab_bridge.installing import install_plugin, rivals

    target = install_plugin(args.folder.absolute(), overwrite=args.overwrite)
    step = "Restart EEGLAB" if target.parent.name == "plugins" else "Add that to MATLAB's path"
    print(f"Installed the plugin in {target}\n{step} to use it.")
    for rival in rivals(target):
        message = f"{rival} has functions of the same names. Move it away, or it may be called."
        warnings.warn(message, EffintWarning, stacklevel=1)
    return 0
