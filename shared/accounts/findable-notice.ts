/** Said before an address is confirmed or attested. */
export const FINDABLE_NOTICE =
  "Only a hash of the address is published, but anyone who knows or guesses the address can find its mark, for good.";
