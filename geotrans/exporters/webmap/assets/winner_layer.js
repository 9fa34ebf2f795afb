// Winners and losers: by zone on the map, and by trip and by place in the panel.

const AVERAGE = "Average";
const LOSERS = "Losers";

function winnerLayer(view) {
  const { content, plan, appraisal, state, update } = view;
  const { changes } = appraisal;
  const layer = state.measure === LOSERS ? loserLayer(content, changes) : gainLayer(content, plan);
  return {
    ...layer,
    name: "Gain and loss",
    tab: "Who loses",
    panel: () => winnerPanel(view),
    over(sheet) {
      layer.over(sheet);
      changes.losing.forEach((place, i) => {
        const path = sheet.pixels(place.xy);
        sheet.disc(path, 10, "#fff", WARNING_COLOUR, 2.5);
        placeNumber(sheet, i + 1, path);
        sheet.targets.push({ path, reach: 10, text: [place.name, placeWords(place, "lose")] });
      });
    },
    legend: () => [
      switcher([AVERAGE, LOSERS], state.measure, (measure) => update({ measure })),
      changes.losing.length > 0 && discKey("#fff", WARNING_COLOUR, 7, "Places that lose most"),
      layer.legend(),
    ],
  };
}

function loserLayer(content, { losingPercent, lossClasses }) {
  const look = (zone) =>
    losingPercent[zone] !== null && {
      colour: classColour(lossClasses, losingPercent[zone]),
      text: [`${brief(losingPercent[zone])}% of bus trips lose over 5 min`, zoneWords(content, zone)],
    };
  return {
    title: "Trips that lose over 5 min",
    under: (sheet) => paintZones(sheet, content, look),
    over() {},
    legend: () => [
      lossClasses.map(([, colour, label]) => lineKey(colour, 13, label)),
      remark("Of the trips from each zone that a bus serves today."),
    ],
  };
}

function placeWords({ trips_per_hour, minutes }, verb) {
  const trips = trips_per_hour < 0.05 ? "Under 0.1" : brief(trips_per_hour);
  return `${trips} trips an hour ${verb} ${brief(minutes)} min each`;
}

function winnerPanel({ appraisal: { verdict, changes }, update }) {
  const most = largest(changes.spread.map((band) => band.served_trips)) || 1;
  const bar = ({ label, least_minutes, most_minutes, served_trips }) => {
    const kind = least_minutes > 0 ? "better" : most_minutes < 0 ? "worse" : "quiet";
    const length = element("i", { class: kind, style: `width: ${(70 * served_trips) / most}%` });
    return [label, element("td", { class: "bar" }, length, `${number(served_trips, 1)}%`)];
  };
  const places = (title, list, verb) =>
    list.length > 0 && [
      element("h2", {}, title),
      list.map((place, i) =>
        element(
          "button",
          { class: "route", onclick: () => update({}, { point: place.xy }) },
          verb === "lose" && element("b", { class: "rank" }, i + 1),
          element("span", { class: "grow" }, nameText(place.name), element("small", {}, placeWords(place, verb))),
        ),
      ),
    ];
  return [
    element("p", {}, verdict.losers),
    element("h2", {}, "Trips that a bus serves today"),
    table(null, changes.spread.map(bar)),
    places("Places that lose most", changes.losing, "lose"),
    places("Places that gain most", changes.gaining, "gain"),
  ];
}
