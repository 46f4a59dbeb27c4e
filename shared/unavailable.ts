/** Something could not be found out. This is never a verdict. The message holds no secret, and is safe to show. */
export class Unavailable extends Error {
  override readonly name = "Unavailable";
}
