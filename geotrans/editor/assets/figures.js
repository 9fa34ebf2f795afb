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
function figureChange(figure, value, before, suffix = "") {
  if (value == null || before == null) return null;
  const relative = figure.relative && before !== 0;
  const [change, decimals] = relative
    ? [(100 * (value - before)) / before, 1]
    : [value - before, figure.decimals];
  const sign = Math.sign(Number(change.toFixed(decimals)));
  const verdict = sign * figure.better > 0 ? "better" : sign * figure.better < 0 ? "worse" : "level";
  const unit = relative ? "%" : figure.unit === "%" ? " points" : "";
  return [
    tag("span", { class: verdict }, sign ? `${signed(change, decimals)}${unit}` : "same"),
    suffix && ` ${sign ? "on" : "as"} ${suffix}`,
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
  return (
    faults.length > 0 &&
    tag(
      "ul",
      {},
      faults.map((text) => tag("li", {}, text)),
    )
  );
}

function faultCount(count) {
  return count ? `${count} broken rule${count > 1 ? "s" : ""}` : "No broken rule";
}
