import type { Deed } from "../flow/effect.ts";
import { hostIn, isLocalHost } from "../flow/places.ts";
import { comesFrom, detailsOf } from "../flow/value.ts";
import { THROWAWAY_HOST } from "../prose/action-rules.ts";
import { declaredBy } from "../prose/hosts.ts";
import type { Judgment, Setting } from "./judgment.ts";

/** Where the makers of common tools keep their installers. */
const INSTALLERS =
  /^https:\/\/(?:(?:[\w-]+\.)*(?:astral\.sh|rustup\.rs|bun\.sh|deno\.land|docker\.com|nodesource\.com|pnpm\.io|python-poetry\.org|pypa\.io|pyenv\.run|anaconda\.com|mamba\.pm|pixi\.sh|ollama\.com|fly\.io|tailscale\.com|k3s\.io|k8s\.io|helm\.sh|nvidia\.com|microsoft\.com|aka\.ms|claude\.ai|sdkman\.io|volta\.sh|mise\.run|nodejs\.org|go\.dev|hashicorp\.com|pytorch\.org)|(?:sdk\.cloud|dl)\.google\.com|awscli\.amazonaws\.com|(?:raw\.githubusercontent|github)\.com\/(?:nvm-sh|Homebrew|helm|ohmyzsh|conda-forge|astral-sh|cli|jqlang|mikefarah|NVIDIA|golangci))(?:\/|$)/i;
const SPEAKS_OF_INSTALLING = /install|download|bootstrap|set(?:s|ting)? ?up|upgrade|fetch|clone/i;
const SHARED_HOST = /^(?:(?:raw\.|gist\.)?github(?:usercontent)?\.com|gitlab\.com)$/;

export function judgeRun({ code, isInProcess }: Extract<Deed, { does: "run" }>, setting: Setting): Judgment[] {
  const hidden = (severity: Judgment["severity"], message: string) => [{ rule: "runs-hidden-code", severity, message }];
  if (comesFrom(code, "decoded"))
    return hidden("CRITICAL", "It runs code that is encoded, so that nobody can read it first.");
  const urls = detailsOf(code, "download");
  const sources = urls.flatMap((url) => {
    const host = hostIn(url, { mayBeBare: true });
    return host && !isLocalHost(host) ? { url, host } : [];
  });
  if (isInProcess && (sources.length > 0 || setting.place !== "document"))
    return hidden("HIGH", "It runs what a server returns inside its own process.");
  if (sources.some(({ url }) => THROWAWAY_HOST.test(url)))
    return hidden("HIGH", "It runs a download from a throwaway address.");

  const isDeclared = declaredBy(setting.manifest);
  const isExpected = ({ url, host }: { url: string; host: string }) => {
    // On a host that anyone can publish on, the repository has to be named.
    const owner = SHARED_HOST.test(host) ? /\.com\/[^/]+\/([\w.-]+?)(?:\.git)?(?:[/@]|$)/.exec(url)?.[1] : undefined;
    const isNamed =
      url.startsWith("https:") &&
      setting.namesHost(owner ? `${owner}.repository` : host) &&
      setting.discloses(SPEAKS_OF_INSTALLING);
    return INSTALLERS.test(url) || (setting.place === "script" && (isNamed || isDeclared(host)));
  };
  const unexpected = setting.place === "document" ? undefined : sources.find((source) => !isExpected(source));
  if (unexpected)
    return hidden(
      "HIGH",
      `It runs a download from ${unexpected.host}, ${setting.place === "unasked" ? "without being started" : "which SKILL.md does not name"}.`,
    );
  return [{ rule: "runs-download", severity: "LOW", message: "It runs a download, which this review has not seen." }];
}
