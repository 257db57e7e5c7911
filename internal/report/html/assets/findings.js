
findings.sort((a, b) => bySeverity(a, b) || byPlace(a, b));
for (const finding of findings) {
  const arrow = ladders[finding.ladder]?.diagram?.arrows[finding.arrow];
  if (arrow) (arrow.findings ??= []).push(finding);
}

const findingList = new List(byId("finding-list"), {
  pageSize: 100,
  empty: () => findings.length ? "No finding matches these filters." : "No findings.",
  draw: f => button("item", null,
    badge(f.severity),
    element("span", "", f.message,
      element("small", "", element("code", "", f.rule), ` · ${f.title} · ${f.hop}`, inputs.length > 1 && ` · ${inputs[f.input]}`),
      f.excerpt?.[1] && excerpt(f)),
    element("span", "where", f.where)),
  choose(finding, clicked) {
    showFinding(finding);
    if (clicked) openDetail();
  },
});

function searchText(f) {
  return f.searchText ??= [f.rule, f.message, f.title, f.hop, f.callId, where(f), f.excerpt?.join(""), rules[f.rule].source].join(" ").toLowerCase();
}

function filterFindings() {
  const shown = severities.filter(s => byId(`show-${s}`).checked);
  const rule = byId("rule").value, query = byId("search").value.trim(), matches = matcher(query);
  const items = findings.filter(f => shown.includes(f.severity) && (!rule || f.rule === rule) && (!query || matches(searchText(f))));
  findingList.show(items);
  byId("finding-count").textContent = items.length < findings.length
    ? `${number(items.length)} of ${number(findings.length)} match the filters` : number(items.length);
}

function filterByRule(id) {
  for (const s of severities) byId(`show-${s}`).checked = true;
  byId("search").value = "";
  byId("rule").value = id;
  filterFindings();
  byId("findings").scrollIntoView();
  findingList.focus(0);
}
