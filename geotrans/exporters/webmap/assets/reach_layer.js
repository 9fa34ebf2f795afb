// "Where can I get to?": the zones in reach of a chosen one, today and under the plan.

const REACH_CHANGES = [
  { colour: "#2166ac", label: "Only with the plan" },
  { colour: "#c9ced3", label: "With either" },
  { colour: "#b35806", label: "Only today" },
];

function reachLayer(view) {
  const { content, appraisal, state, update } = view;
  const { reach, changes } = appraisal;
  const origin = reach.origins[reach.rows[state.origin ?? reach.start]];
  const side = changes ? state.side : "Plan";
  const bands = bandsFrom(reach, origin);
  const within = (band) => (band < reach.minutes.length ? `within ${reach.minutes[band]} min` : "over an hour");
  const colourOf = ({ plan, today }) => {
    if (side !== "Change") return reach.colours[side === "Plan" ? plan : today];
    const [now, before] = [plan <= state.band, today <= state.band];
    return (now || before) && REACH_CHANGES[1 + before - now].colour;
  };
  const look = (zone) => {
    const { plan, today } = bands(zone);
    const detail = changes ? `Plan: ${within(plan)}. Today: ${within(today)}.` : `From here ${within(plan)}`;
    return { colour: colourOf(bands(zone)) || "#0000", text: [appraisal.zoneNames[zone], detail] };
  };
  const limits = reach.minutes.map(String);
  return {
    name: "Where can I get to?",
    title: `From ${shortened(appraisal.zoneNames[origin], 28)}`,
    tab: "In reach",
    panel: () => reachPanel(view, origin, bands),
    under: (sheet) => paintZones(sheet, content, look),
    over(sheet) {
      const centre = sheet.place(content.zones.xy, origin);
      sheet.disc(centre, 7, "#fff", INK, 4);
      claim(sheet, [centre], 18, 18);
      placeName(sheet, appraisal.zoneNames[origin], centre, 700, Infinity);
    },
    click: (_, point) => update({ origin: nearestZone(content.zones.xy, point) }),
    legend: () => [
      changes && switcher(["Today", "Plan", "Change"], side, (side) => update({ side })),
      side === "Change"
        ? [
            switcher(limits, limits[state.band], (limit) => update({ band: limits.indexOf(limit) })),
            remark(`In reach in ${limits[state.band]} minutes:`),
            REACH_CHANGES.map(({ colour, label }) => lineKey(colour, 13, label)),
          ]
        : reach.colours.map((colour, band) => lineKey(colour, 13, `Within ${limits[band]} min`)),
      remark("Click the map to start elsewhere."),
    ],
  };
}

// For a destination, the first band of minutes that holds its journey: one past the last if none does.
function bandsFrom({ letters, rows, minutes }, origin) {
  return (zone) => {
    const code = letters.charCodeAt(rows[origin] * rows.length + zone) - "a".charCodeAt(0);
    return { plan: code % (minutes.length + 1), today: Math.floor(code / (minutes.length + 1)) };
  };
}

function nearestZone(xy, { x, y }) {
  const gap = (zone) => Math.hypot(xy[2 * zone] - x, xy[2 * zone + 1] - y);
  return [...Array(xy.length / 2).keys()].reduce((best, zone) => (gap(zone) < gap(best) ? zone : best));
}

function reachPanel({ content, appraisal: { reach, changes, zoneNames }, update }, origin, bands) {
  const totals = (title, counts) => {
    const sum = (side, band) => counts.reduce((all, count, zone) => all + count * (bands(zone)[side] <= band), 0);
    const row = (minutes, band) => {
      const [plan, today] = [sum("plan", band), sum("today", band)];
      const { text, kind } = change({ decimals: 0, better: 1 }, plan, today);
      const cells = changes ? [number(today), number(plan), element("td", { class: kind }, text)] : [number(plan)];
      return [`Within ${minutes} min`, ...cells];
    };
    const headings = [title, ...(changes ? ["Today", "Plan", "Change"] : ["Plan"])];
    return largest(counts) > 0 && table(headings, reach.minutes.map(row));
  };
  const named = new Map([...zoneNames.map((name, zone) => [name, zone]), [zoneNames[origin], origin]]);
  const options = [...named]
    .sort(([a], [b]) => a.localeCompare(b))
    .map(([name, zone]) => element("option", { value: zone, ...(zone === origin && { selected: "" }) }, name));
  const onchange = ({ target }) => update({ origin: Number(target.value) });
  return [
    element("label", { class: "origin" }, "Start from", element("select", { onchange }, options)),
    totals("Jobs", reach.jobs),
    totals("Residents", content.zones.residents),
    element("p", { class: "quiet" }, "Door to door by the timetable, on foot and by public transport, with an average wait."),
  ];
}
