"""Does each lesson fit Binder? Runs each from top to bottom on one CPU. Linux only.

python benchmarks/lessons.py [04 05 ...]

Seconds include starting the kernel. Memory is the kernel's peak resident size, as the system
records it. JupyterLab's server comes on top of that: benchmarks/hub.py measures both together.
"""

import argparse
import os
import re
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from tabulate import tabulate

from pvbtutor.course.lesson_files import shipped_notebooks

MAX_SECONDS = 90
MAX_MEGABYTES = 450


def measure(lesson: Path) -> tuple[float, float]:
    """Return the seconds and the peak megabytes."""
    notebook = nbformat.read(lesson, as_version=4)
    last = nbformat.v4.new_code_cell("print(open('/proc/self/status').read())")
    notebook.cells.append(last)
    with TemporaryDirectory() as folder:
        started = time.perf_counter()
        NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()
        seconds = time.perf_counter() - started
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", "".join(output.text for output in last.outputs))
    return seconds, int(kibibytes) * 1024 / 1e6


def main() -> int:
    parser = argparse.ArgumentParser(description="Time each lesson on one CPU.")
    parser.add_argument("lessons", nargs="*", metavar="NN", help="all, if none is given")
    numbers = tuple(number.zfill(2) for number in parser.parse_args().lessons)
    lessons = [path for path in shipped_notebooks() if path.name.startswith(numbers or "")]
    if not lessons:
        parser.error(f"there is no lesson {' or '.join(numbers)}")
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # kernels inherit this
    rows = []
    for lesson in lessons:
        print(lesson.stem, file=sys.stderr)
        seconds, megabytes = measure(lesson)
        fits = seconds <= MAX_SECONDS and megabytes <= MAX_MEGABYTES
        rows.append((lesson.stem, seconds, megabytes, "yes" if fits else "NO"))
    headers = ["Lesson", "Seconds", "Peak MB", f"Within {MAX_SECONDS} s and {MAX_MEGABYTES} MB"]
    print(tabulate(rows, headers, tablefmt="github", floatfmt=("", ".1f", ".0f")))
    return int(any(row[-1] == "NO" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
