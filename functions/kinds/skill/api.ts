import * as z from "zod";
import { CERTIFICATES_PATH } from "../../../shared/kinds/skill/certificate-id.ts";
import { liveStatusSchema, verificationSchema } from "../../../shared/kinds/skill/reply-schemas.ts";
import type { Operation } from "../../http/route.ts";
import { CACHED_READ } from "../../marks/cached-operations.ts";
import type { KindApi } from "../../marks/kind.ts";
import { skillAdminRoutes } from "./admin-routes.ts";
import { folderRoutes } from "./folder-routes.ts";
import { priceOf } from "./payment/terms.ts";
import { skillsOf } from "./registry/object.ts";
import { skillRoutes } from "./routes.ts";
import { skillServices } from "./services.ts";
import { submitRoute } from "./submit-route.ts";

const certificate = z.object({ id: z.string().meta({ example: "0123456789abcdef01234567" }) });

const cachedReads: Operation[] = [
  {
    ...CACHED_READ,
    path: `${CERTIFICATES_PATH}/:id/verify`,
    summary: "Whether a submission has a valid certificate",
    params: certificate,
    reply: verificationSchema,
  },
  {
    ...CACHED_READ,
    path: `${CERTIFICATES_PATH}/:id/live-status`,
    summary: "What has happened since: the daily monitor, flags and views",
    params: certificate,
    reply: liveStatusSchema,
  },
];

export const skillApi: KindApi = {
  heading: "Skills",
  routes: [...cachedReads, ...skillRoutes, ...folderRoutes, submitRoute, ...skillAdminRoutes],
  heldBy: (env, accountId) => skillsOf(env).heldBy(accountId),
  assertSettings: priceOf,
  services: skillServices,
};
