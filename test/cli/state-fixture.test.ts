import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { strFromU8, unzipSync } from "fflate";
import { expect, test } from "vitest";
import { envelopeId } from "../../shared/proof/envelope.ts";
import { restoredInItsTime, restoredLocally } from "../support/backup.ts";
import { manifestOf } from "../support/kinds/cards.ts";
import { outboxesEmptied } from "../support/mail.ts";
import { verifierDir } from "../support/verifier-dir.ts";

const FOLDER = join(import.meta.dirname, "../fixtures");
const fixtures = readdirSync(FOLDER).filter((name) => name.endsWith(".json.gz"));

test.each(fixtures)("%s opens, its marks and proofs of every kind hold, and its log goes on", async (name) => {
  const { root, marks, takedowns, observation, folder, backup } = JSON.parse(
    gunzipSync(readFileSync(join(FOLDER, name))),
  );
  const dir = await verifierDir(null, { pinned: false });
  dir.save("trust/proofmark.json", root);
  // As a Windows checkout or editor would leave it.
  const file = join(dir.path, dir.save("state.backup", backup.replaceAll("\n", "\r\n")));
  // Marks expire and statements fall due, and the fixture must not age.
  const asSaved = await restoredInItsTime(file);

  expect(marks).toHaveLength(5);
  for (const { kind, subject, mark, proof } of marks) {
    const path = `/api/marks/${kind}/${subject}`;
    expect(await asSaved.json(path)).toMatchObject({ kind, subject, status: mark.status });
    // The log may have grown: a score that format version 1 had not signed yet is signed on opening.
    const { log, ...envelope } = proof;
    expect(await asSaved.json(`/api/statements/${envelopeId(proof)}/proof`)).toMatchObject({
      ...envelope,
      log: { index: log.index },
    });
    const { statement } = await asSaved.json(`${path}/proof`);
    if (statement.sequence === proof.statement.sequence) expect(statement).toEqual(proof.statement);
    else
      expect(statement).toMatchObject({ kind: "reputation", event: "scored", claims: { compositeScore: mark.score } });
    const { code, output } = await dir.run("verify", dir.save(`${kind}.json`, proof), "--offline");
    expect(code, output).toBe(0);
  }
  if (takedowns) expect((await asSaved.admin("GET", "/takedowns")).body.takedowns).toEqual(takedowns);
  if (observation) expect(await asSaved.json(`/api/trust/${observation.agentId}/tools`)).toEqual(observation);
  if (folder) {
    const archive = await asSaved.fetch(`/skills/${folder.id}/.well-known/agent-skills/skill.zip`);
    const served = Object.entries(unzipSync(new Uint8Array(await archive.arrayBuffer())));
    expect(Object.fromEntries(served.map(([path, bytes]) => [path, strFromU8(bytes)]))).toEqual(folder.files);
  }

  const issuer = await restoredLocally(file);
  const token = issuer.secrets.accountKeys["Demo publisher"];
  expect((await issuer.request("POST", "/api/trust", { token, body: manifestOf() })).status).toBe(201);
  await issuer.verifiedDomain();
  await outboxesEmptied(issuer);
  await issuer.anchored();
  const { code, output } = await dir.run("log", "audit", "--full", "--server", issuer.url, "--rpc", issuer.chain.url);
  expect(code, output).toBe(0);
});
