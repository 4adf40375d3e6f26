// The loopback example, steered through the API, ctl and signals.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { assertNear, backporch, eventually, loopback, PROGRAM, ROOT, Service } from "./harness.js";

describe("a loopback station", () => {
  const service = new Service(loopback({ lossless: true }));
  before(() => service.start().then(() => service.measuring()));
  after(() => service.stop("SIGKILL"));

  test("is healthy, and measures itself as near perfect", async () => {
    await eventually(async () => {
      const { tx, rx, measurements } = await service.json("status");
      assert.ok(tx.underruns === 0 && rx.fields > 50);
      assertNear(measurements.chroma_luma_gain_db.value, 0, 0.1);
      assertNear(measurements.chroma_luma_delay_ns.value, 0, 5);
      assert.equal(await service.text("/healthz"), "ok\n");
    });
    assert.match(service.ctl("status").stdout, /Receiver +locked to pal-b, channel E7/);
  });

  test("gives metrics that promtool accepts", async () => {
    const input = await service.text("/metrics");
    assert.match(input, /^backporch_chroma_luma_delay_seconds \S+$/m);
    const env = { PATH: `${process.env.PATH}:${join(ROOT, ".cache")}` };
    const checked = spawnSync("promtool", ["check", "metrics"], { input, env, encoding: "utf8" });
    assert.equal(checked.status, 0, checked.stderr ?? checked.error);
  });

  test("shows line 17, the vision and sound carriers, and both pictures", async () => {
    const line = await eventually(() => service.json("waveform?line=17"));
    const level = (/** @type {number} */ us) => line.mv[Math.round((us - line.start_us) / line.step_us)];
    assertNear(level(2.3), -300, 15);
    assertNear(level(17), 700, 15);

    const { start_hz, step_hz, dbfs } = await eventually(() => service.json("spectrum"));
    const power = (/** @type {number} */ hz) => dbfs[Math.round((hz - start_hz) / step_hz)];
    assertNear(power(189.25e6), Math.max(...dbfs), 1);
    assert.ok(power(194.75e6) > power(195.75e6) + 30);

    for (const path of ["sent.jpg", "received.jpg"]) {
      const input = Buffer.from(await (await service.fetch(path)).arrayBuffer());
      const probe = spawnSync("ffprobe", ["-show_streams", "-"], { input, encoding: "utf8" });
      assert.match(probe.stdout, /^height=576$/m);
    }
  });

  test("keeps a caption as text in the report, the CSV and the log", async () => {
    await service.change({ "tx.text.caption": "<script>alert(1)</script>" });
    await eventually(async () => assert.match(await service.text("report.html"), /(&lt;|&#60;)script/));
    assert.doesNotMatch(await service.text("report.html"), /<script/);

    await service.change({ "tx.text.caption": "=1+1" });
    await eventually(async () => assert.match(await service.text("report.csv"), /'=1\+1/));
    assert.equal(service.ctl("log").status, 0);
    for (const csv of [
      await service.text("report.csv"),
      readFileSync(join(service.state, "measurements.csv"), "utf8"),
    ]) {
      assert.match(csv, /'=1\+1/);
      assert.doesNotMatch(csv, /(^|,)"?=/m);
    }
  });

  test("takes a change whole or not at all", async () => {
    const { rx } = await service.json("status");
    const refused = service.ctl("set", "rx.comb=3d", "tx.channel=E9");
    assert.equal(refused.status, 2);
    assert.match(refused.stderr, /E9 is not allowed/);
    await assert.rejects(service.change({ "tx.source": service.file }), /No source is called/);
    assert.equal((await service.fetch("settings", { method: "PATCH", body: "{" })).status, 400);
    const foreign = { method: "POST", headers: { Origin: "http://other.example" } };
    assert.equal((await service.fetch("panel/select", foreign)).status, 403);
    assert.equal(service.ctl("get", "rx.comb").stdout, 'rx.comb = "2d"\n');
    assert.equal((await service.json("status")).rx.lock_losses, rx.lock_losses);
  });

  test("keeps running when a source will not open", async () => {
    writeFileSync(join(service.folder, "broken.mkv"), "This is no film.");
    service.editFile((text) => text.replace("[sources]", '[sources]\nbroken = "broken.mkv"'));
    assert.equal(service.ctl("reload").status, 0);
    await assert.rejects(service.change({ "tx.source": "broken" }), /broken\.mkv/);
    await assert.rejects(service.change({ "tx.source": "broken", "tx.channel": "E5" }), /broken\.mkv/);
    const { tx } = await service.measuring();
    assert.deepEqual([tx.source, tx.channel], ["card", "E7"]);
  });

  test("follows its file on SIGHUP, unless the file is bad", async () => {
    service.editFile((text) => `${text}[tx.distortion]\nchroma_gain = 2\n`);
    service.process?.kill("SIGHUP");
    const { faults } = await service.faulting("Bad settings");
    assert.match(JSON.stringify(faults), /station\.toml:\d+:.*nearest is tx\.distortion\.chroma_gain_db/);
    await service.measuring();
    assert.equal(backporch("config", "check", service.file).status, 2);

    service.editFile(
      (text) => `${text.replace("chroma_gain", "chroma_gain_db")}[measure]\nlimits = "./limits.toml"\n`,
    );
    writeFileSync(
      join(service.folder, "limits.toml"),
      "[limits]\nchroma_luma_gain_db = { min = -1, max = 1 }\n",
    );
    assert.equal(backporch("config", "check", service.file).status, 0);
    service.process?.kill("SIGHUP");
    await service.until((status) => Math.abs(status.measurements.chroma_luma_gain_db?.value - 2) < 0.1);
    await service.faulting("Outside limits");
    assert.equal(service.ctl("status").status, 1);
  });

  test("changes channel from the panel, and is still there after SIGKILL", async () => {
    assert.match(service.ctl("press", "select", "select", "up", "select").stdout, /> Channel +\n +E8/);
    await service.until(({ rx }) => rx.locked && rx.channel === "E8");
    await service.stop("SIGKILL");
    await service.start();
    assert.equal((await service.measuring()).tx.frequency_hz, 196.25e6);
    assert.equal(service.ctl("reset").status, 0);
    assert.equal(await service.setting("tx.channel"), "E7");
  });

  test("ends cleanly on SIGTERM", async () => {
    assert.equal(await service.stop(), 0, service.log);
    assert.equal(service.ctl("status").status, 3);
  });
});

test("a token guards all but the page and /healthz", async (t) => {
  const token = "0123456789abcdef";
  const service = await new Service(`[web]\ntoken = "${token}"`).start();
  t.after(() => service.stop());
  for (const path of ["/", "/healthz"]) await service.text(path);
  for (const path of ["/metrics", "status", "sent.jpg"]) {
    assert.equal((await service.fetch(path)).status, 401);
  }
  assert.equal(service.ctl("status").status, 2);
  assert.equal(service.ctl("status", "--config", service.file).status, 0);
});

test("it runs, with warnings, when it may neither lock memory nor take priority", async (t) => {
  const service = new Service("version = 1");
  const unprivileged = process.getuid?.() === 0 ? ["setpriv", "--bounding-set=-ipc_lock,-sys_nice"] : [];
  const serve = [PROGRAM, "serve", "--config", service.file, "--state-dir", service.state];
  await service.start({ command: ["prlimit", "--memlock=0", "--rtprio=0", ...unprivileged, ...serve] });
  t.after(() => service.stop());
  assert.match(service.log, /Memory is not locked[^]*Real-time priority is refused/);
  await service.text("/healthz");
});
