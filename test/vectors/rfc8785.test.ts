import { bytesToHex } from "@noble/hashes/utils.js";
import { expect, test } from "vitest";
import { canonicalBytes } from "../../shared/proof/canonical.ts";
import { parseJson } from "../../shared/text/parse-json.ts";
import { readVector, vectorNames } from "../support/vectors.ts";

test.each(vectorNames("rfc8785/input"))("%s has the published canonical bytes", (name) => {
  const canonical = canonicalBytes(parseJson(readVector("rfc8785/input", name)));
  expect(bytesToHex(canonical)).toBe(readVector("rfc8785/output", name).toString("hex"));
});
