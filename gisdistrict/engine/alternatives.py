"""What a block would cost at given prices if it had to choose otherwise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..program import Array, Block
from .columns import Column
from .pricing import Searcher, sides


@dataclass(frozen=True)
class Restriction:
    """Only these variants, with some integers, by their place among the integers, held at a value."""

    variants: Sequence[int]
    held: Mapping[int, float]


@dataclass(frozen=True)
class Question:
    block: Block
    tolerance: float
    restrictions: Sequence[Restriction]


def alternatives(questions: Sequence[Question], prices: Array) -> list[list[Column | None]]:
    """For each question and restriction, the best column; None where there is none."""
    searcher, found = Searcher(prices), []
    for question in questions:
        programs = {variant: question.block.program(variant) for variant in question.block.variants}
        answers: list[Column | None] = []
        for restriction in question.restrictions:
            best = None
            places, values = list(restriction.held), np.array(list(restriction.held.values()))
            for variant in restriction.variants:
                for lower, upper in sides(programs[variant], prices).values():
                    if (lower[places] <= values).all() and (values <= upper[places]).all():
                        lower[places] = upper[places] = values
                        cutoff = best.value(prices) if best else np.inf
                        column, _ = searcher.search(
                            variant, programs[variant], lower, upper, cutoff, question.tolerance
                        )
                        best = column or best
            answers.append(best)
        found.append(answers)
    return found
