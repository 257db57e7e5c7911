
const isFaulty = ladder => ladder.counts[0] + ladder.counts[1] > 0;
const sortedLadders = ladders.toSorted((a, b) => !a.diagram - !b.diagram || b.session - a.session || byPlace(a, b));
let shownSession = {};

const sessionList = new List(byId("session-list"), {
  pageSize: 100,
  empty: () => ladders.length ? "No session or call matches these filters." : "No sessions or calls.",
  draw: l => button("item", null,
    element("span", "", element("b", "", l.title), element("span", "muted", ` · ${where(l)}`, l.outcome && ` · ${l.outcome}`, !l.diagram && " · no ladder"),
      element("small", "", l.who)),
    countBadges(l)),
  choose: showSession,
});

function showSession(ladder) {
  if (shownSession.ladder === ladder) return;
  shownSession = { ladder, ...drawSession(ladder, 500) };
  byId("session").replaceChildren(shownSession.card);
}

function filterSessions() {
  const matches = matcher(byId("session-search").value), onlyFaulty = byId("only-faulty").checked;
  const items = sortedLadders.filter(l => (!onlyFaulty || isFaulty(l)) &&
    matches(l.searchText ??= [l.title, l.who, inputs[l.input], l.facts].join(" ").toLowerCase()));
  sessionList.show(items);
  sessionList.mark(items.indexOf(shownSession.ladder));
  byId("session-count").textContent = items.length < ladders.length
    ? `${number(items.length)} of ${number(ladders.length)} match the filters` : number(items.length);
}

function selectSession(ladder) {
  showSession(ladder);
  sessionList.mark(sessionList.items.indexOf(ladder));
  if (sessionList.current) sessionList.node.scrollTop = sessionList.current.offsetTop - sessionList.rows[0].offsetTop;
}

function jumpTo(ladder, arrow) {
  selectSession(ladder);
  shownSession.arrows.activate(ladder.diagram.arrows.indexOf(arrow), false);
  returnTo = shownSession.arrows.current;
  returnTo.focus({ preventScroll: true });
  returnTo.scrollIntoView({ block: "center" });
}
