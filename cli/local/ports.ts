import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";

/** The port, if it is free on loopback. Port 0 picks one. */
export async function freePort(port: number, variable: string): Promise<number> {
  const server = createServer().listen(port, "127.0.0.1");
  try {
    await once(server, "listening");
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code === "EADDRINUSE" ? "is in use" : "cannot be opened";
    throw new Error(`port ${port} ${cause}; set ${variable} to another`);
  }
  const found = (server.address() as AddressInfo).port;
  await once(server.close(), "close");
  return found;
}
