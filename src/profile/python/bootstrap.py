"""Given to `python -c`. Reads the profiler's modules and one request from standard input, and serves it."""

import sys

sys.path[:] = [entry for entry in sys.path if entry]  # A json.py in the current folder must not be ours.

import json
import types

if sys.version_info < (3, 10):  # noqa: UP036
    sys.exit("flowc needs Python 3.10 or later, and this is " + sys.version.split()[0])

job = json.loads(sys.stdin.buffer.read())
for name, source in job["modules"]:
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__ = "<flowc>"
    exec(compile(source, "<flowc>", "exec"), vars(module))
ours = [sys.modules.pop(name) for name, _ in job["modules"]]  # The names are free again for the user's modules.
ours[-1].serve(job["request"])
