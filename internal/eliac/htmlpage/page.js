
// The page has one state, and the address holds all of it:
//
//   #advice&transaction=ID&meets=ID&filter=words&class=global&sort=-weight
//
// Each part is optional. A bare word is the section to scroll to. transaction chooses a transaction, or with meets
// an edge. A control never changes a view itself: it calls go, and render makes every view show the new state.
// Back, Forward and a pasted link take the same way.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const [filter, only, count, explanations, dead] = ["filter", "only", "shown", "explanations", "dead"].map(id => document.getElementById(id));
const main = document.querySelector("main"), panel = document.querySelector("aside");
const headers = all("#transactions thead th"), sections = all("main section").map(section => section.id);
const rows = all("#transactions tbody tr").map(element => ({
  element, id: element.dataset.id, link: element.querySelector("a"), name: element.cells[0].textContent,
  text: [...element.cells].map(cell => cell.textContent).join(" ").toLowerCase(),
}));
const fields = ["transaction", "meets", "filter", "class", "sort"];
const noChoice = {section: "", transaction: "", meets: ""};

function parse(fragment) {
  const parts = new URLSearchParams(fragment.replace(/^#/, ""));
  const state = Object.fromEntries(fields.map(field => [field, parts.get(field) ?? ""]));
  return {...state, section: [...parts.keys()].find(key => !fields.includes(key)) ?? ""};
}

// format escapes as links.go does.
function format(state) {
  const escape = text => new URLSearchParams({text}).toString().slice("text=".length).replaceAll("%2C", ",").replaceAll("+", "%20");
  const parts = fields.filter(field => state[field]).map(field => `${field}=${escape(state[field])}`);
  return "#" + [escape(state.section), ...parts].filter(Boolean).join("&");
}

function choiceOf(link) {
  const {transaction, meets} = parse(link.getAttribute("href"));
  return {transaction, meets};
}

const graph = conflictGraph(document.querySelector("svg"), choiceOf);
const articles = new Map();
const articleKey = ({transaction, meets}) => JSON.stringify([transaction, meets]);
for (const article of all("article:not(#dead)")) {
  articles.set(articleKey(parse(article.id)), article);
  // The id serves a browser without scripts. Here it would make the browser scroll the panel's heading away.
  article.removeAttribute("id");
}

let state;
// opener is the link outside the panel that last opened it, and gets the focus back.
let opener = null;
// typing is set while the newest entry of the history is from the filter, so that a word makes only one entry.
let typing = false;

// findRow takes a transaction's id, or a plain name, which is easier to type. A name with parameter types is not
// taken, since it could be the id that another copy of the class had on an older page.
const findRow = text => rows.find(row => row.id === text) ?? rows.find(row => row.name === text && !text.includes("("));

// lookUp returns the explanation that the state asks for and its choice, or else why there is none.
function lookUp() {
  if (/^t\d+(t\d+)?$/.test(state.section)) {
    return {problem: `“#${state.section}” counts transactions by their position, which changes with the sources. Find the transaction by its name in the table.`};
  }
  if (!state.transaction) return !state.section || sections.includes(state.section) ? {} : {problem: `This page has no “#${state.section}”.`};
  const missing = [state.transaction, state.meets].find(text => text && !findRow(text));
  if (missing) {
    const method = id => id.split("(")[0].split(".").at(-1);
    const offers = rows.filter(row => method(row.id) === method(missing));
    const problem = `This plan has no transaction ${missing}. It may have been renamed, changed or removed.`;
    return {problem: offers.length > 0 ? problem + " These have a similar name:" : problem, offers};
  }
  const from = findRow(state.transaction), to = findRow(state.meets);
  const choice = {transaction: from.id, meets: to?.id ?? ""}, article = articles.get(articleKey(choice));
  if (article) return {choice, article};
  return {problem: `This plan has no line from ${from.name} to ${to.name}.`, offers: [...new Set([from, to])]};
}

// prepare fills in the sources that an element quotes. The page holds each only once, as a template.
function prepare(element) {
  for (const slot of all("[data-source]:empty", element)) slot.append(document.getElementById(slot.dataset.source).content.cloneNode(true));
  allowBreaks(element);
}

function renderPanel({article, problem, offers = []}) {
  if (problem) {
    dead.querySelector("p").textContent = problem;
    dead.querySelector("ul").replaceChildren(...offers.map(row => {
      const item = document.createElement("li");
      item.append(Object.assign(document.createElement("a"), {href: row.link.getAttribute("href"), textContent: row.name}));
      return item;
    }));
    allowBreaks(dead);
  }
  const before = explanations.querySelector(".chosen"), now = problem ? dead : article ?? null;
  if (now === before) return;
  const hadFocus = panel.contains(document.activeElement);
  before?.classList.remove("chosen");
  if (now) {
    prepare(now);
    now.classList.add("chosen");
  }
  document.getElementById("hint").hidden = Boolean(now);
  document.getElementById("bar").hidden = !now;
  explanations.scrollTop = 0;
  if (hadFocus) (now ?? opener)?.focus({preventScroll: true});
}

function renderOrder() {
  const descending = state.sort.startsWith("-");
  const column = Math.max(headers.findIndex(header => header.dataset.column === state.sort.replace(/^-/, "")), 0);
  for (const header of headers) header.removeAttribute("aria-sort");
  headers[column].setAttribute("aria-sort", descending ? "descending" : "ascending");
  const compare = (a, b) => "value" in a.dataset ? a.dataset.value - b.dataset.value : a.textContent.localeCompare(b.textContent);
  const sorted = rows.map(row => row.element).sort((a, b) => (descending ? -1 : 1) * compare(a.cells[column], b.cells[column]));
  // Moving a row takes the focus from its link, so rows that are in order stay.
  if (sorted.some((element, i) => element.sectionRowIndex !== i)) sorted[0].parentNode.append(...sorted);
}

// renderRows returns the ids of the transactions that pass the filter.
function renderRows(choice) {
  if (filter.value !== state.filter) filter.value = state.filter;
  only.value = [...only.options].some(option => option.value === state.class) ? state.class : "";
  const words = state.filter.toLowerCase().split(/\s+/);
  for (const {element, link, id, text} of rows) {
    const chosen = id === choice.transaction || id === choice.meets;
    element.hidden = !words.every(word => text.includes(word)) || only.value !== "" && only.value !== element.dataset.class;
    element.classList.toggle("chosen", chosen);
    link.ariaCurrent = chosen ? "true" : null;
  }
  const shown = new Set(rows.filter(row => !row.element.hidden).map(row => row.id));
  const hidesChoice = choice.transaction && !shown.has(choice.transaction) && !shown.has(choice.meets);
  count.textContent = `${shown.size} of ${rows.length} shown${hidesChoice ? ", without the chosen one" : ""}`;
  document.getElementById("filtered").hidden = shown.size === rows.length;
  return shown;
}

function render() {
  const found = lookUp(), choice = found.choice ?? noChoice;
  renderPanel(found);
  renderOrder();
  graph.show(choice, renderRows(choice));
}

function go(changes, {typed = false} = {}) {
  const before = format(state);
  state = {...state, ...changes};
  if (format(state) === before) return;
  const replace = typed && typing;
  typing = typed;
  // The history comes first, so that the entry that is left keeps its scroll position. A browser may refuse it, as
  // in a sandboxed frame, and the page must work even so.
  try {
    history[replace ? "replaceState" : "pushState"](null, "", format(state));
  } finally {
    render();
  }
}

function readAddress() {
  state = parse(location.hash);
  typing = false;
  render();
  opener = null;
}

// In a narrow window the panel lies over the page, which the browser's own scrolling ignores.
function uncover(element) {
  const box = element.getBoundingClientRect(), cover = panel.getBoundingClientRect();
  const hidden = box.bottom + 8 - cover.top;
  const over = cover.height > 0 && cover.left < main.getBoundingClientRect().right;
  if (over && hidden > 0) scrollBy(0, Math.min(hidden, Math.max(box.top, 0)));
}

function dismiss() {
  const chosen = document.querySelector("tr.chosen:not([hidden]) a") ?? filter;
  go(noChoice);
  (opener?.getClientRects().length > 0 ? opener : chosen).focus();
}

function followLink(link, event) {
  const {section} = parse(link.getAttribute("href"));
  if (section) {
    go({section});
    document.getElementById(section).focus({preventScroll: true});
    document.getElementById(section).scrollIntoView();
    return;
  }
  const isEdge = link.matches(".edge");
  go({...noChoice, ...choiceOf(isEdge && graph.edgeAt(event) || link)});
  explanations.querySelector(".chosen").focus({preventScroll: true});
  if (panel.contains(link)) return;
  // An edge takes no keys, so the focus returns to its writer.
  opener = isEdge ? document.querySelector(".node.left.near") : link;
  if (!isEdge) uncover(link);
}

document.addEventListener("click", event => {
  const link = event.target.closest("a");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  followLink(link, event);
});
document.addEventListener("keydown", event => {
  if (event.key !== "Escape" || event.isComposing) return;
  if (event.target === filter && state.filter) {
    event.preventDefault();
    go({filter: ""});
  } else if (explanations.querySelector(".chosen")) {
    dismiss();
  }
});
// Only for the keyboard: scrolling under a pressed mouse button would lose the click.
document.addEventListener("focusin", ({target}) => target.matches("main :not(section):focus-visible") && uncover(target));
document.getElementById("close").addEventListener("click", dismiss);
filter.addEventListener("input", () => go({filter: filter.value}, {typed: true}));
only.addEventListener("input", () => go({class: only.value}));
for (const header of headers) {
  const sort = () => (header.getAttribute("aria-sort") === "ascending" ? "-" : "") + header.dataset.column;
  header.querySelector("button").addEventListener("click", () => go({sort: sort()}));
}
addEventListener("popstate", readAddress);

prepare(main);
readAddress();
// A link to the page starts at what it points to. After a reload, the browser then restores its own position.
(sections.includes(state.section) ? document.getElementById(state.section) : document.querySelector("tr.chosen"))?.scrollIntoView();
explanations.querySelector(".chosen")?.focus({preventScroll: true});
