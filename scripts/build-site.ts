import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { build, type Metafile } from "esbuild";

const OUT_DIR = "dist/site";

// Each page is site/<name>/page.html inside site/frame.html, with site/<name>/main.tsx as its script.
const PAGES = [
  { name: "home", path: "", title: "Trust marks you can check" },
  { name: "verify", path: "verify", title: "Check a mark" },
  { name: "explorer", path: "explorer", title: "Public log" },
  { name: "trust", path: "trust/verify", title: "Check a Trust Card" },
  { name: "skills", path: "skills", title: "Certified skills" },
  { name: "admin", path: "admin", title: "Console" },
  { name: "docs", path: "docs", title: "API reference" },
  { name: "apply", path: "apply", title: "Apply for an account" },
  { name: "account", path: "account", title: "Your account" },
  { name: "confirm", path: "account/confirm", title: "Confirm" },
  { name: "not-found", path: "not-found", title: "Page not found" },
];

export async function buildSite(): Promise<void> {
  const { metafile } = await build({
    entryPoints: [
      ...PAGES.map(({ name }) => ({ in: `site/${name}/main.tsx`, out: name })),
      { in: "site/styles/site.css", out: "site" },
    ],
    outdir: `${OUT_DIR}/assets`,
    entryNames: "[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    target: "es2022",
    minify: true,
    metafile: true,
    logLevel: "warning",
  });
  cpSync("site/favicon.svg", `${OUT_DIR}/favicon.svg`);

  const frame = readFileSync("site/frame.html", "utf8");
  for (const { name, path, title } of PAGES) {
    const script = outputOf(metafile, `site/${name}/main.tsx`);
    const head = [
      `<title>${title}</title>`,
      `<link rel="stylesheet" href="${urlOf(outputOf(metafile, "site/styles/site.css"))}">`,
      ...staticImports(metafile, script).map((file) => `<link rel="modulepreload" href="${urlOf(file)}">`),
      `<script type="module" src="${urlOf(script)}"></script>`,
    ];
    const page = frame
      .replace(/<title>.*<\/title>/, () => head.join("\n"))
      .replace("<!-- page -->", () => readFileSync(`site/${name}/page.html`, "utf8"));
    mkdirSync(`${OUT_DIR}/${path}`, { recursive: true });
    writeFileSync(`${OUT_DIR}/${path}/index.html`, page);
  }
}

function outputOf({ outputs }: Metafile, entryPoint: string): string {
  const file = Object.keys(outputs).find((name) => outputs[name]?.entryPoint === entryPoint);
  if (!file) throw new Error(`${entryPoint} was not built`);
  return file;
}

function staticImports(metafile: Metafile, file: string): string[] {
  const direct = (metafile.outputs[file]?.imports ?? []).filter(({ kind }) => kind === "import-statement");
  return [...new Set(direct.flatMap(({ path }) => [path, ...staticImports(metafile, path)]))];
}

function urlOf(file: string): string {
  return file.slice(OUT_DIR.length);
}
