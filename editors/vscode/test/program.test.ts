import assert from "node:assert/strict";
import * as path from "node:path";
import { test } from "node:test";

import { locate, obstacle } from "../src/program";

const [home, workspace] = [path.resolve("home"), path.resolve("project")];

test("a bare name is left for the PATH, and an empty one turns the server off", () => {
  assert.equal(locate("flowc", home, workspace), "flowc");
  assert.equal(locate(" ", home, workspace), undefined);
});

test("a path may start at home, at the workspace or at the root", () => {
  assert.equal(locate("~/bin/flowc", home, workspace), path.join(home, "bin", "flowc"));
  assert.equal(locate("target/flowc", home, workspace), path.join(workspace, "target", "flowc"));
  assert.equal(locate(process.execPath, home, workspace), process.execPath);
});

test("a missing program is named", async () => {
  assert.equal(await obstacle(process.execPath), undefined);
  assert.equal(await obstacle("no-such-flowc"), '"no-such-flowc" was not found');
});
