// Draws the points that Python has computed. Nothing here knows any model.
import { brief } from "./common.js";

function shape(tag, attributes, text) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  if (text) made.textContent = text;
  return made;
}

function scale(low, high, from, to) {
  return (value) => from + ((value - low) / (high - low || 1)) * (to - from);
}

function roundTicks(low, high) {
  const rough = (high - low) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((each) => each * power).find((each) => each >= rough);
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) ticks.push(count * step);
  return ticks;
}

function logTicks(low, high) {
  const multiples = high / low > 300 ? [1] : high / low > 40 ? [1, 3] : [1, 2, 5];
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) {
    ticks.push(...multiples.map((each) => each * 10 ** power));
  }
  return ticks.filter((tick) => tick >= low && tick <= high);
}

// A curve against the interval, on a logarithmic axis, with some points marked.
export function curve({ x, y, points, marks }) {
  const [width, height, left, right, top, bottom] = [380, 260, 58, 366, 26, 216];
  const all = [...points, ...Object.values(marks)];
  const [xs, ys] = [all.map((point) => point[0]), all.map((point) => point[1])];
  const [first, last] = [Math.min(...xs), Math.max(...xs)];
  const margin = (Math.max(...ys) - Math.min(...ys) || Math.abs(ys[0]) || 1) * 0.08;
  const [low, high] = [Math.max(Math.min(...ys) - margin, 0), Math.max(...ys) + margin];
  const logAcross = scale(Math.log(first), Math.log(last), left, right);
  const across = (value) => logAcross(Math.log(value));
  const up = scale(low, high, bottom, top);

  const chart = shape("svg", { viewBox: `0 0 ${width} ${height}`, class: "chart", role: "img" });
  chart.append(shape("title", {}, `${y} against ${x.toLowerCase()}`));
  for (const tick of roundTicks(low, high)) {
    chart.append(shape("line", { x1: left, x2: right, y1: up(tick), y2: up(tick), class: "grid" }));
    chart.append(shape("text", { x: left - 6, y: up(tick) + 4, "text-anchor": "end" }, brief(tick)));
  }
  for (const tick of logTicks(first, last)) {
    const at = across(tick);
    chart.append(shape("line", { x1: at, x2: at, y1: top, y2: bottom, class: "grid" }));
    chart.append(shape("text", { x: at, y: bottom + 16, "text-anchor": "middle" }, brief(tick)));
  }
  chart.append(shape("text", { x: 0, y: 13, class: "name" }, y));
  chart.append(shape("text", { x: (left + right) / 2, y: height - 6, class: "name", "text-anchor": "middle" }, x));
  const path = points.map(([a, b]) => `${across(a)},${up(b)}`).join(" ");
  chart.append(shape("polyline", { points: path, class: "line" }));
  for (const [name, [a, b]] of Object.entries(marks)) {
    const isToday = name === "today";
    const anchor = across(a) > right - 25 ? "end" : across(a) < left + 25 ? "start" : "middle";
    chart.append(shape("circle", { cx: across(a), cy: up(b), r: 5, class: `mark ${name}` }));
    chart.append(shape("text", { x: across(a), y: up(b) + (isToday ? 18 : -10), class: "name", "text-anchor": anchor }, name));
  }
  return chart;
}

// A small picture of a lifetime's density.
export function density({ x, y, mean }) {
  const chart = shape("svg", { viewBox: "0 0 260 62", class: "chart density", role: "img" });
  chart.append(shape("title", {}, `Its density. The mean is ${brief(mean)}.`));
  if (!x.length) return chart;
  const across = scale(0, x.at(-1), 2, 258);
  const up = scale(0, Math.max(...y), 44, 3);
  const path = x.map((age, index) => `${across(age)},${up(y[index])}`).join(" ");
  chart.append(shape("polygon", { points: `${across(x[0])},44 ${path} 258,44`, class: "area" }));
  chart.append(shape("polyline", { points: path, class: "line" }));
  chart.append(shape("text", { x: 2, y: 58 }, "0"));
  chart.append(shape("text", { x: 130, y: 58, "text-anchor": "middle" }, `mean ${brief(mean)}`));
  chart.append(shape("text", { x: 258, y: 58, "text-anchor": "end" }, brief(Number(x.at(-1).toPrecision(2)))));
  return chart;
}
