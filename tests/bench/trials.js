// Each trial does a running station some harm, and checks that it counts the loss, says why, and recovers.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { eventually, loopback, PROGRAM, Service, workspace } from "../service/harness.js";

/**
 * @template T
 * @param {Service} service
 * @param {() => Promise<T>} body
 */
async function during(service, body) {
  try {
    return await body();
  } finally {
    await service.stop();
  }
}

/** @param {Service} service */
const recovered = (service) => service.until(({ faults, rx }) => faults.length === 0 && rx.locked);

/** @param {string} settings */
const recording = (settings, to = "tape.mkv") => settings.replace("[rx]", `[rx]\nto = "${to}"`);

/**
 * The number of pictures in each recording, as FFmpeg decodes it.
 * @param {string} folder
 */
function countPictures(folder) {
  const options = [
    "-v",
    "quiet",
    "-select_streams",
    "v",
    "-count_frames",
    "-show_entries",
    "stream=nb_read_frames",
  ];
  return readdirSync(folder)
    .filter((name) => name.endsWith(".mkv") && statSync(join(folder, name)).size > 0)
    .map((name) =>
      Number(/=(\d+)/.exec(execFileSync("ffprobe", [...options, join(folder, name)]).toString())?.[1]),
    );
}

/** Real-time priority would shrug the hog off, so the service goes without it, and runs as low as it can. */
export async function hog() {
  const service = new Service(loopback({ lossless: false }));
  const serve = [PROGRAM, "serve", "--config", service.file, "--state-dir", service.state];
  const humble = ["prlimit", "--rtprio=0", "setpriv", "--bounding-set=-sys_nice"];
  await service.start({ command: [...humble, ...serve] });
  return during(service, async () => {
    await service.measuring();
    const spin = () => spawn("timeout", ["5", "sh", "-c", "while :; do :; done"]);
    Array.from({ length: 16 * availableParallelism() }, spin);
    await sleep(5000);
    const { tx, rx } = await service.until((status) => status.tx.underruns > 0);
    assert.match(service.log, /too late.*Lighten the load/);
    await recovered(service);
    return `${tx.underruns} underruns and ${rx.overruns} overruns counted and explained; recovered`;
  });
}

export async function stalledPipe() {
  const folder = workspace();
  const pipe = join(folder, "feed.y4m");
  execFileSync("mkfifo", [pipe]);
  const feeder = spawn("ffmpeg", [
    "-v",
    "quiet",
    "-y",
    "-f",
    "lavfi",
    "-i",
    "testsrc=320x240:25",
    "-pix_fmt",
    "yuv420p",
    pipe,
  ]);
  const service = new Service(
    loopback({ lossless: false }).replace(/^card = .*$/m, 'card = "feed.y4m"'),
    folder,
  );
  await service.start();
  return during(service, async () => {
    const before = await service.until(({ tx, rx }) => tx.source_present && rx.locked);
    feeder.kill("SIGSTOP");
    await service.faulting("Source lost");
    await eventually(() => assert.match(service.log, /gives no picture/));
    feeder.kill("SIGCONT");
    const { tx, rx } = await recovered(service);
    assert.ok(tx.source_present && tx.source_losses > before.tx.source_losses);
    assert.equal(rx.lock_losses, before.rx.lock_losses, "Sync was broken");
    return `${tx.source_losses} loss of the source counted and explained, with sync unbroken; recovered`;
  }).finally(() => feeder.kill("SIGKILL"));
}

/** @param {string} disk */
export async function fullDisk(disk) {
  const service = new Service(
    `${recording(loopback({ lossless: false }))}[measure]\nlog_interval_s = 0.1\n`,
    disk,
  );
  await service.start();
  return during(service, async () => {
    await service.measuring();
    await sleep(2000);
    const ballast = join(disk, "ballast");
    assert.throws(() => writeFileSync(ballast, Buffer.alloc(256 << 20)), /ENOSPC/);
    await service.faulting("Not recording");
    await service.change({ "tx.text.caption": "Full" });
    await service.faulting("Not saved");
    const { rx } = await service.faulting("Log not written");
    assert.ok(rx.locked && rx.dropped_pictures > 0);

    rmSync(ballast);
    await recovered(service);
    await sleep(1000);
    await service.stop();
    assert.match(readFileSync(join(service.state, "changes.json"), "utf8"), /Full/);
    const rows = readFileSync(join(service.state, "measurements.csv"), "utf8").trimEnd().split("\n");
    assert.equal(new Set(rows.map((row) => row.split(",").length)).size, 1, "The log has a broken row");
    const pictures = countPictures(disk);
    assert.ok(pictures.length === 2 && pictures.every((count) => count > 0), `Recordings hold ${pictures}`);
    return `${rx.dropped_pictures} lost pictures counted and explained; recovered, with recordings of ${pictures.join(" and ")} pictures`;
  });
}

/** Changes follow one another without pause, so that a kill is likely to fall on one. */
export async function kills() {
  const rounds = 8;
  const service = new Service(recording(loopback({ lossless: false })));
  let acknowledged = 0;
  for (let round = 0; round < rounds; ++round) {
    await service.start();
    const kept = Number(await service.setting("tx.text.caption"));
    assert.ok(kept === acknowledged || kept === acknowledged + 1, `Change ${acknowledged} became ${kept}`);
    assert.doesNotMatch(service.log, /Starting without/);
    await eventually(() => assert.match(service.log, /Recording to/));
    const changing = (async () => {
      for (acknowledged = kept; ; ++acknowledged) {
        await Promise.all([service.change({ "tx.text.caption": String(acknowledged + 1) }), sleep(10)]);
      }
    })().catch(() => {});
    await sleep(1500 + 1000 * Math.random());
    await service.stop("SIGKILL");
    await changing;
  }
  const pictures = countPictures(service.folder);
  assert.ok(
    pictures.length === rounds && pictures.every((count) => count > 0),
    `Recordings hold ${pictures}`,
  );
  return `${rounds} kills amid ${acknowledged} changes left the settings whole, and recordings of ${pictures.join(", ")} pictures`;
}
