/** npm and npx pass a signal on to their shell alone, and dash dies of it without passing it further. */
export function stopWithParentUnderNpm() {
  if (!/^(node bin\/)?['"]?proofmark[^&]*$/.test(process.env.npm_lifecycle_script ?? "")) return;
  const parent = process.ppid;
  setInterval(() => process.ppid !== parent && process.kill(process.pid, "SIGTERM"), 100).unref();
}
