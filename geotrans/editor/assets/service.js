// How often a line runs: in the design period, and in each period of the week.

const DAY_LABELS = { weekday: "Weekday", saturday: "Saturday", sunday: "Sunday" };

// A number as it is typed, with a point or a comma. Anything else is refused here.
function withNumber(text, use) {
  const value = Number(text.replace(",", "."));
  if (text !== "" && Number.isFinite(value)) return use(value);
  refuse(text ? `"${text}" is not a number.` : "Give a number.");
}

function tenths(value) {
  return value == null ? "" : String(Math.round(value * 10) / 10);
}

// What lines need if they share no bus with another route.
function busesFor(lines) {
  return Math.max(1, Math.ceil(total(lines, (line) => line.cycle / line.headway_minutes) - 0.01));
}

function serviceFields(line) {
  const buses = busesFor([line]);
  const box = (label, key, value) =>
    field(
      label,
      tenths(value),
      (text) => withNumber(text, (typed) => editLine("service", { [key]: typed }, line)),
      {
        inputmode: "decimal",
      },
    );
  return tag(
    "div",
    { class: "service" },
    tag("label", {}, "Every", box("Minutes between buses", "headway", line.headway_minutes), "min"),
    tag("label", {}, "with", box("Buses", "buses", buses), buses === 1 ? "bus" : "buses"),
    tag("small", {}, city.designHours),
  );
}

function weekGrid(line) {
  const units = [
    ["headway", "Minutes between buses"],
    ["buses", "Buses"],
  ].map(([unit, label]) => choice(label, unit === ui.unit, () => update({ unit })));
  const row = ({ name, label, hours, days }) =>
    tag(
      "tr",
      {},
      tag("th", {}, label, tag("small", {}, hours)),
      Object.keys(DAY_LABELS).map((day) => tag("td", {}, periodBox(line, day, name, label, days[day]))),
    );
  return [
    tag("div", { class: "switch" }, units),
    tag(
      "table",
      { class: "week" },
      tag(
        "tr",
        {},
        tag("th", {}),
        Object.values(DAY_LABELS).map((label) => tag("th", {}, label)),
      ),
      city.periods.map(row),
    ),
    tag(
      "p",
      { class: "quiet" },
      "Grey figures are the timetable's own choice. Type over one to fix it, type 0 for no service, or clear it to hand it back.",
    ),
  ];
}

// `actual` is the period's own name, or "design" where the design period fills it.
function periodBox(line, day, period, label, actual) {
  const inUnit = (headway) =>
    tenths(ui.unit === "buses" ? busesFor([{ ...line, headway_minutes: headway }]) : headway);
  const shown = (headway) => (headway === undefined ? "" : headway === null ? "none" : inUnit(headway));
  const name = `${DAY_LABELS[day]} ${label.toLowerCase()}`;
  const set = (values) => editLine("service", values, line);
  if (actual === "design") {
    const commit = (text) => withNumber(text, (typed) => set({ [ui.unit]: typed }));
    return field(name, shown(line.headway_minutes), commit, { class: "design", title: "The design period" });
  }
  function commit(text) {
    if (text === "") return set({ day, period });
    if (/^(0|none|no|off|-)$/i.test(text)) return set({ day, period, none: true });
    return withNumber(text, (typed) => set({ day, period, [ui.unit]: typed }));
  }
  const key = `${day} ${period}`;
  return field(name, shown(line.fixed[key]), commit, {
    placeholder: line.week ? shown(line.week[key] ?? null) : "…",
  });
}
