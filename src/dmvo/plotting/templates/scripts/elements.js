// Builds elements. Names only ever become text nodes, never markup.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function shape(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const name in attributes) element.setAttribute(name, attributes[name]);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function clear(svg, width, height, top = 0) {
  svg.replaceChildren();
  svg.setAttribute("height", height);
  svg.setAttribute("viewBox", `0 ${top} ${width} ${height}`);
  return svg;
}

// Each of `rows` has its `cells`, what to `pick` on a click, and perhaps a class as its `kind`.
// A table is one stop for Tab, and the arrow keys move within it.
function fill(table, headings, rows, caption = "") {
  table.replaceChildren();
  if (caption) table.createCaption().textContent = caption;
  const head = table.createTHead().insertRow(), body = table.createTBody();
  for (const text of headings) head.appendChild(document.createElement("th")).textContent = text;
  rows.forEach(({ cells, pick, kind }, place) => {
    const row = body.appendChild(document.createElement("tr"));
    for (const text of cells) Object.assign(row.insertCell(), { textContent: text, className: text.length > 14 ? "long" : "" });
    Object.assign(row, { className: kind ?? "", tabIndex: place ? -1 : 0 });
    row.addEventListener("click", pick);
    row.addEventListener("keydown", (event) => onRowKey(event, row, pick));
  });
}

function onRowKey(event, row, pick) {
  const next = { ArrowDown: row.nextSibling, ArrowUp: row.previousSibling }[event.key];
  if (isShortcut(event) || !(next || event.key === "Enter" || event.key === " ")) return;
  event.preventDefault();
  if (!next) return pick();
  for (const other of row.parentNode.rows) other.tabIndex = other === next ? 0 : -1;
  next.focus();
}

const isShortcut = (event) => event.ctrlKey || event.metaKey || event.altKey;
// Not `element.onkeydown = ...`, where a handler that returns false swallows the key.
const on = (id, type, handler) => byId(id).addEventListener(type, handler);

function tip(event, lines) {
  const box = byId("tip");
  box.hidden = !lines;
  if (!lines) return;
  box.textContent = lines.filter(Boolean).join("\n");
  box.style.left = "0";
  const below = event.clientY + 16 + box.offsetHeight < innerHeight;
  box.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - box.offsetWidth - 20))}px`;
  box.style.top = `${event.clientY + (below ? 16 : -12 - box.offsetHeight)}px`;
}

// A finger cannot hover, so its tip stays until the next touch.
const byFinger = (event) => Boolean(event.pointerType) && event.pointerType !== "mouse";
addEventListener("pointerdown", (event) => tip(event, null), true);
addEventListener("scroll", (event) => tip(event, null));

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "11px system-ui, sans-serif";
const textWidth = (text) => ruler.measureText(text).width;
const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
