export type * from "../wire/behavior-wire.ts";
export type * from "../wire/reputation-wire.ts";
export type * from "../wire/skill-wire.ts";
export { MerlinClient, type MerlinClientOptions } from "./merlin-client.ts";
export {
  type GateDecision,
  ReputationClient,
  type ReputationClientOptions,
  type Thresholds,
} from "./reputation-client.ts";
export { type InvocationDecision, type InvocationOptions, SkillClient } from "./skill-client.ts";
export { type AgentEvent, type RecordedBatch, TelemetryRecorder } from "./telemetry-recorder.ts";
export type { ApiResponse, ClientOptions } from "./transport.ts";
