/** A well-formed request that is turned down. The message is safe to show. */
export class Refusal extends Error {
  override readonly name = "Refusal";
  readonly status: RefusalStatus;
  readonly retryAfterSeconds: number | undefined;

  constructor(status: RefusalStatus, message: string, retryAfterSeconds?: number) {
    super(message);
    this.status = status;
    this.retryAfterSeconds = retryAfterSeconds;
  }
}

export type RefusalStatus = 401 | 403 | 404 | 409 | 410 | 413 | 422 | 429;
