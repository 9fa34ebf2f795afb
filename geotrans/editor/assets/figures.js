// The figures under the map. Quick ones come first, and are marked until the timetable's replace them.

const lastScores = new Map(); // by scenario: what stays up, greyed, while the next is worked out

function latestScore() {
  const { id, score } = state.scenario;
  if (score) lastScores.set(id, score);
  return lastScores.get(id) ?? null;
}

function signed(value, decimals) {
  const rounded = Number(value.toFixed(decimals));
  return `${rounded > 0 ? "+" : rounded < 0 ? "−" : ""}${number(Math.abs(rounded), decimals)}`;
}

function figureValue(figure, score) {
  const value = score?.values?.[figure.key];
  if (value == null) return score?.stage === "timetable" || score?.error ? "–" : "…";
  const text = value >= 1e6 ? `${number(value / 1e6, 2)}M` : number(value, figure.decimals);
  return [
    score.stage === "quick" && "≈",
    tag("data", { value }, text),
    figure.unit && tag("small", {}, ` ${figure.unit}`),
  ];
}

// How far a figure is from another: in percent where it is an amount, or else in its own unit.
// It is empty where the two are the same as far as they are shown.
function shownChange(figure, value, before) {
  if (value == null || before == null) return "";
  const [change, decimals, unit] =
    figure.relative && before !== 0
      ? [(100 * (value - before)) / before, 1, "%"]
      : [value - before, figure.decimals, figure.unit === "%" ? " points" : ""];
  return Number(change.toFixed(decimals)) ? `${signed(change, decimals)}${unit}` : "";
}

function figureChange(figure, value, before, suffix = "") {
  if (value == null || before == null) return null;
  const change = shownChange(figure, value, before);
  const gain = change ? (value - before) * figure.better : 0;
  return [
    tag("span", { class: gain > 0 ? "better" : gain < 0 ? "worse" : "level" }, change || "same"),
    suffix && ` ${change ? "on" : "as"} ${suffix}`,
  ];
}

function stageLabel(score) {
  if (!score) return tag("span", { class: "stage working" }, "Working out the figures…");
  if (score.stage === "timetable") return tag("span", { class: "stage exact" }, "Figures from the timetable");
  if (score.error) return tag("span", { class: "stage" }, score.values ? "Quick figures only" : "No figures");
  return tag("span", { class: "stage working" }, "≈ Quick figures, from headways. The timetable's follow.");
}

function figureStrip() {
  const offer = shownOffer();
  const current = (offer ?? state.scenario).score;
  const score = current ?? latestScore();
  const tile = (figure) =>
    tag(
      "div",
      { "data-figure": figure.key, title: figure.help },
      tag("span", {}, figure.label),
      tag("b", {}, figureValue(figure, score)),
      tag(
        "small",
        {},
        figure.note ??
          figureChange(figure, score?.values?.[figure.key], score?.before?.[figure.key], state.baseline),
      ),
    );
  const setFleet = (text) =>
    text ? withNumber(text, (fleet) => edit({ kind: "fleet", fleet })) : edit({ kind: "fleet" });
  return [
    tag(
      "div",
      { class: "status", "data-stage": current?.stage ?? "working" },
      offer && tag("b", {}, "If you accept"),
      stageLabel(current),
      !score && tag("span", { class: "quiet late" }, "The first run compiles, which can take a minute or two."),
      tag("span", { class: "grow" }),
      score?.values &&
        tag("span", { class: score.faults.length ? "worse" : "quiet" }, faultCount(score.faults.length)),
      tag(
        "label",
        {},
        "Fleet",
        field("Fleet", state.scenario.fleet, setFleet, {
          inputmode: "numeric",
          title: "The buses that you have",
        }),
      ),
    ),
    tag("div", { class: `tiles ${current ? current.stage : "outdated"}` }, city.figures.map(tile)),
  ];
}

function faultList() {
  const score = shownOffer()?.score ?? latestScore();
  const faults = [score?.error, ...(score?.faults ?? [])].filter(Boolean);
  const items = faults.map((text) => tag("li", {}, text));
  return faults.length > 0 && [shownOffer()?.score && tag("b", {}, "If you accept"), tag("ul", {}, items)];
}

function faultCount(count) {
  return count ? `${count} broken rule${count > 1 ? "s" : ""}` : "No broken rule";
}
