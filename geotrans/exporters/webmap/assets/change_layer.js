// What changes: the streets and stops that gain or lose buses, and what becomes of each route.

const WARNING_COLOUR = "#b35806";
const STATUSES_UPWARDS = ["same", "more", "less", "gained", "lost"];

function changeLayer(view) {
  const { content, appraisal, state, update } = view;
  const { streets, stops, serviceLooks } = appraisal.changes;
  const courses = state.change && coursesOf(view, state.change);
  return {
    name: "Changes",
    title: courses ? `Route ${shortened(state.change.name, 20)}` : "What changes",
    tab: "What changes",
    panel: () => changeList(view),
    over(sheet) {
      sheet.pen.globalAlpha = courses ? 0.15 : 1;
      paintStreetChanges(sheet, content, streets ?? [], serviceLooks);
      sheet.pen.globalAlpha = 1;
      if (courses) paintCourses(sheet, content, courses);
      paintStopChanges(sheet, stops, serviceLooks);
    },
    click: (target) => !target && state.change && update({ change: null }),
    legend: () => [
      courses
        ? [lineKey(serviceLooks.less.colour, 8, "Today"), lineKey(serviceLooks.gained.colour, 3.5, "Plan")]
        : Object.values(serviceLooks).map(({ colour, size, label }) => lineKey(colour, 3 * size, label)),
      discKey(INK, INK, 4, "Stop that loses every bus"),
      discKey("#fff", serviceLooks.gained.colour, 4, "Stop to build"),
    ],
  };
}

// A route's lines today and as planned. Either may be none.
function coursesOf({ plan, today }, change) {
  const linesOf = (network, id) => network?.routes.find((route) => route.id === id)?.branches ?? [];
  return { before: linesOf(today, change.today_route), after: linesOf(plan, change.plan_route) };
}

function paintCourses(sheet, content, { before, after }) {
  const { less, gained } = content.appraisal.changes.serviceLooks;
  sheet.stroke(centreLines(sheet, content, before), less.colour, sheet.sized(7, 11));
  sheet.stroke(centreLines(sheet, content, after), gained.colour, sheet.sized(3, 5));
  for (const stop of new Set([...after, ...before].flatMap(endsOf)))
    placeName(sheet, content.stops.names[stop], sheet.place(content.stops.xy, stop), 600, Infinity);
}

function paintStreetChanges(sheet, { streets }, changed, looks) {
  for (const status of STATUSES_UPWARDS) {
    const { colour, size, label } = looks[status];
    const shown = changed.filter(([row, own]) => own === status && sheet.sees(streets.shapes[row].box));
    const paths = shown.map(([row, , today, plan]) => {
      const path = sheet.pixels(streets.shapes[row].points);
      const detail = `${label}: ${brief(plan)} buses an hour, today ${brief(today)}`;
      sheet.targets.push({ path, reach: 2, text: [streets.names[row] || "Street", detail] });
      return path;
    });
    sheet.stroke(paths, colour, sheet.sized(1.7, 4.5) * size);
  }
}

function paintStopChanges(sheet, stops, looks) {
  const radius = sheet.sized(stops.length < 200 ? 2.6 : 1.6, 5.5);
  for (const stop of stops) {
    const path = sheet.pixels(stop.xy);
    const further = stop.nearest_metres === null ? "" : ` The nearest is ${number(stop.nearest_metres)} m away.`;
    const detail = stop.to_build
      ? `To build, for ${number(stop.plan_per_week)} buses a week`
      : `Loses its ${number(stop.today_per_week)} buses a week.${further}`;
    if (stop.to_build) sheet.disc(path, radius, "#fff", looks.gained.colour, radius / 2);
    else sheet.disc(path, radius, INK, "#fff", radius / 4);
    sheet.targets.push({ path, reach: radius, text: [stop.name || stop.id, detail] });
  }
}

function changeList(view) {
  const { appraisal, state, update } = view;
  const { routes, routeLooks } = appraisal.changes;
  const choose = (change) => {
    const lines = Object.values(coursesOf(view, change)).flat();
    update({ change: change === state.change ? null : change }, lines.length ? { lines } : {});
  };
  const row = (change) =>
    element(
      "button",
      { class: "route change", "aria-pressed": change === state.change, onclick: () => choose(change) },
      element("span", { class: "grow" }, statusMark(routeLooks[change.status]), change.text),
    );
  const kept = routes.filter(({ status }) => status === "kept").map(({ name }) => name);
  return [
    element("p", {}, appraisal.verdict.changes || appraisal.verdict.headline),
    routes.filter(({ status }) => status !== "kept").map(row),
    kept.length > 0 && element("p", { class: "quiet" }, `Unchanged: ${kept.join(", ")}.`),
  ];
}

function statusMark({ colour, label }) {
  return element("b", { class: "status" }, element("i", { style: `background: ${colour}` }), label);
}
