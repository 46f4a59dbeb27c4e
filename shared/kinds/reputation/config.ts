import { canonicalJson } from "../../proof/canonical.ts";
import { sha256Hex } from "../../sha256-hex.ts";
import type { ConfigChange, Dimensions } from "../../wire/reputation-wire.ts";
import { mapDimensions } from "./score.ts";

export type ChangeType = NonNullable<ConfigChange["change_type"]>;

/** The canonical form: every member is there, and tools are sorted and without repeats. */
export interface Config {
  modelProvider: string;
  modelName: string;
  systemPromptHash: string;
  tools: string[];
  memoryConfig: Record<string, unknown>;
}

export type ConfigReport = { [Field in keyof Config]?: Config[Field] | null };

export const EMPTY_CONFIG: Config = {
  modelProvider: "",
  modelName: "",
  systemPromptHash: "",
  tools: [],
  memoryConfig: {},
};

// Largest first.
const CHANGES: { type: ChangeType; percent: number; fields: (keyof Config)[] }[] = [
  { type: "model_swap", percent: 25, fields: ["modelProvider", "modelName"] },
  { type: "prompt_update", percent: 10, fields: ["systemPromptHash"] },
  { type: "tool_change", percent: 8, fields: ["tools"] },
  { type: "memory_change", percent: 5, fields: ["memoryConfig"] },
];

/** A field that is left out, or null, is unchanged. */
export function withReport(config: Config, report: ConfigReport): Config {
  return {
    modelProvider: report.modelProvider ?? config.modelProvider,
    modelName: report.modelName ?? config.modelName,
    systemPromptHash: report.systemPromptHash ?? config.systemPromptHash,
    tools: [...new Set(report.tools ?? config.tools)].sort(),
    memoryConfig: report.memoryConfig ?? config.memoryConfig,
  };
}

export function fingerprintOf(config: Config): string {
  return sha256Hex(canonicalJson(config));
}

/** Of several changes, the largest alone counts. */
export function changeBetween(before: Config, after: Config): ChangeType | null {
  const differs = (field: keyof Config) => canonicalJson([before[field]]) !== canonicalJson([after[field]]);
  return CHANGES.find(({ fields }) => fields.some(differs))?.type ?? null;
}

export function afterChange(dimensions: Dimensions, change: ChangeType): Dimensions {
  const percent = CHANGES.find(({ type }) => type === change)?.percent ?? 0;
  return mapDimensions((name) => (dimensions[name] * (100 - percent)) / 100);
}
