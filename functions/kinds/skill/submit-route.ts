import * as z from "zod";
import { publisherOf } from "../../../shared/accounts/publisher.ts";
import { Unavailable } from "../../../shared/errors.ts";
import { MAX_DECLARATIONS, parseSkill } from "../../../shared/kinds/skill/file/skill-file.ts";
import { MAX_SKILL_BYTES } from "../../../shared/kinds/skill/file/source-hash.ts";
import { FOLDER_LIMITS, folderHashOf, MAX_FOLDER_BYTES } from "../../../shared/kinds/skill/folder/file-list.ts";
import { PRODUCT_TYPES, submittedSchema } from "../../../shared/kinds/skill/reply-schemas.ts";
import { canonicalJson } from "../../../shared/proof/canonical.ts";
import { sha256Hex } from "../../../shared/sha256-hex.ts";
import { choiceSchema, lineSchema, publishedLineSchema } from "../../../shared/text/input-schemas.ts";
import { logProblem } from "../../http/log-problem.ts";
import { route } from "../../http/route.ts";
import type { Env } from "../../settings/env.ts";
import { setting } from "../../settings/settings.ts";
import { describeQuota } from "../../store/quotas.ts";
import { deleteFile } from "../../store/stored-files.ts";
import { readUpload, reviewAndStore, type Upload } from "./folders/upload.ts";
import { paymentTerms } from "./payment/terms.ts";
import { paymentRequired, readPayment, receiptHeaders } from "./payment/x402.ts";
import type { Offer, SkillRequest } from "./registry/intake.ts";
import * as limits from "./registry/limits.ts";
import { skillsOf } from "./registry/object.ts";

// JSON can take six bytes for a character, and base64 four for three.
const MAX_BODY_BYTES = 6 * MAX_SKILL_BYTES + (7 * MAX_FOLDER_BYTES) / 5;

const PATH = "/api/v1/sigma/submit";

const isWebAddress = (text: string) => /^https?:\/\/[^/@]+(\/|$)/i.test(text) && URL.canParse(text);
// GitHub's "Raw" button puts a token in the link to a private file.
const hasSecret = (text: string) => /[?&][\w-]*(token|key|secret|signature|sig|password)=/i.test(text);
const externalCall = z.union([lineSchema(500), z.object({ url: lineSchema(500) }).transform(({ url }) => url)]);
const externalCalls = z.array(externalCall).max(MAX_DECLARATIONS).optional();
const paymentHeader = z.string().max(16_384).optional();

/** The reference's documents write SKILL+API and "Skill + API". */
function spellProductType(typed: unknown, context: z.RefinementCtx): unknown {
  if (typeof typed !== "string") return typed;
  const spelled = typed
    .trim()
    .toUpperCase()
    .replace(/[\s+_-]+/g, "_");
  if (spelled === "SMART_CONTRACT")
    context.addIssue("SMART_CONTRACT is not supported: this issuer reviews SKILL.md files, and audits no contract");
  return spelled;
}

const requestSchema = z.object({
  url: publishedLineSchema(1000)
    .refine(isWebAddress, "must be an http(s) URL without a login")
    .refine((url) => !hasSecret(url), "is published for good, so take the token or key out of it")
    .meta({ example: "https://skills.example/weather" }),
  productType: z.preprocess(spellProductType, choiceSchema(PRODUCT_TYPES)),
  skillMdContent: z
    .string("is needed as text, also for an API: only a SKILL.md can be reviewed, so describe the API in one")
    .refine((text) => text.isWellFormed(), "is not valid Unicode")
    .meta({ example: "---\nname: greeter\ndescription: Greets.\n---\nSay hello.\n" }),
  files: z
    .array(z.object({ path: z.string().max(1000), base64: z.string() }))
    .optional()
    .describe(
      `The rest of its folder, with paths such as scripts/run.py. With it, the whole folder is certified: up to ${FOLDER_LIMITS}.`,
    ),
  distribute: z.boolean().optional().describe("Serve the certified folder to anyone, for `skills add`"),
  manifestOverride: z
    .object({
      name: publishedLineSchema(200).optional(),
      description: lineSchema(2048).optional(),
      version: publishedLineSchema(64).optional(),
      capabilities: z.array(lineSchema(500)).max(MAX_DECLARATIONS).optional(),
      externalCalls,
      external_calls: externalCalls.describe("The same, as the front matter may spell it"),
    })
    .transform(({ external_calls, ...override }) => ({
      ...(external_calls && { externalCalls: external_calls }),
      ...override,
    }))
    .nullish()
    .describe("Each member replaces that of the front matter in listings. The file is judged with both."),
});

export const submitRoute = route(
  {
    method: "post",
    path: PATH,
    summary: "Submit a SKILL.md of up to 512 KiB for review, alone or with its folder",
    access: "operator",
    headers: z.object({
      "payment-signature": paymentHeader,
      "x-payment-receipt": paymentHeader,
      "x-payment": paymentHeader,
    }),
    body: requestSchema,
    maxBodyBytes: MAX_BODY_BYTES,
    reply: submittedSchema,
    statuses: {
      201: "Stored; the review may still be PENDING",
      402: "Payment is due: the x402 terms are in PAYMENT-REQUIRED, and in the body",
      409: "This file, whitespace aside, or this folder has a confirmed fault",
      413: `The body is over ${MAX_BODY_BYTES / 1024} KiB, or the folder over ${FOLDER_LIMITS}`,
      429: describeQuota(limits.SUBMISSIONS),
    },
  },
  async ({ env, caller, headers, body }) => {
    const { files, ...sent } = body;
    const { url, productType, skillMdContent: content, manifestOverride, distribute = false } = sent;
    const upload = files || distribute ? readUpload(content, files ?? [], { distribute }) : undefined;
    const terms = await paymentTerms(env);
    const header = headers["payment-signature"] ?? headers["x-payment-receipt"] ?? headers["x-payment"];
    const requestHash = sha256Hex(
      canonicalJson([caller.accountId, { ...sent, files: upload && folderHashOf(upload.listed) }]),
    );
    const offer = terms && { requestHash, payment: header ? readPayment(header, { terms, requestHash }) : null };
    const request = {
      publisher: publisherOf(caller),
      url,
      productType,
      content,
      override: manifestOverride ?? undefined,
      files: upload?.listed,
    };
    const outcome = await submit(env, request, { offer, upload });
    if ("submitted" in outcome)
      return Response.json(outcome.submitted, {
        status: 201,
        headers: outcome.payment ? receiptHeaders(outcome.payment) : {},
      });
    return paymentRequired(terms as NonNullable<typeof terms>, {
      url: `${setting(env, "PUBLIC_URL")}${PATH}`,
      error: outcome.unpaid,
    });
  },
);

/** A folder is reviewed and stored only once the registry has found no cause to refuse it. */
async function submit(env: Env, request: SkillRequest, { offer, upload }: { offer: Offer | null; upload?: Upload }) {
  const skills = skillsOf(env);
  if (!upload) return skills.submit(request, offer);
  const early = await skills.screen(request, offer);
  if (early) return early;
  const reviewed = await reviewAndStore(env, parseSkill(request.content, request.override), upload);
  const { archiveKey } = reviewed.folder;
  const dropIfUnused = async () => (await skills.keepsArchive(archiveKey)) || deleteFile(env, archiveKey);
  const outcome = await skills.submit({ ...request, reviewed }, offer).catch(async (error: unknown) => {
    // After an outage, the registry may still take it.
    if (!(error instanceof Unavailable)) await dropIfUnused();
    throw error;
  });
  await dropIfUnused().catch((error: unknown) => logProblem("archive_not_dropped", error));
  return outcome;
}
