import type { Hono } from "hono";
import type { AppEnv, Env } from "./env.ts";
import { faultOf, faultResponse } from "./fault.ts";
import { loggedIdOf, logProblem } from "./log-problem.ts";

const PREFLIGHT_HEADERS = {
  "Access-Control-Allow-Methods": "GET, HEAD, POST, DELETE",
  "Access-Control-Allow-Headers": "*, Authorization",
  "Access-Control-Max-Age": "86400",
};

/** What every reply gets: a request id, CORS outside the admin routes, no caching unless asked for, and one mapping of errors. */
export function frame(app: Hono<AppEnv>) {
  passErrorsUp(app);

  return async (request: Request, env: Env, ctx: ExecutionContext): Promise<Response> => {
    const { method } = request;
    let response: Response;
    try {
      response =
        method === "OPTIONS"
          ? new Response(null, { status: 204, headers: PREFLIGHT_HEADERS })
          : await app.fetch(request, env, ctx);
    } catch (error) {
      response = errorResponse(error, request);
    }

    const { headers } = response;
    headers.set("X-Request-Id", loggedIdOf(request) ?? crypto.randomUUID());
    if (!headers.has("Cache-Control")) headers.set("Cache-Control", "no-store");
    // No route takes a cookie, so another origin gains nothing that it could not get from a server.
    if (!request.url.includes("/api/admin/")) {
      headers.set("Access-Control-Allow-Origin", "*");
      headers.set("Access-Control-Expose-Headers", "*");
    }
    return response;
  };
}

export function passErrorsUp(app: Hono<AppEnv>): void {
  app.onError((error) => {
    throw error;
  });
}

function errorResponse(error: unknown, request: Request): Response {
  const fault = faultOf(error);
  if (!fault || fault.status === 503)
    logProblem("request_failed", error, { method: request.method, path: new URL(request.url).pathname }, request);
  return fault ? faultResponse(fault) : Response.json({ error: "internal error" }, { status: 500 });
}
