/** What the owner of a text says of it. A host or a capability that is declared weighs less. */
export interface Declared {
  name: string;
  description: string;
  capabilities: string[];
  externalCalls: string[];
}
