// The layers that show zones. Each may paint `under` the streets and `over` them, and has a legend.

const WIDEST_FLOW = 7;
const DEMAND_FILL = "#e69f0080";
const DEMAND_RIM = "#b87c00";
const FLOW_COLOUR = "#33228880";

function demandLayer({ zones, modelled, city }) {
  const flows = polylines(zones.flows);
  const [mostTrips, mostFlow] = [largest(zones.trips), largest(zones.flows.trips)];
  const widest = Math.min(14, 2 + Math.min(innerWidth, innerHeight) / 4 / Math.sqrt(zones.ids.length));
  const radius = (trips) => widest * Math.sqrt(trips / mostTrips);
  const width = (trips) => Math.max(0.6, (WIDEST_FLOW * trips) / mostFlow);
  return {
    name: "Demand",
    title: "Trips an hour",
    over(sheet) {
      for (const zone of [...zones.ids.keys()].filter((each) => zones.trips[each] > 0)) {
        const [path, trips] = [sheet.place(zones.xy, zone), zones.trips[zone]];
        const text = [
          `${city ? "Zone" : "Stop"} ${zones.ids[zone]}`,
          `${brief(trips)} trips an hour begin here`,
        ];
        sheet.disc(path, radius(trips), DEMAND_FILL, DEMAND_RIM, 0.6);
        sheet.targets.push({ path, reach: radius(trips), text });
      }
      flows.forEach((flow, i) => {
        const [path, trips] = [sheet.pixels(flow.points), zones.flows.trips[i]];
        sheet.stroke([path], FLOW_COLOUR, width(trips));
        sheet.targets.unshift({
          path,
          reach: width(trips) / 2,
          text: [`${brief(trips)} trips an hour`, "Both ways"],
        });
      });
    },
    legend: () => [
      scaleSteps(mostTrips, 2).map((trips) =>
        discKey(DEMAND_FILL, DEMAND_RIM, radius(trips), `${brief(trips)} begin here`),
      ),
      scaleSteps(mostFlow, 2).map((trips) =>
        lineKey(FLOW_COLOUR, width(trips), `${brief(trips)} between two areas`),
      ),
      remark(
        `Lines show the ${flows.length} largest flows.${modelled ? " Demand is modelled, not observed." : ""}`,
      ),
    ],
  };
}

// Fill each zone for which `look` gives a colour and a text.
function paintZones(sheet, { zones }, look) {
  if (!zones.shapes) {
    zones.shapes = zones.ids.map(() => []);
    polylines(zones.rings).forEach((ring, i) => zones.shapes[zones.rings.zones[i]].push(ring));
  }
  zones.shapes.forEach((rings, zone) => {
    const { colour, text } = look(zone) || {};
    if (!colour) return;
    const area = pathOf(sheet.visible(rings));
    Object.assign(sheet.pen, { fillStyle: colour, strokeStyle: "#ffffff70", lineWidth: 0.6 });
    sheet.pen.fill(area, "evenodd");
    sheet.pen.stroke(area);
    sheet.targets.push({ area, text });
  });
  sheet.pen.globalAlpha = 0.4; // so that the streets do not hide the zones
}

function classColour(classes, value) {
  return classes.find(([bound]) => bound === null || value <= bound)[1];
}

function zoneWords({ zones, appraisal }, zone) {
  return `${appraisal?.zoneNames[zone] ?? `Zone ${zones.ids[zone]}`}, ${number(zones.residents[zone])} residents`;
}

function gainLayer(content, { gains, lines }) {
  const { gainClasses } = content;
  const words = (gain) => `${number(Math.abs(gain), 1)} min ${gain < 0 ? "slower" : "quicker"} than today`;
  const look = (zone) =>
    gains[zone] !== null && {
      colour: classColour(gainClasses, gains[zone]),
      text: [words(gains[zone]), zoneWords(content, zone)],
    };
  return {
    name: "Gain and loss",
    title: "Trip time against today",
    under: (sheet) => paintZones(sheet, content, look),
    over: (sheet) => sheet.stroke(centreLines(sheet, content, lines), "#39444f", sheet.sized(0.8, 2.2)),
    legend: () => [
      gainClasses.map(([, colour, label]) => lineKey(colour, 13, label)).reverse(),
      lineKey("#39444f", 1.5, "Planned routes"),
      remark("The average trip from each zone, door to door."),
    ],
  };
}
