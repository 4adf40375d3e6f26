// Twenty browsers watch the console, one of them stalled, and then the service is told to stop.
// Usage: node tests/bench/browsers.js [SECONDS]
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { launchBrowser, openConsole } from "../service/browser.js";
import { loopback, Service } from "../service/harness.js";

const BROWSERS = 20;
const CLOCK_TICKS_PER_S = 100;
const seconds = Number(process.argv[2] ?? 20);

/** @param {Service} service */
function cpuSeconds(service) {
  const fields = readFileSync(`/proc/${service.process?.pid}/stat`, "utf8").split(" ");
  return (Number(fields[13]) + Number(fields[14])) / CLOCK_TICKS_PER_S;
}

/**
 * The service's share of a core over a while.
 * @param {Service} service
 * @param {number} duration
 */
async function coresOver(service, duration) {
  const before = cpuSeconds(service);
  await sleep(duration * 1000);
  return ((cpuSeconds(service) - before) / duration).toFixed(2);
}

/**
 * Asks for more pictures than the network can hold, and takes none, as a sleeping phone does.
 * @param {Service} service
 */
function stall(service) {
  const [host, port] = service.address.split(":");
  const socket = connect(Number(port), host)
    .pause()
    .on("error", () => {});
  socket.write(`GET /api/v1/received.jpg HTTP/1.1\r\nHost: ${service.address}\r\n\r\n`.repeat(500));
  return socket.unref();
}

const service = await new Service(loopback({ lossless: false })).start();
await service.measuring();
const alone = await coresOver(service, 3);
const before = await service.json("status");

const browser = await launchBrowser();
const answers = Array(BROWSERS).fill(0);
for (let i = 0; i < BROWSERS; ++i) {
  const { page } = await openConsole(browser, service);
  page.on("response", () => ++answers[i]);
  if (i > 0) continue;
  const session = await page.context().newCDPSession(page);
  await session.send("Debugger.enable");
  await session.send("Debugger.pause");
}
answers.fill(0);
stall(service);
const staller = setInterval(() => stall(service), 5000);
const watched = await coresOver(service, seconds);
const after = await service.json("status");
clearInterval(staller);

const start = performance.now();
const status = await service.stop();
const stopMs = performance.now() - start;
await browser.close();

const underruns = after.tx.underruns - before.tx.underruns;
const overruns = after.rx.overruns - before.rx.overruns;
const answered = answers.reduce((sum, count) => sum + count);
console.log(`${BROWSERS} browsers, one stalled, for ${seconds} s`);
console.log(`  Real-time priority  ${service.log.includes("priority is refused") ? "refused" : "granted"}`);
console.log(
  `  Answers             ${answered}; the least served live browser had ${Math.min(...answers.slice(1))}`,
);
console.log(`  Service's cores     ${alone} alone, ${watched} watched`);
console.log(`  Underruns           ${underruns} (target 0)`);
console.log(`  Overruns            ${overruns}`);
console.log(`  SIGTERM to exit     ${stopMs.toFixed(0)} ms (target 1000), status ${status}`);
process.exitCode = underruns === 0 && stopMs < 1000 && status === 0 ? 0 : 1;
