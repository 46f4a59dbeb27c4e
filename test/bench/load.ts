import assert from "node:assert";
import { once } from "node:events";
import { connect } from "node:net";

export const get = (path, headers = {}) => message("GET", path, headers);
export const post = (path, body, headers = {}) =>
  message("POST", path, { ...headers, "Content-Length": Buffer.byteLength(body) }, body);

function message(method, path, headers, body = "") {
  const lines = Object.entries({ Host: "localhost", ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
  return Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join("")}\r\n${body}`);
}

/**
 * Requests a second, over kept-alive connections that each have one request under way. It writes prepared bytes and
 * parses next to nothing: a client as costly as the server would pull every ratio toward 1.
 * It runs for `ms`, or for `count` requests. Every reply must be 2xx, and have `expected` in its head.
 */
export async function requestsASecond({ url, requests, expected = "" }, { ms, count, connections = 16 }) {
  const sockets = Array.from({ length: connections }, () =>
    connect({ port: Number(new URL(url).port), host: "127.0.0.1", noDelay: true }),
  );
  await Promise.all(sockets.map((socket) => once(socket, "connect")));
  const startedAt = performance.now();
  let [sent, done] = [0, 0];
  requests.cursor ??= 0;

  const drive = (socket) =>
    new Promise((resolve, reject) => {
      let received = "";
      const send = () => ++sent && socket.write(requests[requests.cursor++ % requests.length]);
      socket.on("error", reject).on("data", (data) => {
        received += data.latin1Slice();
        const headEnd = received.indexOf("\r\n\r\n");
        if (headEnd < 0) return;
        const head = received.slice(0, headEnd);
        const length = /content-length: (\d+)/i.exec(head)?.[1];
        if (length ? received.length < headEnd + 4 + Number(length) : !received.endsWith("\r\n0\r\n\r\n")) return;
        if (head[9] !== "2" || !head.includes(expected))
          return reject(new Error(`an unexpected reply: ${received.slice(0, 1000)}`));
        received = "";
        done++;
        if (count ? sent < count : performance.now() - startedAt < ms) send();
        else resolve();
      });
      send();
    });
  await Promise.all(sockets.map(drive)).finally(() => sockets.map((socket) => socket.destroy()));
  return done / ((performance.now() - startedAt) / 1000);
}

/** Each target's rate in every round. The order changes, so that none always inherits the same one's garbage, and a first round to warm up is left out. */
export async function interleaved(targets, { rounds, settle, ...options }) {
  const names = Object.keys(targets);
  assert([2, 3, 5].includes(names.length), "a stride visits every target only if their number is prime");
  const rates = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    for (const step of names.keys()) {
      const name = names[(round + step * (1 + (round % (names.length - 1)))) % names.length];
      const rate = (await requestsASecond(targets[name], options)) * (targets[name].each ?? 1);
      if (round > 0) rates[name].push(rate);
      await settle?.();
    }
  }
  return rates;
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
