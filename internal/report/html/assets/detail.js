
// The detail pane shows one message with its findings.

const detail = byId("detail");
let returnTo = null;

// On a narrow screen the pane is a sheet, which only a click or Enter opens.
function openDetail() {
  returnTo = document.activeElement;
  detail.classList.add("open");
  if (getComputedStyle(detail).position === "fixed") detail.focus();
}

function closeDetail() {
  detail.classList.remove("open");
  returnTo?.focus();
}

function fillDetail(title, facts, faults, message, actions) {
  const close = button("link close", closeDetail, "Close");
  const head = element("div", "", element("div", "heading", element("h3", "", title), close), factList(facts), actions);
  const [first, ...others] = faults;
  const spanned = faults.filter(f => f.span && f.span[1] <= (message?.text?.length ?? -1));
  detail.replaceChildren(...[
    head,
    first && explain(first, spanned.includes(first)),
    message && element("div", message.text?.split("\n").length > 10 || message.text?.length > 600 ? "wire long" : "wire", showMessage(message, spanned)),
    ...others.map(f => explain(f, spanned.includes(f))),
  ].filter(Boolean));
  detail.scrollTop = 0;
  revealMark();
}

// The start line stays in view unless the fault is too far below it.
function revealMark() {
  const text = byId("message"), mark = text?.querySelector(".first");
  if (mark && mark.offsetTop + 2 * mark.offsetHeight > text.clientHeight) text.scrollTop = mark.offsetTop - text.clientHeight / 2;
}

function showFinding(finding) {
  const arrow = ladders[finding.ladder]?.diagram?.arrows[finding.arrow];
  const facts = [["Where", where(finding)], ["Time", finding.time], ["Hop", finding.hop], ["Call-ID", finding.callId]];
  const action = arrow
    ? element("p", "", button("link", () => jumpTo(ladders[finding.ladder], arrow), "Show in the ladder"))
    : element("p", "muted", "This page leaves out its ladder.");
  fillDetail(finding.title, facts, [finding], arrow ?? messages[finding.text], action);
}

function showArrow(ladder, arrow) {
  const { columns } = ladder.diagram;
  fillDetail(arrow.remark ? `${arrow.label} (${arrow.remark})` : arrow.label, [
    ["Where", where(arrow)],
    ["Time", arrow.time],
    ["Hop", `${columns[arrow.from][0]} → ${columns[arrow.to][0]}`],
    ["Ports", arrow.hop],
  ], arrow.findings ?? [], arrow);
}

function explain(finding, marked) {
  const rule = rules[finding.rule];
  return element("div", `fault ${finding.severity} ${marked ? "marked" : ""}`,
    element("p", "", badge(finding.severity), " ", element("code", "", finding.rule)),
    element("p", "", element("b", "", finding.message)),
    finding.excerpt?.[1] && excerpt(finding),
    (finding.related ?? []).map(other => relatedLink(finding, other)),
    rule.why && element("p", "", rule.why),
    factList([["Source", rule.source], ["Basis", rule.basis], ["Exceptions", rule.except]]));
}

function relatedLink(finding, other) {
  const ladder = ladders[finding.ladder];
  const arrow = ladder?.diagram?.arrows.find(a => a.seq === other.seq);
  const text = `${other.title}, ${where(other)}`;
  return element("p", "muted", `${other.note}: `, arrow ? button("link", () => jumpTo(ladder, arrow), text) : text);
}

function excerpt({ excerpt: [before, fault, after], severity }) {
  return element("pre", "", before, fault && element("mark", severity, fault), after);
}

function showMessage({ text, decoded, omitted }, faults) {
  const marked = text && element("pre", "", markSpans(text, faults));
  if (marked) Object.assign(marked, { id: "message", tabIndex: 0 });
  return [
    decoded && element("pre", "", decoded),
    marked,
    omitted && element("p", "muted", `This page leaves out ${count(omitted, "byte")} of the message.`),
    !text && !omitted && element("p", "muted", "The message is not at hand."),
  ];
}

// markSpans cuts the text at every span's edge. Where spans overlap, the first
// fault wins. A span with nothing to see is drawn as a caret.
function markSpans(text, faults) {
  const edges = [...new Set([0, text.length, ...faults.flatMap(f => f.span)])].sort((a, b) => a - b);
  const mark = (fault, className, part) => element("mark", `${fault.severity} ${className} ${fault === faults[0] ? "first" : ""}`, part);
  return edges.flatMap((start, i) => {
    const part = text.slice(start, edges[i + 1] ?? start);
    const point = faults.find(f => f.span[0] === start && /^\n*$/.test(text.slice(...f.span)));
    const fault = part && faults.find(f => f.span[0] <= start && start < f.span[1]);
    return [point && mark(point, "point", ""), fault ? mark(fault, "", part) : part];
  });
}
