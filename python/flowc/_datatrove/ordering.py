"""Finds the part of a pipeline that can be measured, and puts that in its planned order."""

from collections.abc import Sequence
from itertools import islice, takewhile
from typing import Any

from datatrove.data import Document
from datatrove.pipeline.readers.base import BaseReader
from datatrove.pipeline.writers.disk_base import DiskWriter
from loguru import logger

from .._live.planning import Options, plan, say
from .._live.steps import Setup, distinct, name_of
from .._picture import Picture, PicturedList
from .calling import as_function, record_of
from .kinds import can_be_measured, declared, is_plain_library_code

WARM_UPS = 10  # documents, since a filter may drop one before it needs its model


def reordered(pipeline: list[Any], size: int, move_exclusions: bool, options: Options) -> list[Any]:
    for step in pipeline:
        if not (callable(step) or is_documents(step)):
            raise TypeError(f"a step must be a PipelineStep, a function or a list of documents, not {step!r:.60}")
    sources = pipeline[:1] + list(takewhile(lambda step: isinstance(step, BaseReader), pipeline[1:]))
    middle = list(takewhile(can_be_measured, pipeline[len(sources) :]))
    steps = [
        declared(name, it, move_exclusions) for name, it in zip(distinct(map(name_of, middle)), middle, strict=True)
    ]
    while steps and steps[-1].why:  # Nothing follows that could pass it, so it need not run.
        last = steps.pop()
        if not (options.quiet or isinstance(last.subject, DiskWriter)):
            say(f"`{last.name}` stays in place: {last.why}.")
    middle = middle[: len(steps)]
    rest = pipeline[len(sources) + len(middle) :]
    if not options.quiet and (unknown := [step for step in rest[:-1] if not can_be_measured(step)]):
        say(f"`{name_of(unknown[0])}` cannot be run on a sample, so it and the steps after it stay in place.")
    if len(middle) < 2:
        if not options.quiet:
            say("There are not two steps to reorder, so nothing is worth changing.")
        return pipeline

    def prepare() -> Setup:
        logger.disable("")  # Its handlers may write to the user's files.
        documents = read(sources, size)
        functions = list(map(as_function, steps))
        for step in filter(is_plain_library_code, middle):
            warm_up(step, documents[:WARM_UPS])
        return Setup(steps, functions, list(map(record_of, documents)), libraries=("datatrove.pipeline",))

    planned = plan("datatrove pipeline", steps, lambda: prepare, options)
    result = PicturedList([*sources, *(middle[place] for place in planned.order), *rest])
    result.picture = Picture(planned.text)
    return result


def is_documents(step: object) -> bool:
    return isinstance(step, Sequence) and not isinstance(step, str)


def read(sources: list[Any], size: int) -> list[Document]:
    """As an executor does for its only task."""
    data = None
    for step in sources:
        data = step(data, 0, 1) if callable(step) else step
    try:
        documents = list(islice(data or (), size))
    except TypeError as error:
        if "'NoneType' object is not iterable" not in str(error) or isinstance(sources[0], BaseReader):
            raise
        documents = []
    if not documents:
        raise ValueError(f"the first step, `{name_of(sources[0])}`, gave no documents; a pipeline starts with a reader")
    return documents


def warm_up(step: Any, documents: list[Document]) -> None:
    """Loads its lists and models once, for all jobs. The texts are changed, so that no cache has seen the sample."""
    for document in documents:
        try:
            list(step.run(iter([Document(document.text + " ", document.id, metadata=dict(document.metadata))])))
        except Exception:  # It may need what an earlier step writes. Measuring will report a real error.
            return
