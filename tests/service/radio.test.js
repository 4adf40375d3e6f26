// What the service does to a radio, and tells systemd about it.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { backporch, eventually, Service, workspace } from "./harness.js";

/** @param {import("node:test").TestContext} t */
function transmitter(t) {
  const folder = workspace();
  const service = new Service(`[tx]\nto = "soapy:driver=witness,folder=${folder}"\nchannel = "E7"\n`, folder);
  t.after(() => service.stop("SIGKILL"));
  return {
    service,
    events: () => readFileSync(join(folder, "events"), "utf8").trim().split("\n"),
    /** @type {(condition: "unplugged" | "hung", holds: boolean) => void} */
    set: (condition, holds) =>
      holds ? writeFileSync(join(folder, condition), "") : rmSync(join(folder, condition)),
    onAir: () => service.until((status) => status.tx.on_air),
  };
}

for (const signal of /** @type {const} */ (["SIGTERM", "SIGTSTP"])) {
  test(`${signal} leaves the radio off`, async (t) => {
    const { service, events, onAir } = transmitter(t);
    await service.start().then(onAir);
    assert.equal(await service.stop(signal), 0);
    assert.deepEqual(events(), ["keyed", "off"]);
  });
}

test("--radio-off mends what SIGKILL leaves, even from a file that has since been broken", async (t) => {
  const { service, events, onAir } = transmitter(t);
  await service.start().then(onAir);
  await service.stop("SIGKILL");
  assert.deepEqual(events(), ["keyed"]);
  service.editFile((text) => `${text}oops\n`);
  assert.equal(backporch("serve", "--config", service.file, "--radio-off").status, 0);
  assert.deepEqual(events(), ["keyed", "off"]);
});

test("a radio that is absent or lost is opened when it appears", async (t) => {
  const { service, set, onAir } = transmitter(t);
  set("unplugged", true);
  await service.start();
  for (const failures of [1, 2]) {
    set("unplugged", true);
    await service.faulting("TX lost");
    assert.equal((await service.fetch("/healthz")).status, 503);
    set("unplugged", false);
    assert.equal((await onAir()).tx.failures, failures);
  }
});

test("systemd hears of readiness, and the watchdog is fed only while samples flow", async (t) => {
  const { service, set } = transmitter(t);
  const socket = join(service.folder, "notify");
  const systemd = spawn("socat", ["-u", `UNIX-RECV:${socket}`, "-"]);
  t.after(() => systemd.kill());
  let heard = "";
  systemd.stdout.on("data", (text) => (heard += text));
  const hear = (/** @type {RegExp} */ pattern) => eventually(() => assert.match(heard, pattern));
  await eventually(() => assert.ok(existsSync(socket)));

  await service.start({ env: { NOTIFY_SOCKET: socket } });
  await hear(/^READY=1.*WATCHDOG=1/);
  set("hung", true);
  await hear(/STATUS=[^=]*TX stalled$/);
  heard = "";
  await sleep(1000);
  assert.doesNotMatch(heard, /WATCHDOG/);
  set("hung", false);
  await hear(/WATCHDOG=1/);
  await service.stop();
  await hear(/STOPPING=1/);
});
