import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import type { MiddlewareHandler } from "hono";
import type { AppEnv } from "./env.ts";
import { Refusal } from "./refusal.ts";
import { setting } from "./settings.ts";

export const requireAdmin: MiddlewareHandler<AppEnv> = (c, next) => {
  const expected = setting(c.env, "ADMIN_TOKEN");
  if (!expected) throw new Refusal(401, "the admin routes are closed: ADMIN_TOKEN is not set");
  // Hashing first gives both sides one length.
  const digest = (token: string) => sha256(utf8ToBytes(token));
  if (!crypto.subtle.timingSafeEqual(digest(bearerToken(c.req.raw)), digest(expected))) {
    throw new Refusal(401, "the admin token is missing or wrong");
  }
  return next();
};

export function bearerToken(request: Request): string {
  return /^Bearer +(\S+)$/i.exec(request.headers.get("Authorization") ?? "")?.[1] ?? "";
}
