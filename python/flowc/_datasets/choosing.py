"""From a chain of calls to its plan, and from that to the result for each split."""

import os
from collections.abc import Sequence
from functools import partial
from typing import Any

import datasets
from datasets import Dataset, IterableDataset
from datasets.fingerprint import Hasher

from .._diagnostics import StaleFlowError
from .._live.planning import Options, Planned, plan, say
from .._live.steps import LiveStep, distinct, name_of
from .._picture import Picture
from .calls import STORAGE, Call
from .columns import Effect, Surprise
from .rehearsing import held, set_up
from .running import Chain, as_written


def optimized(dataset: Any, calls: Sequence[Call], size: int, num_proc: int | None, options: Options) -> Any:
    splits = dataset if isinstance(dataset, dict) else {None: dataset}
    is_streaming = any(isinstance(split, IterableDataset) for split in splits.values())
    if is_streaming and num_proc:
        raise ValueError("a streaming dataset has no `num_proc`; use the workers of a DataLoader")

    def tell(why: str) -> None:
        if not options.quiet:
            say(why)

    if not calls or not splits:
        return dataset
    largest = splits.get("train", next(iter(splits.values()))) if is_streaming else max(splits.values(), key=len)
    if why := obstacle(largest, calls):
        tell(f"The calls run as written: {why}.")
        return as_written(dataset, calls, num_proc)
    names = distinct(call.method if call.function is None else name_of(call.function) for call in calls)
    try:
        planned = planned_for(largest, names, calls, size, options)
    except Surprise as surprise:
        tell(f"The calls run as written: one {surprise.args[-1]} on some rows of the sample.")
        return as_written(dataset, calls, num_proc)
    if not options.quiet:
        Picture(planned.text).show_in_notebook()
    stored = planned.facts.get("columns", {})
    effects = [Effect.restored(stored[name]) if name in stored else Effect([], {}, []) for name in names]
    chain = Chain(names, calls, effects, planned, num_proc, tell)
    alike = {name: it for name, it in splits.items() if it.features == largest.features and not obstacle(it, calls)}
    if len(alike) < len(splits) and not chain.is_pure:
        tell("The calls run as written: one of them keeps state, and the splits are not alike.")
        return as_written(dataset, calls, num_proc)
    done = dict(zip(alike, chain.run(list(alike.values())), strict=True))
    results = {name: done[name] if name in done else as_written(it, calls, num_proc) for name, it in splits.items()}
    return type(dataset)(results) if isinstance(dataset, dict) else results[None]


def obstacle(dataset: Any, calls: Sequence[Call]) -> str:
    if any(call.options.keys() & {"with_split", "cache_file_names"} for call in calls):
        return "one of them depends on the split"
    if isinstance(dataset, IterableDataset):
        return (
            "the dataset has a format"
            if getattr(dataset, "_formatting", None) and dataset._formatting.format_type
            else ""
        )
    if dataset.format["type"] is not None or dataset.format["columns"] != dataset.column_names:
        return "the dataset has a format; set it on the result instead"
    return "the dataset is empty" if not len(dataset) else "it has a search index" if dataset.list_indexes() else ""


def planned_for(dataset: Any, names: list[str], calls: Sequence[Call], size: int, options: Options) -> Planned:
    steps = [
        declared(dataset, name, call, is_first=not at) for at, (name, call) in enumerate(zip(names, calls, strict=True))
    ]

    def using(flow: Any) -> Planned:
        return plan("dataset", steps, lambda: partial(set_up, dataset, calls, steps, size), options._replace(flow=flow))

    if options.flow is not None or not (cached := cache_file(dataset, calls, size)):
        return using(options.flow)
    try:
        return using(cached)
    except StaleFlowError:
        os.remove(cached)
        return using(cached)


def declared(dataset: Any, name: str, call: Call, is_first: bool) -> LiveStep:
    settings = {key: it for key, it in sorted(call.options.items()) if key not in {*STORAGE, "fn_kwargs"}}
    if is_first:  # The types in the flow's file hold only for these.
        settings["input"] = dataset.features
    annotations = ("stateful: true",) * bool(call.options.get("with_indices"))
    step = LiveStep(name, call.subject, call.method, annotations, bool(call.batch_size), repr(settings))
    why = call.obstacle(isinstance(dataset, IterableDataset))
    return held(step, why) if why else step


def cache_file(dataset: Any, calls: Sequence[Call], size: int) -> str | None:
    """The plan is kept beside the library's own cache, under the same terms, so that a second run measures nothing."""
    wants_cache = datasets.is_caching_enabled() and all(it.options.get("load_from_cache_file", True) for it in calls)
    if not (wants_cache and isinstance(dataset, Dataset) and dataset.cache_files):
        return None
    try:
        key = Hasher.hash((dataset._fingerprint, size, [(it.method, it.function, it.options) for it in calls]))
    except Exception:  # The library cannot cache such a call either.
        return None
    folder = os.path.dirname(dataset.cache_files[0]["filename"])
    return os.path.join(folder, f"cache-{key}.flow") if os.access(folder, os.W_OK) else None
