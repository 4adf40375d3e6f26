// The TDM link's card, and the note above its picture.
import { explain, request } from "./api.js";
import { byId, make, setText } from "./dom.js";
import { choice, toggle } from "./fields.js";

/**
 * @typedef {{ state: string, profile: string | null, line_rate: number | null, pictures: number }} End
 * @typedef {object} Link
 * @property {End & { on_request: boolean, picture_waiting: boolean, sending_picture: boolean } | null} send
 * @property {End & { locked: boolean, slips: number, bit_error_rate: number | null } | null} receive
 */

/** @param {End} end */
const describe = ({ profile, line_rate }) => `${profile}${line_rate ? ` · ${line_rate / 1000} kbit/s` : ""}`;

/** @param {Link} link */
function factsOf({ send, receive }) {
  /** @type {Record<string, string | number>} */
  const facts = {};
  if (send) {
    facts.Sending = send.state === "flowing" ? describe(send) : send.state;
    facts["Pictures sent"] = send.pictures;
  }
  if (receive) {
    facts["Pictures received"] = receive.pictures;
    facts.Slips = receive.slips;
    facts["Bit error rate"] = receive.bit_error_rate
      ? receive.bit_error_rate.toExponential(1)
      : (receive.bit_error_rate ?? "–");
  }
  return Object.entries(facts);
}

/** @param {Link} link */
export function showTdm(link) {
  const { send, receive } = link;
  byId("tdm").hidden = !send && !receive;
  byId("tdm-sender").hidden = !send;
  byId("tdm-received-card").hidden = !receive;
  if (receive) {
    const unlocked = receive.state === "flowing" ? "no signal" : receive.state;
    setText(byId("tdm-received-note"), receive.locked ? describe(receive) : unlocked);
  }

  const facts = factsOf(link);
  if (byId("tdm-facts").textContent !== facts.flat().join("")) {
    byId("tdm-facts").replaceChildren(
      ...facts.map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, String(value)))),
    );
  }
  const button = byId("tdm-picture");
  button.hidden = !send?.on_request;
  const next = send?.picture_waiting ? "Another will follow" : "Sending… Send another";
  setText(button, send?.sending_picture ? next : "Send a picture");
}

export function addTdmControls() {
  byId("tdm-power").append(toggle("tdm.enabled", "TDM link on"));
  byId("tdm-sender").append(choice("tdm.send.source", "Source"));
  byId("tdm-picture").onclick = () => request("tdm/picture", "POST").catch(explain);
}
