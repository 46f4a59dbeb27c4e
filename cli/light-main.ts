#!/usr/bin/env node
// The entry of proofmark-cli, which runs on the user's own Node.
import module from "node:module";
import { stopWithParentUnderNpm } from "../bin/stop-with-parent.js";

module.enableCompileCache?.();
stopWithParentUnderNpm();

if (Number.parseInt(process.versions.node, 10) >= 20) await import("./main.ts");
else {
  console.error(`proofmark cannot start: it needs Node 20 or later, and this is ${process.versions.node}.`);
  process.exitCode = 2;
}
