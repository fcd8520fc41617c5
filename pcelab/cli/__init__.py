"""The `pcelab` command."""

import argparse
import sys
from collections.abc import Sequence
from typing import NoReturn

from pcelab.base.errors import ConvergenceError, InputError, ModelError
from pcelab.base.version import __version__
from pcelab.cli import analysis, lessons, servers


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="pcelab",
        description="Polynomial chaos for structural reliability.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"pcelab {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, text, usage in (
        ("lab", "open the lessons in JupyterLab", "pcelab lab [DIR] [JupyterLab's options]"),
        (
            "app",
            "serve the workbench and the explorer, with no code in sight",
            "pcelab app [Voilà's options]",
        ),
    ):
        commands.add_parser(name, help=text, description=text, usage=usage, allow_abbrev=False)
    handout = commands.add_parser(
        "lessons", help="copy the lessons, to hand them out", allow_abbrev=False
    )
    handout.add_argument("folder", metavar="DIR")
    handout.add_argument("--without-solutions", action="store_true")
    analysis.add_arguments(
        commands.add_parser(
            "analyze", help="pf of a formula on a table of variables", allow_abbrev=False
        )
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives one line on standard error, and exit status 2."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if "--limit-state" in words[:-1]:  # a formula may start with a minus sign
        at = words.index("--limit-state")
        words[at : at + 2] = [f"--limit-state={words[at + 1]}"]
    try:
        parser = _parser()
        options, rest = parser.parse_known_args(words)
        if options.command in ("lab", "app"):
            return (servers.lab if options.command == "lab" else servers.app)(rest)
        if rest:
            parser.error(f"unknown argument {rest[0]}")
        return analysis.run(options) if options.command == "analyze" else lessons.run(options)
    except (InputError, ModelError, ConvergenceError) as error:
        print("pcelab:", *str(error).split(), file=sys.stderr)
        return 2
