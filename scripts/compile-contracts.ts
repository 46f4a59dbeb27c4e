import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";

interface CompilerOutput {
  errors?: { formattedMessage: string }[];
  contracts: Record<string, Record<string, { abi: unknown; evm: { bytecode: { object: string } } }>>;
}

const require = createRequire(import.meta.url);
const OUT_DIR = "dist/contracts";
const STAMP_FILE = `${OUT_DIR}/input.sha256`;

/** Writes `{abi, bytecode}` for each deployable contract. Loading solc takes seconds, so unchanged input skips it. */
export function compileContracts(): void {
  const input = compilerInput();
  const { version }: { version: string } = require("solc/package.json");
  const stamp = createHash("sha256").update(version).update(input).digest("hex");
  if (existsSync(STAMP_FILE) && readFileSync(STAMP_FILE, "utf8") === stamp) return;

  const solc: { compile(input: string): string } = require("solc");
  const output: CompilerOutput = JSON.parse(solc.compile(input));
  if (output.errors?.length) throw new Error(output.errors.map((error) => error.formattedMessage).join("\n"));

  mkdirSync(OUT_DIR, { recursive: true });
  for (const [name, { abi, evm }] of Object.values(output.contracts).flatMap((file) => Object.entries(file))) {
    if (!evm.bytecode.object) continue;
    writeFileSync(`${OUT_DIR}/${name}.json`, JSON.stringify({ abi, bytecode: `0x${evm.bytecode.object}` }));
  }
  writeFileSync(STAMP_FILE, stamp);
}

function compilerInput(): string {
  const sources = readdirSync("contracts")
    .filter((file) => file.endsWith(".sol"))
    .map((file) => [file, { content: readFileSync(`contracts/${file}`, "utf8") }]);
  return JSON.stringify({
    language: "Solidity",
    sources: Object.fromEntries(sources),
    settings: {
      // Paris has no PUSH0, which some EVM chains still lack.
      evmVersion: "paris",
      optimizer: { enabled: true, runs: 1000 },
      outputSelection: { "*": { "*": ["abi", "evm.bytecode.object"] } },
    },
  });
}
