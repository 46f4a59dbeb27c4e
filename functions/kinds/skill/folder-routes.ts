// A certified folder's list, and its files for `skills add`. That client falls back on an index at the root of the
// host, and then on whatever /skills/ID itself returns. So there is no such index, and that address leads to the page.
import type { Context } from "hono";
import * as z from "zod";
import { installPath } from "../../../shared/kinds/skill/addresses.ts";
import { CERTIFICATES_PATH } from "../../../shared/kinds/skill/certificate-id.ts";
import { fileListSchema } from "../../../shared/kinds/skill/reply-schemas.ts";
import { limitByIp } from "../../http/rate-limit.ts";
import { Refusal } from "../../http/refusal.ts";
import { route } from "../../http/route.ts";
import type { AppEnv } from "../../settings/env.ts";
import { openFile } from "../../store/stored-files.ts";
import { skillsOf } from "./registry/object.ts";
import { skillReadings } from "./registry/readings.ts";
import { certificateParams, recordOf } from "./routes.ts";

const INDEX_SCHEMA = "https://schemas.agentskills.io/discovery/0.2.0/schema.json";
const WELL_KNOWN = `${installPath(":id")}/.well-known/agent-skills`;
const ARCHIVE = "skill.zip";

const read = { method: "get", access: "public", params: certificateParams } as const;
const NOT_SERVED = { 404: "Its publisher does not distribute it, or its certificate does not stand" };
// A cache on the way would outlast the certificate.
const HEADERS = { "Cache-Control": "no-store", "X-Content-Type-Options": "nosniff" };

export const folderRoutes = [
  route(
    {
      ...read,
      path: `${CERTIFICATES_PATH}/:id/files`,
      summary: "Every file of a submitted folder, with its hash",
      reply: fileListSchema,
      statuses: { 404: "There is no such submission, or it is of SKILL.md alone" },
    },
    ({ c, env, params: { id } }) => skillReadings.ask(c, id, () => skillsOf(env).files(id)),
  ),

  route(
    {
      ...read,
      path: `${WELL_KNOWN}/index.json`,
      summary: "The index from which `skills add` installs a certified folder",
      reply: z.object({
        $schema: z.string(),
        skills: z.array(
          z.object({
            name: z.string(),
            description: z.string(),
            type: z.literal("archive"),
            url: z.string(),
            digest: z.string(),
          }),
        ),
      }),
      statuses: NOT_SERVED,
    },
    async ({ c, params }) => {
      const { distribution } = await distributed(c, params.id);
      return Response.json(
        { $schema: INDEX_SCHEMA, skills: [{ ...distribution, type: "archive", url: ARCHIVE }] },
        { headers: HEADERS },
      );
    },
  ),

  route(
    {
      ...read,
      path: `${WELL_KNOWN}/${ARCHIVE}`,
      summary: "That folder's files",
      reply: "application/zip",
      statuses: NOT_SERVED,
    },
    async ({ c, env, request, params }) => {
      const { archiveKey, distribution } = await distributed(c, params.id);
      await limitByIp(env.RECORD_READ_LIMIT, request);
      const headers = {
        ...HEADERS,
        "Content-Type": "application/zip",
        "Content-Disposition": `attachment; filename="${distribution.name}.zip"`,
      };
      return new Response((await openFile(env, archiveKey)).body, { headers });
    },
  ),
];

async function distributed(c: Context<AppEnv>, id: string) {
  const { verification, archiveKey } = await recordOf(c, id);
  const { distribution } = verification;
  if (!distribution || !archiveKey) throw new Refusal(404, "this skill is not distributed here");
  return { distribution, archiveKey };
}
