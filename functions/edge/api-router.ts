import { OpenAPIHono } from "@hono/zod-openapi";
import type { MiddlewareHandler } from "hono";
import * as z from "zod";
import { InvalidInput } from "../../shared/invalid-input.ts";
import { readCapped } from "../../shared/read-capped.ts";
import { parseJson } from "../../shared/text/parse-json.ts";
import { describeIssues } from "../../shared/text/parse-shape.ts";
import type { AppEnv } from "./env.ts";
import { Refusal } from "./refusal.ts";

const MAX_BODY_BYTES = 64 * 1024;

z.config({
  customError: (issue) => (issue.code === "invalid_type" && issue.input === undefined ? "is required" : undefined),
});

/** Routes whose schemas validate, type and describe them. */
export function apiRouter(): OpenAPIHono<AppEnv> {
  return new OpenAPIHono<AppEnv>({
    defaultHook(result) {
      if (!result.success) throw new InvalidInput(describeIssues(result.error));
    },
  });
}

export function jsonBody<Schema extends z.ZodType>(schema: Schema) {
  return { required: true, content: { "application/json": { schema } } } as const;
}

/** Takes a body as JSON whatever its content type (`curl -d` sends a wrong one), and as people save files. */
export const normalizeBody: MiddlewareHandler<AppEnv> = async (c, next) => {
  if (c.req.method === "POST" || c.req.method === "PUT") {
    const { bytes, complete } = await readCapped(c.req.raw, MAX_BODY_BYTES);
    if (!complete) throw new Refusal(413, `the body is over ${MAX_BODY_BYTES / 1024} KiB`);
    const headers = new Headers(c.req.raw.headers);
    headers.set("Content-Type", "application/json");
    headers.delete("Content-Length");
    c.req.raw = new Request(c.req.url, {
      method: c.req.method,
      headers,
      body: JSON.stringify(bytes.length ? parseJson(bytes) : {}),
    });
  }
  await next();
};
