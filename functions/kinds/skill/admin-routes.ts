import * as z from "zod";
import { MAX_FILES } from "../../../shared/kinds/skill/folder/file-list.ts";
import { flagPageSchema, flagSchema, submittedSchema } from "../../../shared/kinds/skill/reply-schemas.ts";
import { choiceSchema, publishedLineSchema } from "../../../shared/text/input-schemas.ts";
import { pageQuerySchema } from "../../http/paging.ts";
import { route } from "../../http/route.ts";
import { reviewAgain } from "./folders/upload.ts";
import { skillsOf } from "./registry/object.ts";
import { skillReadings } from "./registry/readings.ts";
import { certificateParams } from "./routes.ts";

const decision = {
  method: "post",
  access: "issuer",
  params: z.object({ flagId: z.string().max(100) }),
  reply: flagSchema,
  statuses: { 404: "No such flag", 409: "The flag is not open" },
} as const;

export const skillAdminRoutes = [
  route(
    {
      method: "get",
      path: "/api/admin/flags",
      summary: "List flags, newest first",
      access: "issuer",
      query: pageQuerySchema.extend({ status: choiceSchema(flagSchema.shape.status.options).optional() }),
      reply: flagPageSchema,
    },
    ({ env, query }) => skillsOf(env).flags(query),
  ),

  route({ ...decision, path: "/api/admin/flags/:flagId/dismiss", summary: "Dismiss a flag" }, ({ env, params }) =>
    shown(skillsOf(env).dismissFlag(params.flagId)),
  ),

  route(
    {
      ...decision,
      path: "/api/admin/flags/:flagId/confirm",
      summary: "Confirm a flag: this suspends every certificate of that content, for good, and pays the bounty",
      body: z.object({
        reason: publishedLineSchema(280).default("A reported problem was confirmed."),
        files: z
          .array(z.string().max(1000))
          .max(MAX_FILES)
          .default([])
          .describe("Of a folder: those that are each at fault. Otherwise the fault is in all of them together."),
      }),
    },
    ({ env, params, body }) => shown(skillsOf(env).confirmFlag(params.flagId, body)),
  ),

  route(
    {
      method: "post",
      path: "/api/admin/certificates/:id/re-audit",
      summary: "Open a RE_AUDIT round",
      access: "issuer",
      params: certificateParams,
      reply: submittedSchema,
      statuses: { 404: "There is no such submission", 409: "A round is still open" },
    },
    async ({ env, params: { id } }) => {
      const { folder, ...source } = await skillsOf(env).sourceOf(id);
      return shown(skillsOf(env).reaudit(id, folder && (await reviewAgain(env, folder, source))));
    },
  ),
];

async function shown<Reply extends { submissionId: string }>(changing: Promise<Reply>): Promise<Reply> {
  const reply = await changing;
  await skillReadings.drop(reply.submissionId);
  return reply;
}
