"""Results show the picture of `--compare` in a notebook, and a profile writes its page."""

import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest
from datasets import Dataset
from datatrove.data import Document
from datatrove.pipeline.filters import LambdaFilter
from IPython.core.formatters import DisplayFormatter
from IPython.core.interactiveshell import InteractiveShell

import flowc
import flowc.datatrove
from flowc.datasets import lazy

pytestmark = pytest.mark.filterwarnings("ignore")  # The libraries have warnings of their own.

FLOW = "task model { cost: 100 }\ntask keep { cost: 1, sel: 5% }\n"
RECORDS = [{"n": n} for n in range(200)]


def shown(result):
    return DisplayFormatter().format(result)[0].get("image/svg+xml")


def compared(text, *flags):
    command = [sys.executable, "-m", "flowc", "build", "-", "--compare", "--emit", "svg", *flags]
    return subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout.decode()


@pytest.fixture
def steps(spend):
    def slow(record):
        spend(4)
        return record["n"] >= 0

    def few(record):
        return record["n"] % 4 == 0

    return [slow, few]


def test_a_plan_shows_its_own_picture_and_stays_a_dict():
    plan = flowc.compile(FLOW)
    assert shown(plan) == compared(FLOW) and "The plan saves 94.1%" in shown(plan)
    assert "No cheaper order found" in shown(flowc.compile(FLOW, algorithm="written"))
    assert shown(flowc.compile(FLOW, algorithm="written", time_limit=1)) is None
    assert json.loads(json.dumps(plan)) == plan and type(pickle.loads(pickle.dumps(plan))) is dict


def test_optimized_functions_show_the_measured_flow(steps):
    fast = flowc.optimize(steps, RECORDS)
    assert shown(fast) == compared(fast.flow) and "The plan saves 75.0%" in shown(fast)


def test_a_datatrove_pipeline_shows_it_and_reaches_workers_as_a_plain_list(steps):
    documents = [Document("text", str(record["n"]), metadata=record) for record in RECORDS]
    filters = [LambdaFilter(lambda doc, step=step: step(doc.metadata)) for step in steps]
    pipeline = flowc.datatrove.optimize([documents, *filters])
    assert "The plan saves 75.0%" in shown(pipeline)
    assert pipeline.__reduce_ex__(5) == (list, ([documents, *reversed(filters)],))


def test_a_dataset_shows_it_while_it_runs_in_a_notebook(steps, monkeypatch):
    shell, published = InteractiveShell.instance(), []
    monkeypatch.setattr(shell.display_pub, "publish", lambda data, **_: published.append(data["image/svg+xml"]))
    chain = lazy(Dataset.from_list(RECORDS)).filter(steps[0]).filter(steps[1])
    try:
        chain.run()
        shell.kernel = object()
        chain.run(quiet=True)
        assert published == []
        chain.run()
    finally:
        InteractiveShell.clear_instance()
    assert ["The plan saves 75.0%" in picture for picture in published] == [True]


STEPS = """
def slow(r): spend(4); return r["n"] >= 0
def few(r): return r["n"] % 4 == 0
"""


def test_a_profile_writes_its_measurements_into_the_page(project):
    pipeline = project("slow few", STEPS, RECORDS)
    before = Path("test.flow").read_text()
    assert pipeline.flowc("profile test.flow -i in.jsonl -o report.html") == ""
    page = re.sub(r"(<[^>]*>|\s)+", " ", Path("report.html").read_text())
    assert "Measured: 4.00 times as fast By the flow's numbers: The plan saves 75.0%" in page
    assert "2 tasks measured on 200 records" in page and "measured 4 ms 1 ms 4.00" in page
    assert "move few before slow" in page and Path("test.flow").read_text() == before
    pipeline.flowc("profile test.flow -i in.jsonl -o report.json")
    assert json.loads(Path("report.json").read_text())["order"] == ["few", "slow"]
