export type * from "./behavior-wire.ts";
export { MerlinClient, type MerlinClientOptions } from "./merlin-client.ts";
export {
  type GateDecision,
  ReputationClient,
  type ReputationClientOptions,
  type Thresholds,
} from "./reputation-client.ts";
export type * from "./reputation-wire.ts";
export { type InvocationDecision, type InvocationOptions, SkillClient } from "./skill-client.ts";
export type * from "./skill-wire.ts";
export { type AgentEvent, type RecordedBatch, TelemetryRecorder } from "./telemetry-recorder.ts";
export type { ApiResponse, ClientOptions } from "./transport.ts";
