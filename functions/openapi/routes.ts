import * as z from "zod";
import type { Env } from "../edge/env.ts";
import { markdownResponse } from "../edge/markdown-response.ts";
import { type Operation, type Route, route } from "../edge/route.ts";
import { setting } from "../edge/settings.ts";
import reputationSkill from "../reputation/SKILL.md";
import { openApiDocument } from "./document.ts";

const SKILL_FOLDER = "/.well-known/skills/signet-api";
const read = { method: "get", access: "public" } as const;

/** `groups` is read late, as it includes these routes. */
export function descriptionRoutes(groups: () => Record<string, Operation[]>): Route[] {
  let described: string | undefined;
  const respond = ({ env }: { env: Env }) => {
    described ??= JSON.stringify(
      openApiDocument(groups(), { brand: setting(env, "BRAND_NAME"), publicUrl: setting(env, "PUBLIC_URL") }),
    );
    return new Response(described, {
      headers: { "Content-Type": "application/json", "Cache-Control": "public, max-age=300" },
    });
  };
  return [
    route(
      {
        ...read,
        path: "/.well-known/openapi.json",
        aliases: [SKILL_FOLDER, `${SKILL_FOLDER}/`, `${SKILL_FOLDER}/openapi.json`],
        summary: "This description",
        reply: z.looseObject({}),
      },
      respond,
    ),
    route(
      {
        ...read,
        path: `${SKILL_FOLDER}/SKILL.md`,
        summary: "A skill for agents that register themselves",
        reply: "text/markdown",
      },
      ({ env }) => markdownResponse(reputationSkill, env),
    ),
  ];
}
