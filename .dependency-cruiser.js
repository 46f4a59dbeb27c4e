// The layers of docs/architecture.md. A folder imports only those after it in its list, type imports included.
const LAYERS = {
  functions: "kinds issuer backup billing openapi marks accounts log chain store cache http outbound settings",
  shared: "client kinds review marks audit verifier backup chain log proof accounts issuer badge net text wire",
  site: "pages kinds marks components browser",
  cli: "kinds commands marks deploy local remote chain state terminal files",
};

/** Where the parts meet their kinds. Nothing else outside a kind's folders imports from them. */
const MAY_NAME_A_KIND = "^(\\w+/kinds/index|functions/index|shared/client/verifier|scripts/skill-rates)\\.ts$";
/** Where a part's list of kinds is handed on. */
const MAY_IMPORT_THE_LIST =
  "^(functions/index\\.ts|cli/run\\.ts|shared/client/verifier\\.ts|site/pages/[^/]+/page\\.tsx)$";

const rule = (name, from, to) => ({ name, severity: "error", from, to });

function layerRules([part, list]) {
  const layers = list.split(" ");
  const inAny = (folders) => `^${part}/(${folders.join("|")})/`;
  // The top of shared/ has its smallest pieces, and the top of the other parts their entry points.
  const below = part === "shared" ? ["^shared/[^/]+$"] : [];
  return [
    ...layers.map((layer, position) =>
      rule(
        `${part}/${layer} imports only lower layers`,
        { path: inAny([layer]) },
        { path: `^${part}/`, pathNot: [inAny(layers.slice(position)), ...below] },
      ),
    ),
    rule(
      `a new folder of ${part}/ needs a place among its layers`,
      {},
      { path: `^${part}/[^/]+/`, pathNot: inAny(layers) },
    ),
    ...(part === "shared"
      ? []
      : [rule(`only ${part}/ imports ${part}/`, { pathNot: `^${part}/` }, { path: `^${part}/` })]),
  ];
}

export default {
  forbidden: [
    ...Object.entries(LAYERS).flatMap(layerRules),
    rule("the top of shared/ imports no folder", { path: "^shared/[^/]+$" }, { path: "^shared/[^/]+/" }),
    rule(
      "a kind imports no other kind, and not the list",
      { path: "^\\w+/kinds/(\\w+)/" },
      { path: "^\\w+/kinds/", pathNot: "^\\w+/kinds/$1/" },
    ),
    rule(
      "the engine names no kind",
      { pathNot: ["^\\w+/kinds/\\w+/", MAY_NAME_A_KIND] },
      { path: "^\\w+/kinds/\\w+/" },
    ),
    rule("the engine is handed the list", { pathNot: MAY_IMPORT_THE_LIST }, { path: "^\\w+/kinds/index\\.ts$" }),
    rule("a subfolder does not import its parent's files", { path: "^(\\w+/.+)/[^/]+/[^/]+$" }, { path: "^$1/[^/]+$" }),
    { ...rule("no circle among folders", {}, { circular: true }), scope: "folder" },
    rule("every import resolves", {}, { couldNotResolve: true, path: "^\\." }),
  ],
  options: {
    tsPreCompilationDeps: true,
    exclude: ["node_modules", "/dist/"],
  },
};
