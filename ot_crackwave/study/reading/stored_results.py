"""Lets a table of a study take its numbers from the stored results of another command."""

from pathlib import Path

from ot_crackwave.data.stored import read_results
from ot_crackwave.errors import inside, refuse
from ot_crackwave.validation import Description, Tree, setting


def results_of(command: str, file: object) -> Tree:
    with inside("file"):
        results = read_results(Path(str(file)))
        if results["command"] != command:
            raise refuse("", f"{file} holds results of {results['command']}, not of {command}")
    return results


class ResultsFile(Description):
    file: Path = setting("The folder that --out wrote, relative to the study file")
