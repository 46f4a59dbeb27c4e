import * as z from "zod";
import { diagnosisSchema } from "../../shared/issuer/diagnosis.ts";
import { writerOf } from "../chain/connection.ts";
import { route } from "../edge/route.ts";
import { logOf } from "../log/log-of.ts";
import { REGISTRIES } from "../registry-list.ts";
import { diagnose } from "./diagnose.ts";

export const statusRoute = route(
  {
    method: "get",
    path: "/api/admin/status",
    summary: "The backlog of the writer, the log and each outbox",
    access: "issuer",
    reply: z.looseObject({}),
  },
  async ({ env }) => {
    const outboxes = Object.entries(REGISTRIES).map(
      async ([name, of]) => [name, await of(env).outboxStatus()] as const,
    );
    const [writer, log, statuses] = await Promise.all([
      writerOf(env).status(),
      logOf(env).status(),
      Promise.all(outboxes),
    ]);
    return { writer, log, outboxes: Object.fromEntries(statuses) };
  },
);

export const doctorRoute = route(
  {
    method: "get",
    path: "/api/admin/doctor",
    summary: "The checks and figures of `proofmark doctor`",
    access: "issuer",
    reply: diagnosisSchema,
  },
  ({ env }) => diagnose(env),
);
