// Runs the loopback station under a console's requests and changing settings, and then through four trials.
// Usage: ./run soak [MINUTES], which provides the small disk that the trials fill.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { loopback, Service, workspace } from "../service/harness.js";
import { imitateConsole } from "./console-load.js";
import { fullDisk, hog, kills, stalledPipe } from "./trials.js";

const [minutes, smallDisk] = [Number(process.argv[2]), process.argv[3]];

/** Memory in use rises and falls by a few pictures from one moment to the next. */
const SLACK_MB = 2;

/**
 * Each setting steps through its values in turn, one change a second, so that the whole repeats each minute.
 * @type {[string, (string | number | boolean)[]][]}
 */
const CHANGES = [
  ["tx.distortion.chroma_gain_db", [-3, 2, 0]],
  ["tx.distortion.chroma_delay_ns", [100, -60, 0]],
  ["rx.equalise", [true, false]],
  ["tx.source", ["bars", "pattern:multiburst", "film", "card", "film", "card"]],
  ["tx.inset1.x_percent", [8, 50, 92]],
  ["tx.swapped_inset", [1, 0]],
  ["tx.text.caption", ["Soak", "Épreuve", ""]],
  ["rx.comb", ["3d", "notch", "2d"]],
  ["tx.text.measurements", [true, false]],
  ["tx.channel", ["E8", "E7"]],
];

/** @param {Service} service */
function residentMb(service) {
  return (
    Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${service.process?.pid}/status`, "utf8"))?.[1]) / 1024
  );
}

/** @param {number[]} values */
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

async function steadyRun() {
  const folder = workspace();
  const film = "-v error -f lavfi -i testsrc=1280x720:25 -f lavfi -i sine -t 4 -preset ultrafast film.mkv";
  execFileSync("ffmpeg", film.split(" "), { cwd: folder });
  const settings = loopback({ lossless: false }).replace("# film =", "film =");
  const service = await new Service(settings, folder).start();
  await service.measuring();
  const seconds = Math.round(60 * minutes);
  const watcher = imitateConsole(service, [{ periodMs: 5000, paths: ["/metrics", "report.html"] }]);

  const memory = [];
  for (let second = 0; second < seconds; ++second) {
    const [key, values] = CHANGES[second % CHANGES.length];
    const value = values[Math.floor(second / CHANGES.length) % values.length];
    await Promise.all([service.change({ [key]: value }), sleep(1000)]);
    memory.push(residentMb(service));
    if (second % 60 === 59) {
      console.error(`  ${(second + 1) / 60} min: ${mean(memory.slice(-60)).toFixed(1)} MB`);
    }
  }
  await watcher.stop();
  const { tx, rx } = await service.measuring();
  assert.equal(await service.stop(), 0);

  // The second minute against the last, since the first is spent warming up.
  const [early, late] = seconds >= 180 ? [mean(memory.slice(60, 120)), mean(memory.slice(-60))] : [NaN, NaN];
  const growth = late
    ? `${early.toFixed(1)} MB grew to ${late.toFixed(1)} MB`
    : `${mean(memory).toFixed(1)} MB (growth needs 3 minutes)`;
  const result = `${rx.fields} fields, ${watcher.tally.answers} answers, ${seconds} changes, ${tx.underruns} underruns, ${rx.overruns} overruns, ${growth}`;
  assert.ok(tx.underruns === 0 && !(late > early + SLACK_MB), result);
  return result;
}

/** @type {Record<string, () => Promise<string>>} */
const stages = {
  [`${minutes} min steady`]: steadyRun,
  "CPU hog": hog,
  "Stalled pipe": stalledPipe,
  "Full disk": () => fullDisk(smallDisk),
  SIGKILL: kills,
};
for (const [name, stage] of Object.entries(stages)) {
  try {
    console.log(`ok    ${name}: ${await stage()}`);
  } catch (error) {
    console.log(`FAIL  ${name}: ${error}`);
    process.exitCode = 1;
  }
}
process.exit();
