import type { Context } from "hono";
import type * as z from "zod";
import { InvalidInput } from "../../shared/errors.ts";
import { queryOf } from "../../shared/net/url-query.ts";
import { readCapped } from "../../shared/read-capped.ts";
import { parseJson } from "../../shared/text/parse-json.ts";
import { describeIssues } from "../../shared/text/parse-shape.ts";
import type { AppEnv, Env } from "../settings/env.ts";
import type { Access, Authorize, CallerOf } from "./callers.ts";
import { codedErrorResponse } from "./fault.ts";
import { inTurn } from "./large-bodies.ts";
import { Refusal } from "./refusal.ts";

export const MAX_BODY_BYTES = 64 * 1024;

/** One description validates a route, types its handler and documents it. */
export interface Operation<
  Who = Access,
  Params = unknown,
  Query = unknown,
  Head = unknown,
  Body = unknown,
  Reply = unknown,
> {
  method: "get" | "post" | "put" | "delete";
  path: string;
  /** Other paths that answer the same. */
  aliases?: string[];
  summary: string;
  access: Who;
  /** See accounts/key-leases.ts. */
  leasesKey?: boolean;
  params?: z.ZodType<Params>;
  query?: z.ZodType<Query>;
  headers?: z.ZodType<Head>;
  body?: z.ZodType<Body>;
  maxBodyBytes?: number;
  /** A schema, or the media type of a reply that is not JSON. */
  reply: z.ZodType<Reply> | string;
  /** What each status means, beyond those that follow from the rest. The lowest is the default. */
  statuses?: Record<number, string>;
  /** Error statuses whose body is the reply all the same. */
  repliesAlsoWith?: number[];
  /** A badge has no error status. */
  alwaysAnswers?: boolean;
  /** Errors are `{success: false, error, code}`, and this is the code of a request that does not validate. */
  invalidCode?: string;
}

export interface Call<Who extends Access, Params, Query, Head, Body> {
  c: Context<AppEnv>;
  env: Env;
  request: Request;
  caller: CallerOf<Who>;
  params: Params;
  query: Query;
  headers: Head;
  body: Body;
  /** The body as it was sent, for a signature over it. */
  rawBody: unknown;
}

export interface Route {
  operation: Operation;
  handle(c: Context<AppEnv>, authorize: Authorize): Promise<Response>;
}

/** The credential is checked before anything is read. */
export function route<Who extends Access, Params, Query, Head, Body, Reply>(
  operation: Operation<Who, Params, Query, Head, Body, Reply>,
  handler: (
    call: Call<Who, Params, Query, Head, Body>,
  ) => Promise<NoInfer<Reply> | Response> | NoInfer<Reply> | Response,
): Route {
  const status = Math.min(...successStatuses(operation));
  const handle = async (c: Context<AppEnv>, authorize: Authorize) => {
    const request = c.req.raw;
    const caller = await authorize(operation, request, c.env);
    const reply = await inTurn(request, operation.maxBodyBytes ?? MAX_BODY_BYTES, async () => {
      const rawBody = operation.body && (await readBody(request, operation));
      return handler({
        c,
        env: c.env,
        request,
        caller,
        params: parse(operation.params, () => c.req.param()),
        query: parse(operation.query, () => Object.fromEntries(queryOf(request))),
        headers: parse(operation.headers, () => c.req.header()),
        body: parse(operation.body, () => rawBody),
        rawBody,
      });
    });
    return reply instanceof Response ? reply : Response.json(reply, { status });
  };
  const { invalidCode } = operation;
  return {
    operation,
    handle: invalidCode
      ? (c, authorize) => handle(c, authorize).catch((error: unknown) => codedErrorResponse(error, invalidCode))
      : handle,
  };
}

export function successStatuses({ statuses = {} }: Pick<Operation, "statuses">): number[] {
  const named = Object.keys(statuses)
    .map(Number)
    .filter((status) => status < 300);
  return named.length ? named : [200];
}

export function parseInput<T>(schema: z.ZodType<T>, value: unknown): T {
  const parsed = schema.safeParse(value);
  if (!parsed.success) throw new InvalidInput(describeIssues(parsed.error));
  return parsed.data;
}

function parse<T>(schema: z.ZodType<T> | undefined, read: () => unknown): T {
  return schema ? parseInput(schema, read()) : (undefined as T);
}

/** JSON whatever its content type (`curl -d` sends a wrong one), and as people save files. */
async function readBody(request: Request, { maxBodyBytes = MAX_BODY_BYTES }: Pick<Operation, "maxBodyBytes">) {
  const { bytes, complete } = await readCapped(request, maxBodyBytes);
  if (!complete) throw new Refusal(413, `the body is over ${maxBodyBytes / 1024} KiB`);
  return bytes.length ? parseJson(bytes) : {};
}
