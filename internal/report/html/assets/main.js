
// Paper has no "Show more", so it gets this much of what the filters let through.
const printLimits = { rows: 1000, ladders: 20 };

function preparePrint() {
  const drawn = sessionList.items.filter(l => l.diagram);
  const chosen = new Set([shownSession.ladder, ...drawn.filter(isFaulty), ...drawn].filter(l => drawn.includes(l)).slice(0, printLimits.ladders));
  const omit = (n, noun) => n > 0 && element("p", "alert note print-only", `The printout leaves out ${count(n, noun)}.`);
  for (const [list, noun] of [[findingList, "more finding"], [sessionList, "more row"]]) {
    list.extend(printLimits.rows - 1);
    list.node.after(omit(list.items.length - list.rows.length, noun) || "");
  }
  byId("printed").replaceChildren(
    ...drawn.filter(l => chosen.has(l)).map(l => drawSession(l, l.diagram.arrows.length).card),
    omit(drawn.length - chosen.size, "more ladder") || "");
}

function finishPrint() {
  byId("printed").replaceChildren();
  for (const note of document.querySelectorAll(".print-only")) note.remove();
}

const systemDark = matchMedia("(prefers-color-scheme: dark)"), { dataset } = document.documentElement;
const otherTheme = () => (dataset.theme ? dataset.theme === "dark" : systemDark.matches) ? "Light" : "Dark";

function labelTheme() {
  Object.assign(byId("theme"), { hidden: false, textContent: otherTheme(), ariaLabel: `${otherTheme()} theme` });
}

function switchTheme() {
  dataset.theme = otherTheme().toLowerCase();
  labelTheme();
}

function shortcut(event) {
  if (event.key === "Escape") {
    if (detail.contains(event.target)) closeDetail();
    else detail.classList.remove("open");
  }
  if (event.target.matches("[type=search], select") || event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "/") {
    event.preventDefault();
    byId("search").focus();
  } else if (event.key === "m" && !detail.contains(event.target)) {
    openDetail();
    detail.focus();
  }
}

byId("finding-filters").addEventListener("input", filterFindings);
byId("session-filters").addEventListener("input", filterSessions);
byId("theme").addEventListener("click", switchTheme);
for (const link of document.querySelectorAll("[data-rule]")) link.addEventListener("click", () => filterByRule(link.dataset.rule));
document.addEventListener("keydown", shortcut);
systemDark.addEventListener("change", labelTheme);
addEventListener("beforeprint", preparePrint);
addEventListener("afterprint", finishPrint);

labelTheme();
filterFindings();
filterSessions();
if (findings.length) findingList.activate(0, false);
if (ladders.length) selectSession(findings[0]?.arrow >= 0 ? ladders[findings[0].ladder] : sortedLadders[0]);
