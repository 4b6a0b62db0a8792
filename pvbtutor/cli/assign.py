"""``pvbtutor assign``"""

from pathlib import Path

import click

from pvbtutor.messages.display import listed
from pvbtutor.messages.remedies import advising
from pvbtutor.reading.table import counted

EPILOG = """\b
Examples:
  pvbtutor assign names.txt homework --seed 4711
  pvbtutor assign class.xlsx homework --column "First name" --column Surname
"""


@click.command(epilog=EPILOG, no_args_is_help=True, short_help="Give each learner their own study.")
@click.argument("names", metavar="LIST", type=click.Path(path_type=Path, readable=False))
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--seed",
    type=click.IntRange(0),
    default=0,
    show_default=True,
    metavar="N",
    help="Whoever knows it can make the answer key, so choose your own for marked work.",
)
@click.option(
    "--column",
    "columns",
    metavar="HEADING",
    multiple=True,
    help="The column of names. Repeat to join several.",
)
@click.option("--sheet", metavar="NAME", help="The sheet, if there are several.")
@click.option("--encoding", metavar="NAME", help="The encoding, if the guess is wrong.")
def assign(
    names: Path,
    folder: Path,
    seed: int,
    columns: tuple[str, ...],
    sheet: str | None,
    encoding: str | None,
) -> None:
    """Write a simulated study for each learner in LIST, and an answer key, into FOLDER.

    LIST has one name a line, or is a CSV or Excel file with a column of names. A study depends
    only on the seed and the name, so add latecomers to the list and run this again. No file is
    ever replaced.
    """
    from pvbtutor.course.classroom.assignments import assign_studies
    from pvbtutor.course.classroom.roster import read_roster

    with advising("command"):
        roster = read_roster(names, columns, sheet, encoding)
    for note in roster.notes:
        click.echo(note)
    click.echo(f"Learners: {listed([learner.label for learner in roster.learners])}")
    assigned = assign_studies(roster.learners, folder.expanduser(), seed)
    click.echo(f"Wrote {counted(assigned.new_handouts, 'new handout')} in {assigned.handouts}")
    click.echo(f"The answer key, for you alone, is {assigned.key}")
