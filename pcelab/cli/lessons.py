"""`pcelab lessons`: a copy of the course that never overwrites anyone's work."""

import argparse
import json
from pathlib import Path

from pcelab.base.errors import InputError
from pcelab.files.disk import write_atomically

FIRST = "00_start_here.ipynb"
_PACKAGE = Path(__file__).resolve().parents[1]


def originals() -> Path:
    """The lessons inside the installed package, or beside it in a clone."""
    return _PACKAGE / "lessons" if (_PACKAGE / "lessons").is_dir() else _PACKAGE.parent / "lessons"


def copy_lessons(folder: Path, solutions: bool = True) -> tuple[int, int]:
    """Copy what `folder` lacks; return how many files were copied and how many were left alone."""
    source = originals()
    names = [f.relative_to(source) for f in sorted(source.rglob("*")) if f.is_file()]
    names = [name for name in names if not any(part.startswith((".", "__")) for part in name.parts)]
    missing = [name for name in names if not (folder / name).exists()]
    for name in missing:
        data = (source / name).read_bytes()
        try:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"The folder {folder} cannot be made: {error.strerror}.") from None
        write_atomically(
            folder / name, data if solutions or name.suffix != ".ipynb" else _unsolved(data)
        )
    return len(missing), len(names) - len(missing)


def _unsolved(data: bytes) -> bytes:
    notebook = json.loads(data)
    notebook["cells"] = [
        c for c in notebook["cells"] if "solution" not in c["metadata"].get("tags", ())
    ]
    return json.dumps(notebook, indent=1, ensure_ascii=False).encode() + b"\n"


def run(options: argparse.Namespace) -> int:
    """Copy the lessons, and say what was done."""
    folder = Path(options.folder).expanduser()
    if options.without_solutions:
        for notebook in sorted(originals().glob("*.ipynb")):
            there = folder / notebook.name
            if there.is_file() and b'"solution"' in there.read_bytes():
                raise InputError(
                    f"{there} has solutions and will not be overwritten. Choose an empty folder."
                )
    copied, kept = copy_lessons(folder, solutions=not options.without_solutions)
    print(
        f"Copied {copied} files to {folder}"
        + (f"; {kept} were there and are unchanged." if kept else ".")
    )
    return 0
