"""`flowc.optimize`, for a list of functions."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from os import PathLike
from typing import TYPE_CHECKING, Any, cast

from ._picture import Picture

if TYPE_CHECKING:
    from ._live.planning import Planned

Record = dict[str, Any]


@dataclass(frozen=True)
class Step:
    """A function, with what cannot be measured about it."""

    __module__ = "flowc"

    function: Callable[[Any], Any]
    name: str | None = None
    merge: bool = False
    """It returns only the fields to set in the record."""
    whole_stream: bool = False
    """It takes an iterator of all records, as for `call_all`."""
    barrier: bool = False
    """No step may pass it."""


class Optimized:
    """The steps in their planned order. Call it with records to run them."""

    __module__ = "flowc"

    def __init__(self, steps: Sequence[Step], planned: "Planned") -> None:
        self.order: list[str] = [task["name"] for task in planned.tasks]
        self.speedup: float | None = planned.speedup
        """As measured. None if noise hid it, or if an edit of the flow's file has changed the order."""
        self.flow: str = planned.text
        self._steps = [(steps[place], task) for place, task in zip(planned.order, planned.tasks, strict=True)]

    def __call__(self, records: Iterable[Record]) -> Iterator[Record]:
        from ._live.running import run
        from ._runtime.tasks import Task

        tasks = [
            (Task(task["name"], "", it.whole_stream, task.get("rowwise", False), task["kind"], it.merge), it.function)
            for it, task in self._steps
        ]
        return run(tasks, records)

    def _repr_svg_(self) -> str:
        return Picture(self.flow)._repr_svg_()

    def __repr__(self) -> str:
        return f"<flowc.Optimized: {', '.join(self.order)}>"


def optimize(
    steps: Iterable[Callable[[Any], Any] | Step],
    sample: Iterable[Record],
    *,
    flow: str | PathLike[str] | None = None,
    size: int = 2000,
    max_time: float | str | None = None,
    quiet: bool = False,
) -> Optimized:
    """Measures the steps on the sample, and returns them in the fastest order that gave the same records.

    A step is a function as for `call`: it takes a record, and returns a dict, a bool, or several dicts. At most `size`
    records are measured: a random choice from a sequence, or the first ones of any other iterable.

    If the file `flow` exists, the order is planned from it and nothing runs. Otherwise it is written. `max_time` bounds
    the measuring, in seconds or as a text such as `"5min"`.
    """
    from ._live.planning import Options, plan, require_size
    from ._live.steps import LiveStep, Setup, distinct, name_of
    from ._runtime.loading import find

    given = [step if isinstance(step, Step) else Step(step) for step in steps]
    if not given:
        raise ValueError("there are no steps")
    if wrong := [step.function for step in given if not callable(step.function)]:
        raise TypeError(f"a step must be a function, not {type(wrong[0]).__name__}")
    require_size("size", size)
    names = distinct(step.name or name_of(step.function) for step in given)
    given = [replace(step, function=cast(Any, find(step, ["function"]))) for step in given]  # It instantiates a class.
    live = [
        LiveStep(
            name, it.function, "task", ("merge: true",) * it.merge + ("barrier: true",) * it.barrier, it.whole_stream
        )
        for name, it in zip(names, given, strict=True)
    ]

    def prepare() -> Callable[[], Setup]:
        # Not in the fork: an iterator that was read there would be left halfway for some kinds of source.
        records, read = drawn(sample, size)
        return lambda: Setup(live, [step.function for step in given], records, read)

    return Optimized(given, plan("pipeline", live, prepare, Options(flow, max_time, quiet)))


def drawn(sample: Iterable[Record], size: int) -> tuple[list[Record], int]:
    if isinstance(sample, str | bytes | PathLike | dict):
        raise TypeError(f"the sample must be an iterable of dicts, not {type(sample).__name__}")
    if isinstance(sample, Sequence) and len(sample) > size:
        records, read = [sample[at] for at in sorted(random.Random(0).sample(range(len(sample)), size))], len(sample)
    else:
        records, read = list(islice(sample, size)), 0
    if not records:
        raise ValueError("the sample has no records")
    for record in records:
        if not isinstance(record, dict):
            raise TypeError(f"the sample must hold dicts, not {type(record).__name__}")
    return records, read
