"use strict";
/** @typedef {[number, string][]} Amounts */
/** @typedef { {from: ?number, to: ?number, needs: Amounts, changes: Amounts} } Way */
/** @type { {places: {name: string, meaning: string, start: string}[], silent: Way[], trace: number[], ends: string[][],
 *   transitions: {name: string, device: number, pre: Amounts, post: Amounts, inhibitors: Amounts, narrows: number[], ways: Way[]}[]} } */
const model = JSON.parse(document.getElementById("model").textContent);
/** @type {(id: string) => HTMLElement} */
const element = (id) => document.getElementById(id);
const control = element("control-on");
const shapes = [...document.querySelectorAll("#plant .transition")];
const steps = [...document.querySelectorAll("#trace button")];
/** @type {bigint[]} */
let levels = [];
/** @type {number[]} */
let run = [];

/** @type {(needs: Amounts) => Amounts} */
const short = (needs) => needs.filter(([place, level]) => levels[place] < BigInt(level));
/** @type {(way: Way) => boolean} */
const isCandidate = (way) => way.from === null || levels[way.from] > 0n;
/** @type {(way: Way) => boolean} */
const isOpen = (way) => isCandidate(way) && short(way.needs).length === 0;
/** @type {(amounts: Amounts, sign: bigint) => void} */
const add = (amounts, sign) => amounts.forEach(([place, amount]) => (levels[place] += sign * BigInt(amount)));

/** @type {(index: number) => "disabled" | "held" | "permitted"} */
function standing(index) {
  const { pre, inhibitors, ways } = model.transitions[index];
  if (short(pre).length > 0 || short(inhibitors).length < inhibitors.length) return "disabled";
  return control.checked && !ways.some(isOpen) ? "held" : "permitted";
}

/** @type {(index: number) => string} */
function objection(index) {
  const { ways, narrows } = model.transitions[index];
  const lack = ([place, level]) => `${model.places[place].name} ≥ ${level}, now ${levels[place]} (${model.places[place].meaning})`;
  const reasons = [...new Set(ways.filter(isCandidate).map((way) => short(way.needs).map(lack).join(" and ")))].slice(0, 3);
  const candidates = narrows.filter((place) => levels[place] > 0n).map((place) => model.places[place].meaning);
  return reasons.length > 0 ? `needs ${reasons.join(", or ")}` : `is on no cycle that could start: ${candidates.slice(0, 3).join(", or ")}`;
}

/** @type {(index: number) => void} */
function fire(index) {
  const { pre, post, ways, narrows } = model.transitions[index];
  const open = ways.filter(isOpen);
  add(pre, -1n);
  add(post, 1n);
  run.push(index);
  if (!control.checked) return;
  add(open[0].changes, 1n);
  narrows.forEach((place) => (levels[place] = open.some((way) => way.to === place) ? 1n : 0n));
  for (let way; (way = model.silent.find(isOpen)); ) add(way.changes, 1n);
}

/** Starts over, and fires as much of the sequence as is permitted. @type {(sequence: number[]) => void} */
function replay(sequence) {
  levels = model.places.map((place) => BigInt(place.start));
  run = [];
  for (const index of sequence) {
    if (standing(index) !== "permitted") return draw(`Control stops this run at step ${run.length + 1}: ${model.transitions[index].name} ${objection(index)}.`);
    fire(index);
  }
  draw("");
}

/** @type {(index: number) => void} */
function choose(index) {
  const state = standing(index);
  if (state === "permitted") fire(index);
  draw(state === "held" ? `Held back: ${model.transitions[index].name} ${objection(index)}.` : "");
}

/** @type {(index: number, state: string) => HTMLElement} */
function choice(index, state) {
  const [item, button] = [document.createElement("li"), document.createElement("button")];
  item.className = state;
  button.textContent = `${state === "held" ? "✕" : "▶"} ${model.transitions[index].name}`;
  button.addEventListener("click", () => {
    const position = [...element("choices").children].indexOf(item);
    choose(index);
    const buttons = element("choices").querySelectorAll("button");
    (buttons[position] ?? buttons[0] ?? element("undo")).focus();
  });
  item.append(button, state === "held" ? objection(index) : "");
  return item;
}

/** @type {(alarm: string) => void} */
function draw(alarm) {
  document.querySelectorAll("#plant .tokens").forEach((text, place) => {
    text.textContent = levels[place] === 1n ? "●" : levels[place] === 0n ? "" : String(levels[place]);
  });
  const states = shapes.map((_, index) => standing(index));
  shapes.forEach((shape, index) => {
    for (const state of ["permitted", "held"]) shape.classList.toggle(state, states[index] === state);
    shape.querySelector(".sign").textContent = { permitted: "▶", held: "✕", disabled: "" }[states[index]];
  });
  const agent = element("agent").value;
  const isListed = (index) => agent === "" || model.transitions[index].device === Number(agent);
  const listed = (wanted) => states.flatMap((state, index) => (state === wanted && isListed(index) ? [choice(index, state)] : []));
  element("choices").replaceChildren(...listed("permitted"), ...listed("held"));
  const onTrace = !control.checked && run.every((index, step) => model.trace[step] === index);
  steps.forEach((button, step) => (onTrace && step === run.length - 1 ? button.setAttribute("aria-current", "step") : button.removeAttribute("aria-current")));
  const isFinished = model.ends.some((end) => end.every((tokens, place) => levels[place] === BigInt(tokens)));
  const message = isFinished || states.includes("permitted") ? alarm : `Deadlock after ${run.length} steps: nothing can fire.`;
  const last = run.length === 0 ? "At the start" : `Step ${run.length}: ${model.transitions[run.at(-1)].name} fired`;
  element("status").textContent = message || `${last}.${isFinished ? " This is the end." : ""} Control is ${control.checked ? "on" : "off"}.`;
  element("status").className = message ? "alarm" : "";
}

/** @type {(canvas: HTMLElement, scale: (now: number, fitting: number) => number) => void} */
function zoom(canvas, scale) {
  const svg = canvas.querySelector("svg");
  const { width, height } = svg.viewBox.baseVal;
  const fitting = Math.min((canvas.clientWidth - 4) / width, (0.8 * innerHeight) / height, 1.3);
  const next = scale(svg.width.baseVal.value / width, fitting);
  svg.setAttribute("width", width * next);
  svg.setAttribute("height", height * next);
}

shapes.forEach((shape, index) => shape.addEventListener("click", () => choose(index)));
steps.forEach((button, step) =>
  button.addEventListener("click", () => {
    control.checked = false;
    replay(model.trace.slice(0, step + 1));
  }),
);
control.addEventListener("change", () => replay(run));
element("undo").addEventListener("click", () => replay(run.slice(0, -1)));
element("reset").addEventListener("click", () => replay([]));
element("zoom-in").addEventListener("click", () => zoom(element("plant"), (now) => now * 1.25));
element("zoom-out").addEventListener("click", () => zoom(element("plant"), (now) => now / 1.25));
element("zoom-fit").addEventListener("click", () => zoom(element("plant"), (_, fitting) => fitting));
element("agent").addEventListener("change", () => {
  for (const frame of document.querySelectorAll(".frame")) {
    if (!frame.classList.toggle("chosen", frame.dataset.agent === element("agent").value)) continue;
    const canvas = frame.closest(".canvas");
    const [inner, outer] = [frame.getBoundingClientRect(), canvas.getBoundingClientRect()];
    canvas.scrollBy(inner.left - outer.left - (outer.width - inner.width) / 2, inner.top - outer.top - 10);
  }
  draw("");
});
// Below this scale names cannot be read, so a large net scrolls instead.
document.querySelectorAll(".canvas").forEach((canvas) => zoom(canvas, (_, fitting) => Math.max(fitting, 0.62)));
replay([]);
