"use strict";
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const panel = document.querySelector("aside");
let origin = null;
panel.classList.add("scripted");

// In a narrow window the panel lies over the page, which the browser's own scrolling ignores.
function uncover(element) {
  const box = element.getBoundingClientRect(), cover = panel.getBoundingClientRect();
  const hidden = box.bottom + 8 - cover.top;
  const beside = cover.left >= document.querySelector("main").getBoundingClientRect().right;
  if (!beside && hidden > 0) scrollBy(0, Math.min(hidden, Math.max(box.top, 0)));
}

function dismiss() {
  const back = origin ?? document.querySelector(".node.chosen") ?? document.querySelector(".node.near");
  choose(null);
  history.replaceState(null, "", "#");
  back?.focus();
}

function choose(id) {
  for (const element of all(".chosen, .near")) element.classList.remove("chosen", "near");
  const article = all("article").find(a => a.id === id);
  if (!article) return null;
  for (const slot of all("[data-source]:empty", article)) {
    slot.append(document.getElementById(slot.dataset.source).content.cloneNode(true));
  }
  for (const element of [article, ...all(`svg a[href="#${id}"]`)]) element.classList.add("chosen");
  for (const edge of all(`.edge.chosen, .edge[data-ends~="${id}"]`)) {
    const [from, to] = edge.dataset.ends.split(" ");
    for (const element of [edge, ...all(`.left[href="#${from}"], .right[href="#${to}"]`)]) element.classList.add("near");
  }
  panel.scrollTop = 0;
  return article;
}

document.addEventListener("click", event => {
  const link = event.target.closest("a");
  const target = link?.getAttribute("href");
  if (!/^#t\d/.test(target)) return;
  event.preventDefault();
  if (!panel.contains(link)) origin = link;
  history.replaceState(null, "", target);
  choose(target.slice(1)).focus({preventScroll: true});
  if (origin === link) uncover(link);
});
document.getElementById("close").addEventListener("click", dismiss);
// Only for the keyboard: scrolling under a pressed mouse button would lose the click.
document.addEventListener("focusin", ({target}) => target.matches("main :focus-visible") && uncover(target));

// The graph is one tab stop, so that 200 nodes do not stand between it and the table.
document.addEventListener("keydown", event => {
  if (event.key === "Escape" && panel.querySelector(".chosen")) {
    dismiss();
    return;
  }
  const node = event.target.closest(".node");
  if (!node) return;
  const height = n => n.getBoundingClientRect().top;
  const nearest = side => all(side).sort((a, b) => Math.abs(height(a) - height(node)) - Math.abs(height(b) - height(node)))[0];
  const column = all(node.matches(".left") ? ".node.left" : ".node.right");
  const step = by => column[column.indexOf(node) + by];
  const moves = {
    ArrowDown: () => step(1), ArrowUp: () => step(-1), Home: () => column[0], End: () => column.at(-1),
    ArrowLeft: () => nearest(".node.left"), ArrowRight: () => nearest(".node.right"),
  };
  const next = moves[event.key]?.();
  if (!next) return;
  event.preventDefault();
  for (const other of all(".node")) other.tabIndex = other === next ? 0 : -1;
  next.focus();
});

const rows = all("#transactions tbody tr");
const headers = all("#transactions thead th");
headers.forEach((header, i) => header.querySelector("button").addEventListener("click", () => {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of headers) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const compare = (a, b) => "value" in a.dataset ? a.dataset.value - b.dataset.value : a.textContent.localeCompare(b.textContent);
  rows[0].parentNode.append(...rows.sort((a, b) => sign * compare(a.cells[i], b.cells[i])));
}));

const [filter, only, shown] = ["filter", "only", "shown"].map(id => document.getElementById(id));
function narrow() {
  const words = filter.value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const text = [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase();
    row.hidden = !words.every(word => text.includes(word)) || only.value !== "" && only.value !== row.dataset.class;
  }
  shown.textContent = `${rows.filter(row => !row.hidden).length} of ${rows.length} shown`;
}
filter.addEventListener("input", narrow);
only.addEventListener("input", narrow);
narrow();
addEventListener("hashchange", () => /^#t\d/.test(location.hash) && choose(location.hash.slice(1)));
choose(location.hash.slice(1));
