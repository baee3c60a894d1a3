"""`flowc.compile`, which runs `flowc build`."""

import json
import logging
import subprocess
import warnings
from typing import cast

from ._binary import find_binary
from ._diagnostics import Diagnostic, Error, FlowWarning, render
from ._picture import Picture, PicturedDict
from ._plan import Plan, Shape

INVALID_FLOW, WRONG_USAGE = 1, 2  # exit statuses


def compile(
    text: str,
    *,
    algorithm: str = "auto",
    shape: Shape | None = None,
    merge_cost: float | str = 0,
    time_limit: float | str | None = None,
) -> Plan:
    """Returns the cheapest plan for the text of a flow. It runs none of the flow's tasks.

    The options are `--algo`, `--plan`, `--merge-cost` and `--time-limit` of `flowc build`. A `time_limit` without a
    unit is in seconds.

    Raises `Error` if the flow has errors, and `ValueError` for a bad option. Each warning is issued as a
    `FlowWarning`, and each note is logged to the `flowc` logger at level INFO.
    """
    if not isinstance(text, str):
        raise TypeError(f"expected the text of a flow as a str, not {type(text).__name__}; read a file first")
    options = {"algo": algorithm, "plan": shape, "merge-cost": merge_cost, "time-limit": time_limit}
    flags = [f"--{flag}={value}" for flag, value in options.items() if value is not None]
    command = [str(find_binary()), "build", "-", "--emit=json", "--message-format=json", *flags]
    result = subprocess.run(command, input=text.encode(), capture_output=True, check=False)

    if result.returncode != 0:
        raise exception_for(result)
    for diagnostic in diagnostics_in(result):
        if diagnostic["severity"] == "warning":
            warnings.warn(FlowWarning(diagnostic), stacklevel=2)
        else:
            logging.getLogger("flowc").info("%s", render(diagnostic))
    plan = PicturedDict(json.loads(result.stdout))
    # The picture comes from a second search, which the clock could stop at another plan.
    if time_limit is None or plan["optimal"]:
        plan.picture = Picture(text, flags)
    return cast(Plan, plan)


def diagnostics_in(result: subprocess.CompletedProcess[bytes]) -> list[Diagnostic]:
    # Bytes are split, because `str.splitlines` also splits at characters that JSON leaves unescaped.
    return [json.loads(line) for line in result.stderr.splitlines() if line.startswith(b"{")]


def exception_for(result: subprocess.CompletedProcess[bytes]) -> Exception:
    diagnostics = diagnostics_in(result)
    errors = [diagnostic for diagnostic in diagnostics if diagnostic["severity"] == "error"]
    stderr = result.stderr.decode(errors="replace").strip()
    if result.returncode == INVALID_FLOW and errors:
        return Error(diagnostics)
    if result.returncode == WRONG_USAGE:
        if errors:
            return ValueError(f"{errors[0]['message']}; {errors[0]['help']}")
        return ValueError(stderr.removeprefix("error: ").partition("\n\nFor more information")[0])
    return RuntimeError(f"the flowc command failed with status {result.returncode}: {stderr}")
