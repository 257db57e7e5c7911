"use strict";

const byId = id => document.getElementById(id);
const { inputs, rules, findings = [], ladders = [], messages = [] } = JSON.parse(byId("data").textContent);
const severities = ["error", "warning", "note"];
const number = n => n.toLocaleString("en");
const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
const bySeverity = (a, b) => severities.indexOf(a.severity) - severities.indexOf(b.severity);
const byPlace = (a, b) => a.input - b.input || a.seq - b.seq;
const where = place => inputs.length > 1 ? `${inputs[place.input]}, ${place.where}` : place.where;

// Strings become text nodes, so nothing from a capture is ever parsed as markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.flat().filter(Boolean));
  return node;
}

function button(className, action, ...children) {
  const node = element("button", className, ...children);
  node.type = "button";
  node.addEventListener("click", action);
  return node;
}

function styled(node, properties) {
  for (const [name, value] of Object.entries(properties)) node.style.setProperty(`--${name}`, value);
  return node;
}

const badge = (severity, text = severity) => element("span", `badge ${severity}`, text);

const factList = facts => element("dl", "facts",
  facts.filter(([, value]) => value).flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]));

// Every word of the query must occur in the text.
function matcher(query) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  return text => words.every(word => text.includes(word));
}

// A List draws its items a page at a time. It is one stop for the Tab key, and
// the arrow keys move through it.
class List {
  constructor(node, { pageSize, draw, choose, empty }) {
    Object.assign(this, { node, pageSize, draw, choose, empty, items: [], rows: [] });
    this.more = button("more", () => this.focus(this.rows.length));
    node.addEventListener("keydown", event => this.navigate(event));
  }

  show(items) {
    Object.assign(this, { items, rows: [], current: null, stop: null });
    this.node.replaceChildren(items.length ? this.more : element("p", "empty", this.empty()));
    this.node.scrollTop = 0;
    this.extend(0);
  }

  // extend draws the pages up to the one with this index.
  extend(index) {
    const end = Math.min(this.items.length, (Math.floor(index / this.pageSize) + 1) * this.pageSize);
    for (let i = this.rows.length; i < end; i++) {
      const row = this.draw(this.items[i]);
      row.tabIndex = this.stop ? -1 : 0;
      this.stop ??= row;
      row.addEventListener("click", () => this.activate(i, true));
      this.rows.push(row);
      this.more.before(row);
    }
    const rest = this.items.length - this.rows.length;
    this.more.hidden = rest === 0;
    this.more.textContent = `Show more (${number(rest)} left)`;
  }

  mark(index) {
    this.extend(index);
    this.current?.removeAttribute("aria-current");
    this.current = this.rows[index];
    if (!this.current) return;
    this.current.setAttribute("aria-current", "true");
    this.stop.tabIndex = -1;
    this.stop = this.current;
    this.stop.tabIndex = 0;
  }

  activate(index, clicked) {
    this.mark(index);
    this.choose(this.items[index], clicked);
  }

  focus(index) {
    this.activate(index, false);
    this.current.focus();
  }

  navigate(event) {
    const index = this.rows.indexOf(event.target);
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, Home: -index, End: this.rows.length - 1 - index }[event.key];
    if (index < 0 || step === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.focus(Math.max(0, Math.min(index + step, this.items.length - 1)));
  }
}
