import { expect, test } from "vitest";
import { createProgram } from "../../cli/run.ts";
import { proofmark } from "../support/cli.ts";

const commandsOf = (group, path = []) =>
  group.commands.flatMap((command) => {
    const names = [...path, command.name()];
    return [{ command, names }, ...commandsOf(command, names)];
  });

async function wholeProgram() {
  const program = createProgram();
  for (const command of program.commands) await command.complete();
  return program;
}

const wordsOf = (line) => [...line.matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word);

test("the help groups the commands by who uses them", async () => {
  const { stdout } = await proofmark(["--help"]);
  const groups = stdout.split("\n\n").filter((block) => /^(Getting|For) /.test(block));
  const headingOf = (name) => groups.find((block) => block.includes(`\n  ${name} `)).split("\n")[0];
  expect(["dev", "verify", "embed", "takedown"].map(headingOf)).toEqual([
    "Getting started:",
    "For anyone checking a mark:",
    "For holders of marks, and their auditors:",
    "For the issuer:",
  ]);
  expect(stdout).not.toMatch(/^Commands:/m);
});

test.each(commandsOf(await wholeProgram()).map(({ names }) => names.join(" ")))(
  "the help of `%s` has an example that the command takes",
  async (name) => {
    const { command } = commandsOf(await wholeProgram()).find(({ names }) => names.join(" ") === name);
    const examples = [...command.helpInformation().matchAll(/^ {2}proofmark (.*?)( [>|] .*)?$/gm)].map(
      ([, line]) => line,
    );
    expect(examples.length).toBeGreaterThan(0);
    for (const line of examples) {
      const program = await wholeProgram();
      const reached = [];
      for (const { command, names } of commandsOf(program)) command.action(() => reached.push(...names));
      await program.parseAsync(wordsOf(line), { from: "user" });
      expect(reached.join(" "), line).toMatch(new RegExp(`^${name}`));
    }
  },
);

test("`help NAME` is that command's whole help", async () => {
  expect((await proofmark(["help", "account"])).stdout).toContain("void-reports");
  expect((await proofmark(["help", "verify"])).stdout).toBe((await proofmark(["verify", "--help"])).stdout);
  expect(await proofmark(["help", "nothing"])).toMatchObject({ code: 2, stderr: expect.stringContaining("Usage:") });
});
