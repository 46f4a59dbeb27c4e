import { Unavailable } from "../../../shared/errors.ts";
import { fetchService } from "../../../shared/net/service-fetch.ts";
import type { OutsideService } from "../../marks/kind.ts";
import type { Env } from "../../settings/env.ts";
import { setting } from "../../settings/settings.ts";
import { apiUrlOf, askApi } from "./folders/github-folder.ts";
import { assertSupported } from "./payment/facilitator.ts";
import type { Terms } from "./payment/terms.ts";
import { assertPriceFits, paymentTerms, priceOf, tokenOf } from "./payment/terms.ts";
import { assertServesLogs } from "./payment/token.ts";
import { askModel } from "./registry/model-validator.ts";

const PUBLIC_FILE = "github/gitignore/HEAD/README.md";
const HARMLESS_SKILL = "---\nname: greeter\ndescription: Greets.\n---\nSay hello.\n";

export function skillServices(env: Env): OutsideService[] {
  const payment: OutsideService = {
    name: "x402",
    isFreeToCall: true,
    remedy: "Check X402_FACILITATOR_URL, X402_NETWORK, X402_RPC_URLS and X402_ASSET.",
    async probe() {
      const terms = (await paymentTerms(env)) as Terms;
      const token = await tokenOf(env, terms);
      await Promise.all([assertSupported(env, terms), assertPriceFits(token), assertServesLogs(token)]);
      return `The facilitator takes ${terms.network}, where the token is “${terms.extra.name}”.`;
    },
  };
  const models = setting(env, "MODEL_VALIDATORS").map(
    (seat): OutsideService => ({
      name: `validator ${seat.name}`,
      remedy: "Check its entry in MODEL_VALIDATORS.",
      async probe() {
        if ((await askModel(seat, [{ text: HARMLESS_SKILL }])).verdict !== "SAFE")
          throw new Unavailable("it rejects a skill that only greets");
        return "It passes a skill that only greets.";
      },
    }),
  );
  const github: OutsideService = {
    name: "GitHub",
    remedy: "Check GITHUB_RAW_URL, and set GITHUB_API_TOKEN. GitHub limits anonymous reads, and that passes.",
    async probe() {
      const { status } = await fetchService(`${setting(env, "GITHUB_RAW_URL").replace(/\/+$/, "")}/${PUBLIC_FILE}`, {
        what: "GitHub",
        timeoutMs: 8000,
      });
      if (status !== 200) throw new Unavailable(`GitHub answered HTTP ${status}`);
      if (!apiUrlOf(env)) return "It serves a public file.";
      const listing = await askApi(env, "/repos/github/gitignore/git/trees/HEAD:Global");
      if (listing.status !== 200) throw new Unavailable(`GitHub's API answered HTTP ${listing.status}`);
      return "It serves a public file, and lists a folder.";
    },
  };
  return [...(priceOf(env) ? [payment] : []), ...models, github];
}
