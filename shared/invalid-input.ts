/** Input that can never work as given. The message names the field and the cause, and is safe to show. */
export class InvalidInput extends Error {
  override readonly name = "InvalidInput";
}
