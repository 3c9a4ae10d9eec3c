// The controls of a form. Each is made from a field that the server describes, its present text,
// and a function to call with the new text.
import { element, sendFile, sentence } from "./common.js";

const AS_TEXT = "a mixture, or other text";
const SIZE_LABELS = { mean: "mean (MTBF)", b10: "B10" };
const FIRST_VALUES = { shape: "2", sigma: "0.5" };

function menu(id, options, value, changed) {
  const select = element("select", { id });
  for (const [option, label] of options) select.add(new Option(label, option, false, option === value));
  select.addEventListener("change", () => changed(select.value));
  return select;
}

function box(id, value, changed, more = {}) {
  const input = element("input", { id, value, type: "text", autocomplete: "off", spellcheck: false, ...more });
  input.addEventListener("input", () => changed(input.value));
  return input;
}

function lines(id, value, changed) {
  const area = element("textarea", { id, value, rows: 3 });
  area.addEventListener("input", () => changed(area.value));
  return area;
}

// A family's menu and a box for each of its values. One of those is its size, which may be given
// as a mean, a median or the like. A text that does not fit those boxes is shown whole.
function lifetime(key, field, text, changed, families) {
  const [, written, inside] = text.match(/^\s*(\w+)\(([^()]*)\)\s*$/) ?? [];
  const pairs = [...(inside ?? "").matchAll(/(\w+)\s*=\s*(.*?)\s*(?=,\s*\w+\s*=|$)/g)].map((pair) => pair.slice(1));
  const sizeGiven = pairs.find(([name]) => families[written]?.sizes.includes(name));
  const fitsTheBoxes = written in families && pairs.every((pair) => pair === sizeGiven || families[written].others.includes(pair[0]));
  const values = { ...FIRST_VALUES, ...Object.fromEntries(pairs) };
  const parts = element("div", { className: "parts" });
  let [sizeName, size] = sizeGiven ?? [null, ""];
  let family = fitsTheBoxes ? written : text && AS_TEXT;
  // The arrow keys pass through other families on their way, which must not cost a typed mixture.
  let ownText = family === AS_TEXT ? text : null;

  function compose() {
    const { sizes, others } = families[family];
    const named = others.map((name) => `${name}=${values[name] ?? ""}`);
    text = `${family}(${[...(sizes.length ? [`${sizeName}=${size}`] : []), ...named].join(", ")})`;
    changed(text);
  }

  function sizePart(sizes) {
    if (!sizes.includes(sizeName)) {
      // A scale is no log-normal's mu, so the number goes with its name.
      if (sizeName !== null) size = "";
      sizeName = sizes[0];
    }
    const input = box(`${key}.size`, size, (typed) => {
      size = typed;
      compose();
    }, { ariaLabel: `${field.label}: its size` });
    const choice = menu(`${key}.size-name`, sizes.map((name) => [name, SIZE_LABELS[name] ?? name]), sizeName, (chosen) => {
      sizeName = chosen;
      compose();
    });
    choice.ariaLabel = `${field.label}: how its size is given`;
    return element("div", {}, choice, input);
  }

  function otherPart(name) {
    const input = box(`${key}.${name}`, values[name] ?? "", (typed) => {
      values[name] = typed;
      compose();
    });
    return element("label", {}, name, input);
  }

  function showParts() {
    if (family === AS_TEXT) {
      const whole = box(`${key}.text`, ownText ?? text, (typed) => changed((ownText = typed)), { ariaLabel: `${field.label} as text` });
      return parts.replaceChildren(whole);
    }
    const { sizes, others } = families[family] ?? { sizes: [], others: [] };
    parts.replaceChildren(...(sizes.length ? [sizePart(sizes)] : []), ...others.map(otherPart));
  }

  const names = [...Object.keys(families), AS_TEXT].map((name) => [name, name]);
  const options = field.default ? names : [["", "not given"], ...names];
  const select = menu(key, options, family, (chosen) => {
    family = chosen;
    showParts();
    if (family in families) compose();
    else changed(family && (ownText ?? text));
  });
  showParts();
  return element("div", { className: "lifetime" }, select, parts, element("div", { id: `${key}.plot` }));
}

// A second file. The field's text is the id of its upload.
function fileChooser(key, text, changed) {
  const input = element("input", { id: key, type: "file" });
  const remove = element("button", { type: "button", textContent: "Do without", hidden: !text });
  function choose(upload) {
    remove.hidden = !upload;
    changed(upload);
  }
  input.addEventListener("change", async () => {
    const reply = await sendFile(input.files[0]);
    if (reply) choose(reply.upload);
    input.value = "";
  });
  remove.addEventListener("click", () => choose(""));
  return element("div", { className: "bar" }, element("label", { className: "button" }, "Choose a file", input), remove);
}

function control(key, field, text, changed, families) {
  if (field.form === "upload") return fileChooser(key, text, changed);
  if (field.form === "lifetime") return lifetime(key, field, text, changed, families);
  if (field.form === "lines") return lines(key, text, changed);
  if (field.form === "text") return box(key, text, changed, { placeholder: field.placeholder ?? "" });
  const options = field.form === "flag" ? [["false", "no"], ["true", "yes"]] : field.options;
  return menu(key, field.default ? options : [["", "not given"], ...options], text, changed);
}

function unit(field) {
  const made = element("span", { className: "quiet", textContent: ` (${field.unit})` });
  made.dataset.unit = field.unit;
  return made;
}

function errorPlace(key) {
  return element("p", { id: `${key}.error`, className: "error", role: "alert" });
}

function single(key, field, text, changed, families) {
  const usual = field.default && field.form === "text" ? ` Default: ${field.default}.` : "";
  const made = element("div", { className: "field" },
    element("label", { htmlFor: key }, field.label, !["", "cost"].includes(field.unit) && unit(field)),
    control(key, field, text, changed, families),
    element("p", { id: `${key}.echo`, className: "quiet echo" }),
    errorPlace(key),
    element("p", { id: `${key}.meaning`, className: "quiet", textContent: sentence(field.meaning) + usual }),
  );
  for (const each of made.querySelectorAll("input, select, textarea")) {
    each.setAttribute("aria-describedby", `${key}.error ${key}.meaning`);
  }
  return made;
}

function newGroup(field, listed) {
  let number = listed.length + 1;
  while (listed.some((group) => group.name === `${field.member} ${number}`)) number++;
  return { name: `${field.member} ${number}`, values: { ...field.first_values } };
}

function groups(field, listed, changed, families) {
  const whole = element("div", { className: "groups" });
  const update = () => changed(structuredClone(listed));

  function card(group, number) {
    const key = `${field.name}.${number}`;
    const name = box(`${key}.name`, group.name, (typed) => {
      group.name = typed;
      update();
    });
    const remove = element("button", { type: "button", textContent: `Remove this ${field.member}` });
    remove.addEventListener("click", () => redraw(() => listed.splice(number, 1)));
    const [shown, folded] = [[], []];
    for (const [place, each] of field.each.entries()) {
      const inner = { ...each, default: "", placeholder: each.default };
      const made = single(`${key}.${each.name}`, inner, group.values[each.name] ?? "", (typed) => {
        group.values[each.name] = typed;
        update();
      }, families);
      (place < 3 || group.values[each.name] ? shown : folded).push(made);
    }
    const more = element("details", {}, element("summary", { textContent: `More about this ${field.member}` }), ...folded);
    name.setAttribute("aria-describedby", `${name.id}.error`);
    const label = element("label", { htmlFor: name.id, textContent: field.member[0].toUpperCase() + field.member.slice(1) });
    return element("fieldset", { className: "card" }, element("div", { className: "field" }, label, name, errorPlace(name.id)), ...shown, more, remove);
  }

  function redraw(change) {
    change?.();
    const add = element("button", { id: field.name, type: "button", textContent: `Add a ${field.member}` });
    add.addEventListener("click", () => redraw(() => listed.push(newGroup(field, listed))));
    whole.replaceChildren(...listed.map(card), errorPlace(field.name), add);
    if (change) {
      add.focus();
      update();
    }
  }

  redraw();
  return whole;
}

export function makeField(field, value, changed, families) {
  if (field.each.length) return groups(field, structuredClone(value), changed, families);
  return single(field.name, field, value, changed, families);
}
