// How the file was read. `applyFix` takes one answer: an option, its value and perhaps a key.
import { byId, element, sentence } from "./common.js";

const ANSWERS_SHOWN = 5;

// A question that is asked again keeps its element, so that a redraw cannot swallow a click.
let questionElements = new Map();

function makeQuestion({ text, answers }, isRefusal, applyFix) {
  const buttons = answers.map(({ label, fix }) => {
    const button = element("button", { type: "button", textContent: label });
    button.addEventListener("click", () => {
      for (const each of buttons) each.ariaPressed = String(each === button);
      applyFix(fix);
    });
    return button;
  });
  // The likeliest answers come first, so a long list folds the rest.
  const shown = buttons.length > ANSWERS_SHOWN + 2 ? ANSWERS_SHOWN : buttons.length;
  const others = element("div", { className: "bar" }, ...buttons.slice(shown));
  return element("div", { className: isRefusal ? "question refused" : "question" },
    element("p", {}, element("strong", { textContent: isRefusal ? "It cannot be read yet. " : "Please check. " }), sentence(text)),
    element("div", { className: "bar" }, ...buttons.slice(0, shown)),
    others.hasChildNodes() && element("details", {}, element("summary", { textContent: "Other answers" }), others),
  );
}

function showQuestions({ questions, refused }, applyFix) {
  const earlier = questionElements;
  questionElements = new Map();
  for (const question of questions) {
    const key = JSON.stringify([refused, question.text, question.answers.map((answer) => answer.fix)]);
    questionElements.set(key, earlier.get(key) ?? makeQuestion(question, refused, applyFix));
  }
  for (const [key, made] of earlier) if (!questionElements.has(key)) made.remove();
  for (const made of questionElements.values()) if (!made.isConnected) byId("questions").append(made);
  byId("kind-hint").hidden = !refused;
}

// Each option has a label, the fix that choosing it applies, and whether it is chosen now.
function makeMenu(properties, options, applyFix) {
  const select = element("select", properties);
  for (const { label, chosen } of options) select.add(new Option(label, label, false, chosen));
  select.addEventListener("change", () => applyFix(options[select.selectedIndex].fix));
  return select;
}

function makeTable({ columns, rows }, applyFix) {
  const headings = columns.map(({ heading, is_used, options }, place) => {
    const menu = makeMenu({ id: `role.${place}`, ariaLabel: `Role of the column ${heading}` }, options, applyFix);
    return element("th", { scope: "col", className: is_used ? "used" : "" }, element("div", { textContent: heading }), menu);
  });
  const lines = rows.map((row) => element("tr", {}, ...row.map((cell) => element("td", { textContent: cell }))));
  const table = element("table", {}, element("thead", {}, element("tr", {}, ...headings)), element("tbody", {}, ...lines));
  return element("div", { className: "scroll", tabIndex: 0, role: "group", ariaLabel: "The first rows" }, table);
}

export function showSheet(sheet, applyFix) {
  const place = byId("first-rows");
  if (sheet.error) return place.replaceChildren(element("p", { className: "error", textContent: sheet.error }));
  const focused = byId("reading").contains(document.activeElement) ? document.activeElement : null;
  showQuestions(sheet, applyFix);
  const parts = [
    sheet.sheets.length > 1 && element("label", {}, "Sheet ", makeMenu({ id: "sheet-menu" }, sheet.sheets, applyFix)),
    sheet.columns.length && makeTable(sheet, applyFix),
    element("p", { className: "quiet", textContent: sheet.account }),
  ];
  place.replaceChildren(...parts.filter(Boolean));
  if (focused && !focused.isConnected) {
    (byId(focused.id) ?? byId("reading").querySelector("button, select"))?.focus();
  }
}
