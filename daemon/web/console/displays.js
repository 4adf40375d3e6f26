// Keeps each display fresh, asking the service only for those that are on the screen.
import { poll, request, requestJson } from "./api.js";
import { byId, onScreen, setText } from "./dom.js";
import { followedMeasurement } from "./measurements.js";
import { drawBlank } from "./plot.js";
import { drawPulse, drawSpectrum, drawTrend, drawWaveform } from "./traces.js";
import { drawVectors } from "./vectorscope.js";

const PICTURE_MS = 110;
const TRACE_MS = 220;
const TREND_MS = 1000;

/** @typedef {(canvas: HTMLCanvasElement) => Promise<void>} Refresh */

/**
 * @param {string} path
 * @param {string} otherwise
 * @returns {Refresh}
 */
const picture = (path, otherwise) => async (canvas) => {
  const response = await request(path);
  if (response.status === 204) return drawBlank(canvas, otherwise);
  const image = await createImageBitmap(await response.blob());
  Object.assign(canvas, { width: image.width, height: image.height });
  canvas.getContext("2d")?.drawImage(image, 0, 0);
  image.close();
};

/** @type {Refresh} */
async function waveform(canvas) {
  const field = byId("line", HTMLInputElement);
  if (!field.value || !field.validity.valid) return drawBlank(canvas, `Choose a line from 1 to ${field.max}`);
  drawWaveform(canvas, await requestJson(`waveform?line=${field.valueAsNumber}`));
}

/** @type {Refresh} */
async function trend(canvas) {
  const { name, reading } = followedMeasurement();
  const seconds = Number(byId("trend-span", HTMLSelectElement).value);
  const values = await requestJson(`trend?name=${name}&seconds=${seconds}`);
  setText(byId("trend-name"), values.label);
  drawTrend(canvas, values, seconds, reading);
}

/**
 * The displays of one group take turns, so that a browser needs few connections.
 * @param {number} periodMs
 * @param {Record<string, Refresh>} group By the canvas's id.
 */
function keepFresh(periodMs, group) {
  poll(periodMs, async () => {
    for (const [id, refresh] of Object.entries(group)) {
      const canvas = byId(id, HTMLCanvasElement);
      if (onScreen(canvas)) await refresh(canvas);
    }
  });
}

export function startDisplays() {
  keepFresh(PICTURE_MS, {
    sent: picture("sent.jpg", "Off air"),
    received: picture("received.jpg", "No signal"),
    "tdm-received": picture("tdm/received.jpg", "No signal"),
  });
  keepFresh(TRACE_MS, {
    pulse: async (canvas) => drawPulse(canvas, await requestJson("pulse")),
    spectrum: async (canvas) => drawSpectrum(canvas, await requestJson("spectrum")),
    vectorscope: async (canvas) => drawVectors(canvas, await requestJson("vectorscope")),
    waveform,
  });
  keepFresh(TREND_MS, { trend });
}
