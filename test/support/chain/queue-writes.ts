import { encodeAttest } from "../../../shared/kinds/domain/attestation-contract.ts";

const [TARGET, ARTIFACT] = ["a", "b"].map((digit) => digit.repeat(64));
const CALL = encodeAttest(`0x${TARGET}`, {
  artifactHash: `0x${ARTIFACT}`,
  surface: "Domain",
  score: 90,
  signerKid: "0x0102030405060708",
  verifyUrl: "",
});

/** Puts the issuer's attestations, each of a target of its own, straight into the writer's queue. */
export function queueWrites(sql, { from, to, contract = "0x", dueAt = 1 }) {
  return sql(
    "CHAIN_WRITER",
    `WITH RECURSIVE numbers (n) AS (SELECT ?1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ?2)
     INSERT INTO writes (id, lane, contract, data, state, due_at, has_turn)
     SELECT printf('attest:queued-%d', n), printf('domain:queued-%d', n), ?3,
       replace(replace(?4, '${TARGET}', printf('%064x', n)), '${ARTIFACT}', printf('%064x', n)), 'queued', ?5, 1 FROM numbers`,
    ...[from, to, contract, CALL, dueAt],
  );
}
