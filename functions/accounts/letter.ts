import { html } from "hono/html";
import { printable } from "../../shared/text/printable.ts";

/** A paragraph, a value to copy, or a link to a path of this site. */
type Block = string | { code: string } | { label: string; path: string };

export interface Letter {
  subject: string;
  blocks: Block[];
}

export function renderLetter(
  { subject, blocks }: Letter,
  { brand, publicUrl, hasLogo }: { brand: string; publicUrl: string; hasLogo?: boolean },
) {
  const logo = hasLogo
    ? html`<img src="${publicUrl}/brand-logo" alt="" height="28" style="vertical-align:middle"> `
    : "";
  const asText = (block: Block) => {
    if (typeof block === "string") return printable(block);
    return "code" in block ? printable(block.code) : `${block.label}:\n${publicUrl}${block.path}`;
  };
  const asHtml = (block: Block) => {
    if (typeof block === "string") return html`<p>${printable(block)}</p>`;
    if ("code" in block) return html`<p><code style="word-break:break-all">${printable(block.code)}</code></p>`;
    return html`<p><a href="${publicUrl}${block.path}">${block.label}</a></p>`;
  };
  return {
    subject: printable(`${brand}: ${subject}`),
    text: `${[...blocks.map(asText), `-- \n${brand}`].join("\n\n")}\n`,
    html: String(
      html`<div style="max-width:36em;font:16px/1.5 system-ui,sans-serif"><h1 style="font-size:20px">${logo}${brand}</h1>${blocks.map(asHtml)}</div>`,
    ),
  };
}
