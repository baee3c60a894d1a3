#!/usr/bin/env python3
"""Runs the tasks of a flow on JSON Lines, in the order that flowc planned. Needs Python 3.10 or later.

Written by `flowc build --emit python`: change the flow and build again, rather than editing this file.
"""

import os
import sys

HERE = os.path.dirname(os.path.realpath(__file__))
if __name__ == "__main__":  # A tokenize.py beside this program must not hide the standard one.
    sys.path[:] = [entry for entry in sys.path if os.path.realpath(entry) != HERE]

import argparse
import gzip
import importlib.machinery
import importlib.util
import io
import json
import shutil
import signal
import traceback
import types
import uuid
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial, reduce
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple


class Task(NamedTuple):
    name: str
    call: str
    whole_stream: bool = False  # from `call_all`
    rowwise: bool = True  # if not, one process must see every record, in order


FOLDER = "."  # of the flow and its modules, from this program's folder
PLAN: list[Task] = []

PIECE = 250  # records that a Dask worker gets at a time
LOCAL: dict[str, Any] = {  # single-threaded workers, no dashboard, and only free ports on loopback
    "host": "127.0.0.1",
    "threads_per_worker": 1,
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}

Record = dict[str, Any]
Item = tuple[str, Record]  # a record with the input line that it came from
Stream = Iterator[Item]
Function = Callable[[Any], Any]


class Failure(Exception):
    """Ends the run. Its arguments are a message and the traceback of the user's code, if any."""


# Tasks


def search(folder: str) -> None:
    """Imports look in the folder after the standard library, and before the installed packages."""
    if folder not in sys.path:
        installed = (at for at, entry in enumerate(sys.path) if entry.endswith("-packages"))
        sys.path.insert(next(installed, len(sys.path)), folder)


def load(task: Task, folder: str) -> Function:
    """Finds a task's function in the flow's folder, or else among the installed modules."""
    module, name = task.call.split(":")
    top = module.split(".")[0]
    try:
        own, usual = importlib.machinery.PathFinder.find_spec(top, [folder]), importlib.util.find_spec(top)
        if own and own.origin and usual and usual.origin != own.origin:  # Another module has its name.
            sys.modules.setdefault("flowc_folder", types.ModuleType("flowc_folder")).__path__ = [folder]
            module = f"flowc_folder.{module}"
        function: object = reduce(getattr, name.split("."), importlib.import_module(module))
    except (Exception, SystemExit) as error:
        is_file_name = module.endswith(".py") and isinstance(error, ModuleNotFoundError) and error.name == module
        hint = f"; drop `.py`, as in `{task.call.replace('.py:', ':')}`" if is_file_name else ""
        raise blame(f"task `{task.name}` cannot load `{task.call}` from {folder}", error, hint) from None
    if not callable(function):
        raise Failure(f"task `{task.name}` calls `{task.call}`, which is not a function", "")
    return function


def apply(task: Task, function: Function, stream: Stream) -> Stream:
    return (call_all if task.whole_stream else call)(task, function, stream)


def call(task: Task, function: Function, stream: Stream) -> Stream:
    for line, record in stream:
        try:
            result = function(record)
            if result is False:
                continue
            if result is True or result is record:
                yield line, record
            elif isinstance(result, dict | list | Iterator):
                for new in [result] if isinstance(result, dict) else result:
                    yield line, detached(new)
            else:
                raise TypeError(f"it returned {kind(result)}, not a dict, a bool, or a list or iterator of dicts")
        except (Exception, SystemExit) as error:
            hint = "; if it takes all the records, use `call_all`" if took_keys_for_records(error, record) else ""
            raise blame(f"task `{task.name}` failed on {line}", error, hint) from None


def call_all(task: Task, function: Function, stream: Stream) -> Stream:
    line, latest, upstream = "the start of the input", None, []

    def records() -> Iterator[Record]:
        nonlocal line, latest
        try:
            for item in stream:
                line, latest = item
                yield latest
        except Failure as failure:
            upstream.append(failure)  # It must end the run even if the function catches it.
            raise

    try:
        result = function(records())
        if isinstance(result, dict | str) or not isinstance(result, Iterable):
            raise TypeError(f"it returned {kind(result)}, not an iterable of dicts")
        for new in result:
            yield (line if new is latest else f"{line} or earlier"), detached(new)
    except (Exception, SystemExit) as error:
        if not upstream:
            signs = ("'generator'", "returned a value of type bool", "returned a value of type dict")
            is_swapped = isinstance(error, TypeError | AttributeError) and any(sign in str(error) for sign in signs)
            hint = "; if it takes one record, use `call`" if is_swapped else ""
            raise blame(f"task `{task.name}` failed after reading {line}", error, hint) from None
    if upstream:
        raise upstream[0]


def took_keys_for_records(error: BaseException, record: Record) -> bool:
    """A function that loops over a stream gets the keys when it is given one record."""
    if not isinstance(error, TypeError | AttributeError):
        return False
    variables = (value for frame, _ in traceback.walk_tb(error.__traceback__) for value in frame.f_locals.values())
    holds_key = any(value is key for value in variables for key in record)
    signs = ("'str' object", "string indices", "type str among")
    return "'dict' object is not an iterator" in str(error) or (holds_key and any(sign in str(error) for sign in signs))


def detached(record: object) -> Record:
    """A copy, so that a later task that changes this record in place changes no other."""
    copies: dict[int, Any] = {}  # Two fields that share a value still do, whichever task comes next.

    def copy(value: Any) -> Any:
        if type(value) not in (dict, list):
            return value
        if id(value) not in copies:
            is_dict = type(value) is dict
            copies[id(value)] = {key: copy(item) for key, item in value.items()} if is_dict else list(map(copy, value))
        return copies[id(value)]

    if not isinstance(record, dict):
        raise TypeError(f"it gave {kind(record)} among its records, which must be dicts")
    return {key: copy(value) for key, value in record.items()}


def kind(value: object) -> str:
    name = f"{type(value).__module__}.{type(value).__name__}".removeprefix("builtins.")
    return "None" if value is None else f"a value of type {name}"


def blame(what: str, error: BaseException, hint: str = "") -> Failure:
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if frame.filename not in (frames[0].filename, importlib.__file__)]
    trace = traceback.format_list([frame for frame in theirs if not frame.filename.startswith("<")])
    return Failure(f"{what}: {type(error).__name__}: {error}{hint}", "".join(trace))


# Files


def read(path: str) -> Stream:
    """The records of a JSON Lines file, plain or gzipped."""
    with open(0 if path == "-" else path, "rb") as file:
        lines: Any = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
        try:
            encoding = json.detect_encoding(lines.peek(4)[:4])
            if not encoding.startswith("utf-8"):
                lines = io.TextIOWrapper(lines, encoding)
            for number, raw in enumerate(lines, 1):
                line = f"line {number} of {path}"
                try:
                    text = (raw if isinstance(raw, str) else raw.decode()).lstrip("\ufeff").rstrip()
                    record = json.loads(text) if text else {}
                except json.JSONDecodeError as error:
                    raise Failure(f"{line} is not JSON: {error.msg} (column {error.pos + 1})", "") from None
                except UnicodeDecodeError:
                    raise Failure(f"{line} is not UTF-8 text", "") from None
                except (ValueError, RecursionError) as error:
                    raise Failure(f"{line} cannot be read: {error}", "") from None
                if not isinstance(record, dict):
                    raise Failure(f"{line} holds {kind(record)}, not a JSON object", "")
                if text:
                    yield line, record
        except (EOFError, UnicodeError, gzip.BadGzipFile, zlib.error) as error:
            raise Failure(f"{path} is damaged: {error}", "") from None


def encode(line: str, record: Record) -> bytes:
    try:  # Half of a surrogate pair has no UTF-8, and `backslashreplace` gives its JSON escape.
        return json.dumps(record, ensure_ascii=False).encode(errors="backslashreplace") + b"\n"
    except (TypeError, ValueError, RecursionError) as error:
        raise Failure(f"the record from {line} cannot be written as JSON: {error}", "") from None


@contextmanager
def output(path: str) -> Iterator[Callable[[bytes], object]]:
    """Gives a function that writes. A file appears, or is replaced, only when all has gone well."""
    target = Path(path).resolve()
    is_stream = path == "-" or (os.path.exists(path) and not os.path.isfile(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with open(os.dup(1) if path == "-" else path if is_stream else draft, "wb") as file:
            if path == "-":
                os.dup2(2, 1)  # What tasks print must not land among the records.
            with gzip.GzipFile("", "wb", 6, file, mtime=0) if path.endswith(".gz") else file as sink:
                yield sink.write
        if not is_stream:
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


# Dask


def on_dask(scheduler: str, workers: int | None, folder: str, stream: Stream) -> Generator[Item, None, None]:
    """Runs the rowwise tasks on the cluster, and the others here, where they see every record in order."""
    try:
        import cloudpickle
        import dask.bag
        import distributed
    except ImportError as error:
        raise Failure(f"--scheduler needs Dask ({error}): pip install 'dask[distributed]'", "") from None

    name = f"flowc-shipment-{uuid.uuid4().hex}"
    files = {} if scheduler == "local" else modules(Path(folder))

    class Shipment(distributed.WorkerPlugin):
        """Brings the user's modules to each worker, also to one that joins later."""

        def setup(self, worker: Any) -> None:
            self.home = Path(worker.local_directory, name)
            for path, content in files.items():
                (self.home / path).parent.mkdir(parents=True, exist_ok=True)
                (self.home / path).write_bytes(content)
            for key, module in list(sys.modules.items()):  # An earlier run may have left other code by these names.
                if "flowc-shipment-" in repr(getattr(module, "__spec__", None)):
                    del sys.modules[key]
            sys.path[:] = [entry for entry in sys.path if "flowc-shipment-" not in entry]
            home = folder if scheduler == "local" else str(self.home)
            search(home)
            self.functions = {task.call: load(task, home) for task in PLAN if task.rowwise}

        def teardown(self, worker: Any) -> None:
            shutil.rmtree(self.home, ignore_errors=True)

    # A failure travels among the records, so that it is raised just where a run without Dask would meet it.
    def pickled(stream: Stream) -> Iterator[bytes]:
        try:
            for line, record in stream:
                try:
                    yield cloudpickle.dumps((line, record))
                except Exception as error:
                    raise blame(f"the record from {line} cannot be sent between processes", error) from None
        except Failure as failure:
            yield cloudpickle.dumps((None, failure.args))

    def unpickled(pieces: Iterable[bytes]) -> Stream:
        for piece in pieces:
            file = io.BytesIO(piece)
            while file.tell() < len(piece):
                line, content = cloudpickle.load(file)
                if line is None:
                    raise Failure(*content)
                yield line, content

    def work(tasks: list[Task], piece: bytes) -> bytes:
        shipment: Any = distributed.get_worker().plugins[name]
        stream = unpickled([piece])
        for task in tasks:
            stream = apply(task, shipment.functions[task.call], stream)
        return b"".join(pickled(stream))

    def spread(tasks: list[Task], records: Iterator[bytes]) -> Iterator[bytes]:
        """Keeps two bags in flight: the workers stay busy, and memory does not grow with the input."""
        pieces = iter(lambda: b"".join(islice(records, PIECE)), b"")
        running: list[Any] = []
        while True:
            batch = list(islice(pieces, 4 * max(1, sum(client.nthreads().values()))))
            finishing, running = running, []
            if batch:
                bag = dask.bag.from_sequence(batch, partition_size=1).map(partial(work, tasks))
                running = client.compute(bag.to_delayed())
            for future in finishing:
                yield from future.result()
            if not running:
                return

    with ExitStack() as stack:
        # The records travel in the graphs, so that Dask can redo a lost worker's part. Its logs must not keep them.
        admin = {"large-graph-warning-threshold": "1TB", "low-level-log-length": 0}
        stack.enter_context(dask.config.set({f"distributed.admin.{key}": value for key, value in admin.items()}))
        cluster: Any = scheduler
        if scheduler == "local":
            cluster = stack.enter_context(distributed.LocalCluster(n_workers=workers, **LOCAL))
        try:
            if scheduler != "local":
                distributed.comm.resolve_address(scheduler)  # A client that fails on this takes a minute to close.
            client = stack.enter_context(distributed.Client(cluster, set_as_default=False))
        except (OSError, ValueError) as error:
            raise Failure(f"cannot reach the Dask scheduler at {scheduler}: {error}", "") from None
        if not client.nthreads():
            print("waiting for a worker to join the cluster", file=sys.stderr)
            client.wait_for_workers(1)
        stack.callback(client.unregister_worker_plugin, name)
        client.register_plugin(Shipment(), name=name)
        for rowwise, stretch in groupby(PLAN, lambda task: task.rowwise):
            tasks = list(stretch)
            stream = unpickled(spread(tasks, pickled(stream))) if rowwise else in_process(tasks, folder, stream)
        try:
            yield from stream
        except distributed.KilledWorker as error:
            raise Failure(f"a task keeps ending its worker's process: {error}", "") from None


def modules(folder: Path) -> dict[str, bytes]:
    """The Python files of the flow's folder, and its packages with their data."""
    called = {task.call.split(":")[0].split(".")[0] for task in PLAN}
    packages = [path for path in folder.iterdir() if path.name in called or os.path.exists(path / "__init__.py")]
    paths = [*folder.glob("*.py"), *(path for package in packages for path in package.rglob("*"))]
    wanted = [path for path in paths if path.is_file() and "__pycache__" not in path.parts]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in wanted}


# The run


def in_process(tasks: Iterable[Task], folder: str, stream: Stream) -> Stream:
    for task in tasks:
        stream = apply(task, load(task, folder), stream)
    return stream


def main() -> int:
    parser = argparse.ArgumentParser(description="Runs the tasks of a flow in their planned order.")
    parser.add_argument("inputs", nargs="+", metavar="IN", help="JSON Lines, plain or gzipped; - is standard input")
    parser.add_argument("-o", "--output", default="-", metavar="OUT", help="gzipped if it ends in .gz (default: -)")
    parser.add_argument("--scheduler", metavar="local|ADDRESS", help="run on Dask: on this machine, or on a cluster")
    parser.add_argument("--workers", type=int, metavar="N", help="for --scheduler local (default: one for each core)")
    options = parser.parse_intermixed_args()
    if options.workers is not None and (options.scheduler != "local" or options.workers < 1):
        parser.error("--workers takes a number from 1 up, and goes with --scheduler local")
    if not os.path.isdir(os.path.dirname(options.output) or "."):
        parser.error(f"cannot write {options.output}: no such folder")
    for path in set(options.inputs) - {"-"}:
        if not os.path.exists(path):
            parser.error(f"cannot read {path}: no such file")
        if os.path.isfile(options.output) and os.path.samefile(path, options.output):
            parser.error(f"the output would overwrite the input {path}")

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    folder = os.path.normpath(os.path.join(HERE, FOLDER))
    search(folder)
    stream: Stream = (item for path in options.inputs for item in read(path))
    try:
        with output(options.output) as write, ExitStack() as stack:
            if options.scheduler:
                stream = on_dask(options.scheduler, options.workers, folder, stream)
                stack.callback(stream.close)
            else:
                stream = in_process(PLAN, folder, stream)
            for line, record in stream:
                write(encode(line, record))
    except Failure as failure:
        print("{1}error: {0}".format(*failure.args), file=sys.stderr)
        return 1
    except BrokenPipeError:  # The reader has seen enough, as with `| head`.
        pass
    except OSError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
