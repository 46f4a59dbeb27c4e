import type { CommandsByAudience } from "../marks/kind.ts";

export const ENGINE_COMMANDS: CommandsByAudience = {
  start: [
    {
      usage: "dev",
      description: "run a local chain, the contracts, the Worker and the site",
      load: async () => (await import("./dev.ts")).defineDev,
    },
    {
      usage: "deploy",
      description: "deploy the contracts and the Worker; run it again to resume or to upgrade",
      load: async () => (await import("./deploy.ts")).defineDeploy,
    },
  ],
  anyone: [
    {
      usage: "verify <subject-or-file>",
      description:
        "check a mark, its address or a saved proof yourself; exits 0 verified, 1 not verified, 2 could not check",
      load: async () => (await import("./verify.ts")).defineVerify,
    },
    {
      usage: "trust",
      description: "pin an issuer's trust root",
      load: async () => (await import("./trust-pull.ts")).defineTrustPull,
    },
    {
      usage: "log",
      description: "check the transparency log",
      load: async () => (await import("./log-audit.ts")).defineLogAudit,
    },
  ],
  holders: [
    {
      usage: "embed <target>",
      description: "print the snippet that shows a badge",
      load: async () => (await import("./embed.ts")).defineEmbed,
    },
  ],
  issuer: [
    {
      usage: "doctor",
      description: "check a live instance; exits 1 if a check fails",
      load: async () => (await import("./doctor.ts")).defineDoctor,
    },
    {
      usage: "failures",
      description: "list the tasks that have met a permanent error, or retry or drop them",
      load: async () => (await import("./failures.ts")).defineFailures,
    },
    {
      usage: "accounts",
      alias: "account",
      description: "manage applications and accounts",
      load: async () => (await import("./accounts.ts")).defineAccounts,
    },
    {
      usage: "takedown [subject]",
      description: "withdraw a subject's marks, or all of an account's, for good, and block it",
      load: async () => (await import("./takedown.ts")).defineTakedown,
    },
    {
      usage: "backup [file]",
      description: "save every registry and the log to one file; run it again to resume",
      load: async () => (await import("./backup.ts")).defineBackup,
    },
    {
      usage: "restore <file>",
      description: "load a backup into an empty deployment (--server), or into a new local state folder",
      load: async () => (await import("./restore.ts")).defineRestore,
    },
    {
      usage: "keys",
      description: "manage the statement keys",
      load: async () => (await import("./keys-rotate.ts")).defineKeysRotate,
    },
  ],
};
