import type { BadgeStyle } from "../badge/face.ts";

export const SNIPPET_FORMATS = ["html", "markdown", "nextjs"] as const;
export type SnippetFormat = (typeof SNIPPET_FORMATS)[number];

export interface Embed {
  badgeUrl: string;
  verifyUrl: string;
  /** Must not state a verdict: the snippet outlives it. */
  alt: string;
  style: BadgeStyle;
}

/** Links send the page's origin, so that the verify page can tell a visitor who came from an impostor. */
export function renderSnippet(format: SnippetFormat, embed: Embed): string {
  return { html: htmlSnippet, markdown: markdownSnippet, nextjs: nextSnippet }[format](embed);
}

function htmlSnippet({ badgeUrl, verifyUrl, alt, style }: Embed): string {
  const size =
    style === "seal" ? 'width="120" height="40" style="width:120px;height:40px;display:block;margin:0"' : 'height="20"';
  return `<a href="${attribute(verifyUrl)}" target="_blank" rel="noopener" referrerpolicy="origin">
  <img src="${attribute(badgeUrl)}"
       alt="${attribute(alt)}"
       ${size}>
</a>`;
}

function markdownSnippet({ badgeUrl, verifyUrl, alt }: Embed): string {
  return `[![${alt.replace(/[\\[\]<>*_`&]/g, "\\$&")}](${badgeUrl})](${verifyUrl})`;
}

function nextSnippet({ badgeUrl, verifyUrl, alt, style }: Embed): string {
  const size = style === "seal" ? "width={120} height={40}" : 'width={300} height={20} style={{ width: "auto" }}';
  return `import Image from "next/image";

export function TrustMark() {
  return (
    <a href=${JSON.stringify(verifyUrl)} target="_blank" rel="noopener" referrerPolicy="origin">
      <Image
        src=${JSON.stringify(badgeUrl)}
        alt={${JSON.stringify(alt)}}
        ${size}
        unoptimized
      />
    </a>
  );
}`;
}

function attribute(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll('"', "&quot;").replaceAll("<", "&lt;");
}
