"""What `--explain`, `--values` and `--sum` ask of a result, as text."""

from collections.abc import Sequence

from disclosure.auditing.result import Result
from disclosure.bounds import Control
from disclosure.errors import InputError
from disclosure.phrases import printable
from disclosure.settings import FLAGS


def answer(
    result: Result, explain: Sequence[str], values: Sequence[str], sums: Sequence[str], control: Control
) -> list[str]:
    answers = [str(result.explain(cell)) for cell in explain]
    answers += [str(result.possible_values(cell)) for cell in values]
    try:
        for cells in sums:
            answers.append(printable(str(result.sum_bounds(cells, seconds=control.seconds_left))))
        if len(sums) == 2:
            answers.append(str(result.joint_exposure(sums[0], sums[1], seconds=control.seconds_left)))
    except InputError as error:  # the audit itself stands
        answers.append(FLAGS.say(error.message))
    return ["\n".join(map(printable, text.split("\n"))) for text in answers]
