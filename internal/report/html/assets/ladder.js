
// drawSession returns the card of one session or call, and the list of its arrows.
function drawSession(ladder, pageSize) {
  const { diagram } = ladder;
  const head = element("div", "part",
    element("div", "heading", element("h3", "", ladder.title), countBadges(ladder)),
    factList([...ladder.facts, ["File", inputs.length > 1 && inputs[ladder.input]]]),
    (diagram ? diagram.notes ?? [] : ["This page leaves out its ladder. To draw it, give one of its Call-IDs to poclint flow --call-id."])
      .map(note => element("p", "alert note", note)));
  const card = element("article", "card session", head);
  if (!diagram) return { card };

  const body = element("div");
  const arrows = new List(body, {
    pageSize,
    draw: arrow => drawArrow(diagram, arrow),
    choose(arrow, clicked) {
      showArrow(ladder, arrow);
      if (clicked) openDetail();
    },
  });
  arrows.show(diagram.arrows);
  const rows = styled(element("div", "rows", drawColumns(diagram), body), { columns: diagram.columns.length });
  if (diagram.bursts) card.append(drawTimeline(ladder));
  card.append(element("div", "diagram", rows), drawKey(diagram));
  return { card, arrows };
}

function countBadges({ counts }) {
  return element("span", "badges", counts.map((n, i) => n && badge(severities[i], count(n, severities[i]))));
}

const stamp = (first, second) => element("span", "stamp", element("span", "", first), element("span", "", second));

function drawColumns({ columns, arrows }) {
  const breakable = line => line.split(/(?<!:)(?=:)/).flatMap(part => [part, element("wbr")]);
  const names = columns.map(lines => element("div", "", lines.map(line => element("span", "", breakable(line)))));
  return element("header", "", element("div", "columns",
    stamp(arrows[0].where.split(" ")[0], arrows.some(a => a.time) && "time"), element("div", "names", names)));
}

function drawArrow({ columns }, arrow) {
  const { from, to, findings: faults = [] } = arrow, [worst] = faults;
  const caption = (className, ...text) => element("span", `caption ${className}`, element("span", "", ...text));
  const groups = [...Map.groupBy(faults, f => f.rule).values()];
  const marks = groups.slice(0, 3).map(([f, ...same], i) => caption(`verdict ${f.severity}`,
    badge(f.severity), " ", element("code", "", f.rule), same.length && ` ×${same.length + 1}`,
    i === 2 && groups.length > 3 && ` and ${count(groups.length - 3, "more rule")}`));
  const shaft = element("span", from < to ? "shaft" : from > to ? "shaft leftward" : "shaft leftward self");
  const row = button(["arrow", arrow.kind, worst?.severity, arrow.repeat && "repeat"].filter(Boolean).join(" "), null,
    stamp(arrow.where.split(" ")[1], arrow.at?.toFixed(3)),
    element("span", "lanes", element("span", "message", shaft, caption("", element("b", "", arrow.label), " ", element("small", "", arrow.remark))), marks));
  row.ariaLabel = [arrow.where, arrow.label, arrow.remark, `${columns[from][0]} to ${columns[to][0]}`,
    worst && `${worst.severity} ${worst.rule}`].filter(Boolean).join(", ");
  return styled(row, { left: Math.min(from, to), span: Math.abs(to - from) });
}

function drawKey({ arrows }) {
  const kinds = { request: "SIP request", response: "SIP response", floor: "floor control", media: "talk burst (RTP)", absent: "not at hand" };
  return element("div", "key", Object.entries(kinds).map(([kind, name]) => arrows.some(a => a.kind === kind) && element("span", kind, name)));
}

// The timeline spans the bursts and not the session, in which they would be slivers.
function drawTimeline(ladder) {
  const { bursts, arrows } = ladder.diagram;
  const start = Math.min(...bursts.map(b => b.start));
  const length = Math.max(...bursts.map(b => b.end - start), 0.001);
  const percent = seconds => `${100 * seconds / length}%`;
  const tracks = new Map(), listeners = new Map();
  for (const burst of bursts) {
    const arrow = arrows.findLast(a => a.seq <= burst.seq) ?? arrows[0];
    const bar = button(`burst media${burst.ending === "revoked" ? " revoked" : ""}${burst.trouble ? " troubled" : ""}`, () => jumpTo(ladder, arrow),
      element("span", "length", burst.length), element("span", "ending", `, ${burst.trouble ?? burst.ending}`));
    bar.title = bar.ariaLabel = `${burst.talker} from ${burst.start.toFixed(3)} s: ${[burst.length, burst.packets, burst.ending, burst.trouble].filter(Boolean).join(", ")}`;
    if (!tracks.has(burst.talker)) tracks.set(burst.talker, element("div", "track"));
    tracks.get(burst.talker).append(styled(bar, { left: percent(burst.start - start), width: percent(burst.end - burst.start) }));
    for (const { name, addr, reception, text, clipped = 0 } of burst.listeners ?? []) {
      const heard = button(`reception media ${reception}`, () => jumpTo(ladder, arrow), element("span", "length", text));
      heard.title = heard.ariaLabel = `${burst.talker} to ${name} at ${addr}: ${text}`;
      if (!listeners.has(addr)) listeners.set(addr, [element("span", "", name), element("div", "track")]);
      const from = Math.min(burst.start + clipped, burst.end);
      listeners.get(addr)[1].append(styled(heard, { left: percent(from - start), width: percent(burst.end - from) }));
    }
  }
  const revoked = bursts.some(b => b.ending === "revoked") && badge("warning", "revoked");
  const ticks = [0, 0.25, 0.5, 0.75, 1].map(part => element("span", "", `${(start + part * length).toFixed(length < 4 ? 2 : 1)} s`));
  return element("div", "part", element("h4", "", "Who held the floor", revoked), element("div", "timeline",
    [...tracks].flatMap(([talker, track]) => [element("span", "", talker), track]),
    listeners.size && [element("h4", "", "What reached each listener"), ...listeners.values()].flat(),
    element("span"), element("div", "axis", ticks)));
}
