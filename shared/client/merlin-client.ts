import type {
  ActivationResponse,
  PublicScoreResponse,
  TelemetryPayload,
  TelemetryResponse,
  VerifyResponse,
} from "../wire/behavior-wire.ts";
import { normalizeLicenseKey } from "../wire/license-key.ts";
import {
  type ApiResponse,
  type ClientOptions,
  isTransient,
  newIdempotencyKey,
  segment,
  Transport,
} from "./transport.ts";

export interface MerlinClientOptions extends ClientOptions {
  key: string;
}

/** One licensed agent's client. Only the constructor throws. */
export class MerlinClient {
  readonly #key: string;
  readonly #transport: Transport;
  /** Writes whose fate is unknown. Calling again carries on the same attempt. */
  readonly #unanswered = new Map<string, string>();

  constructor({ key, ...options }: MerlinClientOptions) {
    const normalized = typeof key === "string" && normalizeLicenseKey(key);
    if (!normalized)
      throw new TypeError("key must have the form BTS-XXXX-XXXX-XXXX-XXXX, in letters and the digits 2 to 9");
    this.#key = normalized;
    this.#transport = new Transport(options);
  }

  /** Binds the key to this agent id, for good. */
  activate(agentId: string, agentName: string, agentDescription?: string): Promise<ApiResponse<ActivationResponse>> {
    return this.#write("activate", agentId, { agentId, agentName, agentDescription });
  }

  verify(): Promise<ApiResponse<VerifyResponse>> {
    return this.#transport.call({ path: "/v1/licenses/verify", body: { key: this.#key } });
  }

  submitTelemetry(payload: Omit<TelemetryPayload, "key">): Promise<ApiResponse<TelemetryResponse>> {
    return this.#write("telemetry", payload?.batchId, payload);
  }

  getScore(agentId: string): Promise<ApiResponse<PublicScoreResponse>> {
    return this.#transport.call({ path: `/v1/licenses/public/${segment(agentId)}` });
  }

  async #write<Data>(route: string, id: string, body: object): Promise<ApiResponse<Data>> {
    const name = `${route} ${id}`;
    const idempotencyKey = this.#unanswered.get(name) ?? newIdempotencyKey();
    const response = await this.#transport.call<Data>({
      path: `/v1/licenses/${route}`,
      body: { ...body, key: this.#key },
      idempotencyKey,
    });
    if (isTransient(response)) this.#unanswered.set(name, idempotencyKey);
    else this.#unanswered.delete(name);
    return response;
  }
}
