"""``pvbtutor mark``"""

from pathlib import Path

import click

from pvbtutor.cli.output import FILE, check_file, encoded, print_results, write_files

EPILOG = """\b
Examples:
  pvbtutor mark returned --output gradebook.csv
  pvbtutor mark submissions.zip --output gradebook.csv --overwrite
"""


@click.command(epilog=EPILOG, no_args_is_help=True, short_help="Mark a class's returned notebooks.")
@click.argument("folder", type=click.Path(path_type=Path, readable=False))
@click.option(
    "--output", type=FILE, metavar="FILE", help="Write the gradebook here, as CSV for Excel."
)
@click.option("--overwrite", is_flag=True, help="Let --output replace an existing file.")
def mark(folder: Path, output: Path | None, overwrite: bool) -> None:
    """Make a gradebook in CSV, with one row for each learner.

    FOLDER is a download from Canvas, Moodle, Blackboard or Brightspace, zipped or not. It may
    also hold a folder or a zip for each learner, or notebooks with the learners' names in their
    file names. The files that were not marked and the commonest mistakes go to standard error.

    No learner's code is run. Typed answers are judged afresh; a computed answer or a function is
    judged by the result saved in the notebook, which a learner could forge.
    """
    from pvbtutor.course.classroom.gradebook import mark_class

    folder = folder.expanduser()
    if output is not None:
        output = output.expanduser()
        check_file("--output", output, folder, overwrite)
    gradebook = mark_class(folder)
    if output is None:
        print_results(gradebook.csv(), for_excel=True)
    click.echo(gradebook.summary(), err=True)
    if output is not None:
        write_files({output: encoded(gradebook.csv(), for_excel=True)}, overwrite)
        click.echo(f"\nWrote the gradebook to {output}", err=True)
