"""``effint report``."""

import argparse

from effint.cli import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("input", type=arguments.path, help="a .set that effint run wrote")
    text = "the page (default: the input's name with .html)"
    parser.add_argument("-o", "--output", type=arguments.path, metavar="FILE.html", help=text)
    parser.add_argument("--csv", type=arguments.path, metavar="FILE", help="the table of intervals")
    arguments.add_response_flag(parser)
    arguments.add_overwrite_flag(parser)


def run(args: argparse.Namespace) -> int:
    """Write the report of a stored result."""
    from effint.cli.run import summary, writers_for
    from effint.quality import interval_quality, quality_text
    from effint.recordings import load_file
    from effint.storage.outputs import check_outputs, write_outputs
    from effint.storage.record import load_result

    result = load_result(load_file(args.input))
    page = args.output or args.input.with_suffix(".html")
    check_outputs(result.dataset, None, [page, args.csv], args.overwrite)
    responses = getattr(args, "response_events", None)
    quality = interval_quality(result, responses)
    write_outputs(None, None, writers_for(result, responses, quality, args.csv, None, page))
    print(f"{summary(result)}\n{quality_text(quality)}\nWrote {page}.")
    return 0
